#include "fit/lost_frames.h"

#include "base/text.h"

#include <stdlib.h>

static bool is_an_amount(fs_kind kind)
{
    return (int)kind == FS_SERIES_AREA || (int)kind == FS_SERIES_PERIMETER ||
           (int)kind == FS_SERIES_MASS || kind == FS_RADIUS_DATA;
}

/* As when nothing was found in a frame, or all of it was taken for the population. */
static bool is_blank(const fs_grid *grid, const fs_target *target)
{
    const fs_datum *datum = target->datum;
    const double whole = fs_grid_width(grid) * fs_grid_height(grid);
    return datum->kind == FS_MASK_DATA
               ? target->patches.end_count == 0
               : is_an_amount(datum->kind) &&
                     (datum->value <= 0 ||
                      ((int)datum->kind == FS_SERIES_AREA && datum->value >= whole));
}

/* Of the targets that are of one's kind and experiment, and are neither blank nor at its own time.
 */
typedef struct {
    const fs_datum *before, *after;
    double count, mean;
    double mean_step, steepest; /* from one to the next */
    double to_replicate;        /* from its value to the nearest other of its own time */
} neighbours;

static neighbours neighbours_of(const fs_setup *setup, const fs_datum *frame)
{
    neighbours found = {.to_replicate = INFINITY};
    const fs_datum *last = NULL;
    for (const fs_target *at = setup->targets; at < setup->targets + setup->count; ++at) {
        const fs_datum *datum = at->datum;
        if (datum->kind != frame->kind || datum->experiment_index != frame->experiment_index ||
            datum == frame || is_blank(&setup->grid, at)) {
            continue;
        }
        if (datum->t == frame->t) {
            found.to_replicate = fmin(found.to_replicate, fabs(datum->value - frame->value));
            continue;
        }
        found.before = datum->t < frame->t ? datum : found.before;
        found.after = datum->t > frame->t && found.after == NULL ? datum : found.after;
        found.mean += datum->value;
        ++found.count;
        if (last != NULL) {
            const double step = fabs(datum->value - last->value);
            found.mean_step += step;
            found.steepest =
                fmax(found.steepest, datum->t > last->t ? step / (datum->t - last->t) : 0);
        }
        last = datum;
    }
    found.mean /= found.count;
    found.mean_step /= found.count - 1;
    return found;
}

/* How far a value lies beyond the two round it. At either end it may go on twice as steeply. */
static double excess_of(const fs_datum *frame, neighbours near)
{
    const fs_datum *before = near.before == NULL ? near.after : near.before;
    const fs_datum *after = near.after == NULL ? near.before : near.after;
    if (near.count < 2 || before == NULL || after == NULL) {
        return 0;
    }
    const double reach = before == after ? 2 * near.steepest * fabs(frame->t - before->t) : 0;
    return fmax(fmin(before->value, after->value) - frame->value,
                frame->value - fmax(before->value, after->value)) -
           reach;
}

typedef enum { SOUND, LOST, STRAY } verdict;

/* A front that has gone cannot come back. */
static verdict verdict_on(const fs_setup *setup, const fs_target *target)
{
    const double least_excess = 0.3; /* of the mean */
    const double least_steps = 5;
    const fs_datum *frame = target->datum;
    const bool blank = is_blank(&setup->grid, target);
    if (!fs_is_series(frame->kind) && !blank) {
        return SOUND;
    }
    const neighbours near = neighbours_of(setup, frame);
    const double excess = excess_of(frame, near);
    const bool is_far = excess > least_excess * fabs(near.mean);
    if (blank && (frame->kind == FS_MASK_DATA ? near.after != NULL : is_far)) {
        return LOST;
    }
    const bool is_alone = near.to_replicate > least_excess * fabs(near.mean);
    return is_far && is_alone && near.count > 2 && excess > least_steps * near.mean_step ? STRAY
                                                                                         : SOUND;
}

/* One warning names the first of them, and lists the times of the rest. */
static void warn_of(const fs_targets *targets, const verdict *verdicts, verdict wanted,
                    fs_warnings *warnings)
{
    const fs_datum *first = NULL;
    char others[100] = "";
    for (size_t k = 0; k < targets->count; ++k) {
        const fs_datum *frame = targets->items[k].datum;
        if (verdicts[k] == wanted && first != NULL) {
            fs_append(others, sizeof others, "%s%.10g", *others == '\0' ? "; so too at t = " : ", ",
                      targets->setups->start + frame->t);
        }
        first = first == NULL && verdicts[k] == wanted ? frame : first;
    }
    if (first != NULL && wanted == LOST) {
        fs_warn(warnings, "%s'%s' is blank, unlike the frames near it, so it is left out as lost%s",
                first->origin, fs_kind_name(&targets->columns, first->kind), others);
    } else if (first != NULL) {
        fs_warn(warnings,
                "%s'%s' is %g, far from the values near it; it is fitted, so empty its cell if it "
                "is a fault%s",
                first->origin, fs_kind_name(&targets->columns, first->kind), first->value, others);
    }
}

fs_status fs_drop_lost_frames(fs_targets *targets, fs_warnings *warnings, fs_error *error)
{
    verdict *verdicts = calloc(targets->count, sizeof *verdicts);
    if (verdicts == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_setup *end = targets->setups + targets->setup_count;
    for (const fs_setup *setup = targets->setups; setup < end; ++setup) {
        for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
             ++target) {
            verdicts[target - targets->items] = verdict_on(setup, target);
        }
    }
    warn_of(targets, verdicts, LOST, warnings);
    warn_of(targets, verdicts, STRAY, warnings);
    targets->count = 0;
    for (fs_setup *setup = targets->setups; setup < end; ++setup) {
        fs_target *kept = targets->items + targets->count;
        for (fs_target *target = setup->targets; target < setup->targets + setup->count; ++target) {
            if (verdicts[target - targets->items] == LOST) {
                fs_patches_free(&target->patches);
            } else {
                targets->items[targets->count++] = *target;
            }
        }
        setup->targets = kept;
        setup->count = (size_t)(targets->items + targets->count - kept);
    }
    free(verdicts);
    return FS_OK;
}
