/* Two F tests, for each kind of data. Replicates show the noise, so their means are held against
 * it. Without them, a parabola in time through the residuals is held against what it leaves. */
#include "fit/adequacy.h"

#include "base/statistics.h"

#include <stdlib.h>

/* A value, a point of a profile, or an image's mean. */
typedef struct {
    double t, x, residual;
    int experiment;
} point;

/* Sums of squares, with their degrees of freedom. */
typedef struct {
    double miss, miss_freedom, noise, noise_freedom;
    double count; /* of independent points */
} partition;

static int by_place(const void *first, const void *second)
{
    const point *a = first;
    const point *b = second;
    return a->t != b->t ? (a->t > b->t ? 1 : -1) : (a->x > b->x) - (a->x < b->x);
}

static size_t list_points(const fs_setup *setup, const double *residuals, fs_kind kind,
                          bool splits_profiles, point *points)
{
    size_t count = 0;
    for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
         ++target) {
        const bool is_split = splits_profiles && fs_form_of(kind) == FS_PROFILE_DATA;
        for (size_t k = 0; target->datum->kind == kind && target->datum->t > 0 && k < target->count;
             ++k) {
            if (is_split || k == 0) {
                points[count++] =
                    (point){target->datum->t, target->datum[k].x, 0, target->experiment};
            }
            points[count - 1].residual +=
                residuals[target->first + k] / (is_split ? 1 : (double)target->count);
        }
    }
    qsort(points, count, sizeof *points, by_place);
    return count;
}

/* A specimen that stays above its replicates makes the times less than independent, by the share
 * of the scatter that is its own. `offsets` has room for two numbers for each experiment. */
static void add_replicates(const point *points, size_t count, int experiments, double *offsets,
                           partition *sums)
{
    double noise = 0;
    double groups = 0;
    for (size_t first = 0, end = 0; first < count; first = end, ++groups) {
        double sum = 0;
        for (; end < count && by_place(&points[first], &points[end]) == 0; ++end) {
            sum += points[end].residual;
        }
        const double mean = sum / (double)(end - first);
        sums->miss += sum * mean;
        for (const point *each = points + first; each < points + end; ++each) {
            noise += pow(each->residual - mean, 2);
            offsets[each->experiment] += each->residual - mean;
            ++offsets[experiments + each->experiment];
        }
    }
    double lasting = 0;
    for (int k = 0; k < experiments; ++k) {
        lasting += pow(offsets[k], 2) / fmax(offsets[experiments + k], 1);
        offsets[k] = offsets[experiments + k] = 0;
    }
    const double correlation =
        noise > 0 && groups > 1 ? fmax(groups * lasting / noise - 1, 0) / (groups - 1) : 0;
    const double independent = 1 / (1 + (groups - 1) * correlation * correlation); /* Box (1954) */
    sums->noise += noise;
    sums->miss_freedom += groups;
    sums->noise_freedom += (double)count - groups;
    sums->count += (double)count * independent;
}

/* By polynomials that are orthogonal over the times, from their recurrence. `x` holds each one. */
static void add_trend(point *points, size_t count, double *earlier, partition *sums)
{
    const size_t terms = count < 4 ? 0 : 3;
    double last_norm = 1;
    for (size_t term = 0; term < terms; ++term) {
        double norm = 0;
        double moment = 0;
        double product = 0;
        for (point *each = points; each < points + count; ++each) {
            each->x = term == 0 ? 1 : each->x;
            norm += each->x * each->x;
            moment += each->t * each->x * each->x;
            product += each->residual * each->x;
        }
        for (size_t k = 0; norm > 0 && k < count; ++k) {
            const double value = points[k].x;
            points[k].residual -= product / norm * value;
            points[k].x = (points[k].t - moment / norm) * value -
                          (term > 0 ? norm / last_norm * earlier[k] : 0);
            earlier[k] = value;
            sums->noise += term + 1 == terms ? pow(points[k].residual, 2) : 0;
        }
        sums->miss += norm > 0 ? product * product / norm : 0;
        last_norm = norm;
    }
    sums->miss_freedom += (double)terms;
    sums->noise_freedom += terms > 0 ? (double)(count - terms) : 0;
    sums->count += terms > 0 ? (double)count : 0;
}

static partition partition_of(const fs_targets *targets, const double *residuals, fs_kind kind,
                              bool by_replicates, point *points, double *room)
{
    partition sums = {0};
    for (const fs_setup *setup = targets->setups; setup < targets->setups + targets->setup_count;
         ++setup) {
        const size_t count = list_points(setup, residuals, kind, by_replicates, points);
        if (by_replicates) {
            add_replicates(points, count, targets->experiment_count, room, &sums);
        } else {
            add_trend(points, count, room + 2 * (size_t)targets->experiment_count, &sums);
        }
    }
    return sums;
}

/* Neither chance nor the grid's own error explains it. */
static bool is_significant(const fs_fitting *fit, fs_kind kind, partition sums, double chance)
{
    const double count = sums.miss_freedom + sums.noise_freedom;
    const double freedom = fmax(sums.miss_freedom - fit->unknowns.count, 2 * sums.miss_freedom / 3);
    const double ratio = sums.miss / freedom / (sums.noise / sums.noise_freedom);
    const double least = (kind == FS_MASK_DATA ? 0.5 : 0.005) * fit->targets.sizes[kind];
    const double independent = sums.count / count;
    return sums.noise_freedom > 0 && sums.miss > count * least * least &&
           fs_f_tail(ratio, fmax(independent * freedom, 1), independent * sums.noise_freedom) <
               chance;
}

fs_status fs_test_adequacy(const fs_fitting *fit, const double *residuals, fs_warnings *warnings,
                           fs_error *error)
{
    const double fewest_repeats = 3;
    const fs_targets *targets = &fit->targets;
    double kinds = 0;
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        kinds += targets->counts[kind] > 0;
    }
    const double chance =
        0.01 / kinds; /* noise that is uneven or skewed makes it a few times more */
    point *points = calloc(targets->residual_count + 1, sizeof *points);
    double *room =
        calloc(targets->residual_count + 2 * (size_t)targets->experiment_count, sizeof *room);
    const bool has_room = points != NULL && room != NULL;
    bool misses = false;
    for (fs_kind kind = 0; has_room && !misses && kind < FS_DATA_KINDS; ++kind) {
        partition sums = partition_of(targets, residuals, kind, true, points, room);
        const bool has_replicates =
            sums.noise_freedom >= fewest_repeats && sums.noise > 1e-12 * sums.miss;
        sums = has_replicates ? sums : partition_of(targets, residuals, kind, false, points, room);
        misses = is_significant(fit, kind, sums, chance);
        if (misses) {
            fs_warn(warnings,
                    "the model misses '%s' %s: by about %.2g, where the %s is %.2g. The estimates "
                    "and their "
                    "intervals assume the model, so they may mislead; try another law of growth or "
                    "motion, or free another key",
                    fs_kind_name(&targets->columns, kind),
                    has_replicates ? "by more than the replicates differ"
                                   : "in a way that runs with time",
                    sqrt(sums.miss / (sums.miss_freedom + sums.noise_freedom)),
                    has_replicates ? "replicates' scatter" : "noise",
                    sqrt(sums.noise / sums.noise_freedom));
        }
    }
    free(points);
    free(room);
    return has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
}

int fs_specimen_count(const fs_targets *targets)
{
    int most = targets->experiment_count;
    int repeats = 1;
    for (const fs_target *target = targets->items + 1; target < targets->items + targets->count;
         ++target) {
        repeats =
            target->datum->t == target[-1].datum->t && target->datum->kind == target[-1].datum->kind
                ? repeats + 1
                : 1;
        most = repeats > most ? repeats : most;
    }
    return most;
}
