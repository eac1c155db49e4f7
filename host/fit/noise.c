#include "fit/noise.h"

#include "base/statistics.h"
#include "fit/record.h"
#include "fit/specimens.h"

#include <stdlib.h>
#include <string.h>

double fs_rms(const fs_targets *targets, const double *residuals, fs_kind kind, int experiment)
{
    double squares = 0;
    double count = 0;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        const bool counts = target->datum->kind == kind && target->datum->t > 0 &&
                            (experiment == FS_SHARED || experiment == target->experiment);
        for (size_t k = 0; counts && k < target->count; ++k, ++count) {
            squares += pow(residuals[target->first + k], 2);
        }
    }
    return count > 0 ? sqrt(squares / count) : NAN;
}

bool fs_misses_front_density(const fs_fitting *fit)
{
    bool is_free = false;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        is_free = is_free || strcmp(fit->unknowns.items[k].key, "model.uf") == 0;
    }
    return fit->targets.front_density > 0 && !is_free;
}

/* No run can match densities that end far above uf, so other data must outweigh them. */
double fs_trust_in(const fs_fitting *fit, fs_kind kind)
{
    const bool has_others =
        fit->targets.counts[FS_DENSITY_DATA] < (double)fit->targets.residual_count;
    return kind == FS_DENSITY_DATA && has_others && fs_misses_front_density(fit) ? 0.03 : 1;
}

typedef struct {
    const fs_fitting *fit;
    const fs_trial *best;
    const fs_slopes *slopes;
    /* Arrays of residuals: how each unknown's estimate moves with each; then the same for the
     * `leading` unknown if it were fitted alone; and how much each residual moves. */
    double *influences, *importance;
    int leading;
    fs_part *parts; /* for each of those influences, a list of the experiments' */
} assessment;

static const double *column_of(const assessment *work, const double *columns, int unknown)
{
    return columns + (size_t)unknown * work->fit->targets.residual_count;
}

static fs_part *parts_of(const assessment *work, int influence)
{
    return work->parts + (size_t)influence * (size_t)work->fit->targets.experiment_count;
}

/* The shared unknown that the data feel most; -1 if they feel none. */
static int leading_unknown(const assessment *work, double *curvature)
{
    int leading = -1;
    *curvature = 0;
    for (int k = 0; k < work->fit->unknowns.count; ++k) {
        const double felt = fs_slopes_gradient(work->fit, work->slopes,
                                               column_of(work, work->slopes->columns, k), k);
        if (work->fit->unknowns.items[k].experiment == FS_SHARED && felt > *curvature) {
            *curvature = felt;
            leading = k;
        }
    }
    return leading;
}

static void find_influences(assessment *work)
{
    const fs_targets *targets = &work->fit->targets;
    const int count = work->fit->unknowns.count;
    double curvature = 0;
    work->leading = leading_unknown(work, &curvature);
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        const double weight = pow(work->fit->weights[target->datum->kind], 2);
        for (size_t m = target->first; m < target->first + target->count; ++m) {
            for (int k = 0; k <= count; ++k) {
                const int unknown = k < count ? k : work->leading;
                double moved = k == count && unknown >= 0
                                   ? column_of(work, work->slopes->columns, unknown)[m] / curvature
                                   : 0;
                for (int other = 0; k < count && other < count; ++other) {
                    moved += work->slopes->covariance[k][other] *
                             column_of(work, work->slopes->columns, other)[m];
                }
                const double slope =
                    unknown >= 0 ? column_of(work, work->slopes->columns, unknown)[m] : 0;
                work->influences[(size_t)k * targets->residual_count + m] = weight * moved;
                work->importance[m] += k < count ? slope * slope : 0;
                parts_of(work, k)[target->experiment].pull +=
                    weight * moved * work->best->residuals[m];
                parts_of(work, k)[target->experiment].share += weight * moved * slope;
            }
        }
    }
}

/* Data at t = 0 that no unknown changes are often the start itself, and show no noise. */
static bool is_evidence(const assessment *work, const fs_target *target)
{
    bool moves = false;
    for (size_t k = 0; k < target->count; ++k) {
        moves = moves || work->importance[target->first + k] > 0;
    }
    return moves || target->datum->t > 0;
}

static int by_time(const void *first, const void *second)
{
    const fs_target *a = *(const fs_target *const *)first;
    const fs_target *b = *(const fs_target *const *)second;
    return a->datum->t != b->datum->t ? (a->datum->t > b->datum->t ? 1 : -1) : (a > b) - (a < b);
}

/* Leaves the record empty if the experiment has no such data. */
static fs_status gather(const assessment *work, fs_kind kind, int experiment, fs_record *record,
                        fs_error *error)
{
    const fs_targets *targets = &work->fit->targets;
    *record = (fs_record){.frames = calloc(targets->count, sizeof(const fs_target *))};
    if (record->frames == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        if (target->datum->kind == kind && target->experiment == experiment &&
            is_evidence(work, target)) {
            record->frames[record->count++] = target;
        }
    }
    qsort(record->frames, record->count, sizeof(const fs_target *), by_time);
    return record->count == 0 ? FS_OK
                              : fs_record_create(record->frames, record->count, record, error);
}

/* The share of a record's variance that the fit has absorbed: trace(H C) / trace(C). */
static double absorbed_share(const assessment *work, const fs_record *record)
{
    double trace = 0;
    for (int k = 0; k < work->fit->unknowns.count; ++k) {
        trace += fs_record_covariance(record, column_of(work, work->influences, k),
                                      column_of(work, work->slopes->columns, k));
    }
    return fmin(fmax(trace / fs_record_sum(record, 2), 0), 1);
}

/* Pixels and grids err alike over a whole front by about this, which no number of points removes.
 */
static double resolution_of(const fs_fitting *fit, fs_kind kind)
{
    return (kind == FS_MASK_DATA ? 0.03 : 1e-3) * fit->targets.sizes[kind];
}

/* Sums over one kind's records. */
typedef struct {
    double count;
    double spare;   /* the residuals that the fit has left */
    double freedom; /* the independent ones among those */
    double fresh;   /* the residuals, each by the share of its error that no other frame has */
    double of_sum;  /* the variance of the residuals' sum */
    double drift;   /* of the leading unknown, if all the specimens drifted alike */
    double variances[FS_MOST_UNKNOWNS], of_specimens[FS_MOST_UNKNOWNS];
} kind_sums;

static double product_over(const fs_record *record, const double *a, const double *b)
{
    double sum = 0;
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t k = record->frames[m]->first;
             k < record->frames[m]->first + record->frames[m]->count; ++k) {
            sum += a[k] * b[k];
        }
    }
    return sum;
}

/* A specimen whose parts drift apart has drifted as a whole too, which its residuals cannot show: a
 * front smooths its lumps, but not their mean. On random maps that mean is about two thirds of the
 * lumps' size, whatever their length. Each key that the record feels takes an equal part of it. */
static void add_drift(const assessment *work, const fs_record *record, kind_sums *sums)
{
    const double of_lumps = 0.65;
    const int count = work->fit->unknowns.count;
    double felt[FS_MOST_UNKNOWNS];
    double keys = 0;
    for (int k = 0; k < count; ++k) {
        felt[k] = product_over(record, column_of(work, work->slopes->columns, k),
                               column_of(work, work->slopes->columns, k));
        keys += felt[k] > 0;
    }
    const double drift = of_lumps * of_lumps * fs_record_growth(record);
    for (int k = 0; k < count; ++k) {
        const double share = product_over(record, column_of(work, work->influences, k),
                                          column_of(work, work->slopes->columns, k));
        const double alone = felt[k] > 0 ? share * sqrt(drift / felt[k]) : 0;
        sums->of_specimens[k] += alone * alone / fmax(keys, 1);
        sums->drift += k == work->leading ? alone : 0;
    }
}

/* However alike its errors look, a record counts as a few independent values. A handful of frames
 * could not show more correlation than that, so more frames would otherwise widen an interval. */
static void add_record(const assessment *work, fs_record *record, double least, kind_sums *sums)
{
    const double fewest_values = 5;
    const double count = fs_record_sum(record, 0);
    fs_record_estimate(record, work->best->residuals, work->importance, least);
    fs_record_restore(record, fmin(absorbed_share(work, record), 0.5));
    const double of_sum = fs_record_covariance(record, NULL, NULL);
    const double seen = fmin(pow(fs_record_sum(record, 1), 2) / of_sum, count);
    const double values = fmax(seen, fmin(fewest_values, count));
    const double left = 1 - absorbed_share(work, record) * seen / values;
    const double factor = seen / values / fmax(left, 0.1);
    add_drift(work, record, sums);
    sums->count += count;
    sums->fresh +=
        count * (1 - fs_record_persistence(record)) / (1 + fs_record_persistence(record));
    sums->spare += count * left;
    sums->freedom += values * left;
    sums->of_sum += factor * of_sum;
    for (int k = 0; k <= work->fit->unknowns.count; ++k) {
        const double *influence = column_of(work, work->influences, k);
        const double variance = factor * fs_record_covariance(record, influence, influence);
        parts_of(work, k)[record->frames[0]->experiment].variance += variance;
        if (k < work->fit->unknowns.count) {
            sums->variances[k] += variance;
        }
    }
}

static fs_status sum_kind(const assessment *work, fs_kind kind, double least, kind_sums *sums,
                          fs_error *error)
{
    fs_status status = FS_OK;
    *sums = (kind_sums){0};
    for (int experiment = 0; status == FS_OK && experiment < work->fit->targets.experiment_count;
         ++experiment) {
        fs_record record;
        status = gather(work, kind, experiment, &record, error);
        if (status == FS_OK && record.count > 0) {
            add_record(work, &record, least, sums);
        }
        fs_record_free(&record);
    }
    return status;
}

typedef struct {
    double half_widths[FS_MOST_UNKNOWNS];
    double drift;
    double unresolved; /* a rise in the misfit */
    double fresh;      /* the least share of any kind */
    bool is_shown;
} totals;

/* Adds the kind's part to the half-width of each interval. Parts add whole, not in squares, since
 * one kind may have been measured from another. */
static fs_status assess_kind(const assessment *work, fs_kind kind, fs_noise *noise, totals *all,
                             fs_error *error)
{
    const fs_fitting *fit = work->fit;
    const double least = resolution_of(fit, kind);
    const double assumed = (kind == FS_MASK_DATA ? 1 : 0.05) * fit->targets.sizes[kind];
    kind_sums sums;
    FS_TRY(sum_kind(work, kind, least, &sums, error));
    noise->is_assumed[kind] =
        sums.count > 0 && sums.count <= fit->unknowns.count && sums.spare < 0.9;
    if (sums.count == 0) {
        return FS_OK;
    }
    const double rms = fs_rms(&fit->targets, work->best->residuals, kind, FS_SHARED);
    const double factor =
        noise->is_assumed[kind] ? fmax(assumed * assumed * sums.count / sums.of_sum, 1) : 1;
    const double point =
        fs_student_point(noise->is_assumed[kind] || rms < least ? INFINITY : sums.freedom);
    noise->weights[kind] = fs_trust_in(fit, kind) * sqrt(sums.count / (factor * sums.of_sum));
    for (int k = 0; k < fit->unknowns.count; ++k) {
        all->half_widths[k] += hypot(point * sqrt(factor * sums.variances[k]),
                                     fs_student_point(INFINITY) * sqrt(sums.of_specimens[k]));
    }
    all->drift += sums.drift;
    all->unresolved += sums.count * pow(fit->weights[kind] * least, 2);
    all->fresh = fmin(all->fresh, sums.fresh / sums.count);
    all->is_shown = all->is_shown || !noise->is_assumed[kind];
    return FS_OK;
}

/* A linear model's misfit rises by width^2 / covariance. Along a ridge the slopes say little of
 * what lies ahead, so the rise is at least that for the errors that are fresh in each frame, or for
 * all of them where the ridge is flat.
 *
 * Where experiments show their own scatter, that sets the width. It cannot show what they share:
 * slow patches hold a front back more than fast ones help it. */
static double threshold_of(const assessment *work, const totals *all, int unknown)
{
    const double flat_variance = 0.25; /* of z, which makes a ridge flat */
    const double shared_drift = 0.2;   /* of a specimen's, on random maps */
    const double least_share = 0.4;    /* of the width, for experiments that agree by chance */
    const double point = fs_student_point(INFINITY);
    const double covariance = work->slopes->covariance[unknown][unknown];
    const double on_ridge = pow(point * fmin(covariance / flat_variance, 1), 2);
    const double of_noise = fmax(fmax(pow(all->half_widths[unknown], 2) / covariance, on_ridge),
                                 point * point * all->fresh) +
                            all->unresolved;
    const double between =
        work->fit->unknowns.items[unknown].experiment == FS_SHARED
            ? fs_half_width_between(parts_of(work, unknown), work->fit->targets.experiment_count)
            : NAN;
    const double shared = unknown == work->leading ? point * shared_drift * all->drift : 0;
    const double of_scatter = fmax((between * between + shared * shared) / covariance, on_ridge);
    return !all->is_shown   ? NAN
           : isnan(between) ? of_noise
                            : fmax(of_scatter, least_share * least_share * of_noise);
}

static fs_status assess(assessment *work, double *room, fs_noise *noise, fs_error *error)
{
    const fs_fitting *fit = work->fit;
    totals all = {.fresh = 1};
    find_influences(work);
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        noise->weights[kind] = fit->weights[kind];
        noise->is_assumed[kind] = false;
        FS_TRY(fit->targets.counts[kind] > 0 ? assess_kind(work, kind, noise, &all, error) : FS_OK);
    }
    for (int k = 0; k < fit->unknowns.count; ++k) {
        noise->thresholds[k] = threshold_of(work, &all, k);
    }
    noise->odd_count = 0;
    for (int k = 0; k < fit->targets.experiment_count && noise->odd_count < FS_MOST_ODD; ++k) {
        if (fs_disagrees(parts_of(work, fit->unknowns.count), fit->targets.experiment_count, k,
                         room)) {
            noise->odd[noise->odd_count++] = k;
        }
    }
    return FS_OK;
}

fs_status fs_noise_estimate(const fs_fitting *fit, const fs_trial *best, const fs_slopes *slopes,
                            fs_noise *noise, fs_error *error)
{
    const size_t residuals = fit->targets.residual_count;
    const size_t influences = (size_t)fit->unknowns.count + 1;
    const size_t experiments = (size_t)fit->targets.experiment_count;
    assessment work = {.fit = fit,
                       .best = best,
                       .slopes = slopes,
                       .influences =
                           calloc((influences + 1) * residuals + experiments, sizeof(double)),
                       .parts = calloc(influences * experiments, sizeof(fs_part))};
    fs_status status =
        work.influences == NULL || work.parts == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    if (status == FS_OK) {
        work.importance = work.influences + influences * residuals;
        status = assess(&work, work.importance + residuals, noise, error);
    }
    free(work.influences);
    free(work.parts);
    return status;
}
