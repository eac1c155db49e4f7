#include "fit/noise.h"

#include <stdlib.h>
#include <string.h>

enum { BINS = 64 };

/* One kind of data. */
typedef struct {
    const fs_fitting *fit;
    const fs_target **images; /* a value of the series is an image of one patch */
    size_t image_count;
    double count;              /* of patches */
    size_t *parents;           /* of each residual, in the image before */
    double *carried[2], *work; /* room for residuals */
    double nearby[BINS];       /* the correlation within an image, by distance in gaps */
    double kept;               /* and from one image to the next */
} noise_model;

static size_t bin_of(const fs_target *image, size_t a, size_t b)
{
    if (a == b) {
        return 0;
    }
    const fs_patch *patches = image->patches.items;
    const double dx = patches[a].at.x - patches[b].at.x;
    const double dy = patches[a].at.y - patches[b].at.y;
    const double gaps = sqrt(dx * dx + dy * dy) / image->patches.gap + 0.5;
    return gaps < 1 ? 1 : gaps < BINS ? (size_t)gaps : BINS - 1;
}

/* Data at t = 0 that no unknown changes are often the start itself, and show no noise. */
static bool is_evidence(const fs_fitting *fit, const fs_slopes *slopes, const fs_target *target)
{
    for (size_t k = 0; target->datum->t == 0 && k < target->count * (size_t)fit->unknowns.count;
         ++k) {
        if (slopes->columns[k / target->count * fit->targets.residual_count + target->first +
                            k % target->count] != 0) {
            return true;
        }
    }
    return target->datum->t > 0;
}

static void gather(noise_model *model, const fs_slopes *slopes, fs_kind kind)
{
    const fs_targets *targets = &model->fit->targets;
    model->image_count = 0;
    model->count = 0;
    for (const fs_target *image = targets->items; image < targets->items + targets->count;
         ++image) {
        if (image->datum->kind != kind || !is_evidence(model->fit, slopes, image)) {
            continue;
        }
        for (size_t k = 0; model->image_count > 0 && k < image->count; ++k) {
            const fs_target *before = model->images[model->image_count - 1];
            model->parents[image->first + k] =
                before->first +
                (kind > FS_DENSITY_DATA
                     ? 0
                     : fs_nearest_patch(&before->patches, image->patches.items[k].at));
        }
        model->images[model->image_count++] = image;
        model->count += (double)image->count;
    }
}

/* Returns the residuals' mean square. The correlation ends where it first reaches 0, as in Geyer's
 * (1992) initial positive sequence. */
static double correlate(noise_model *model, const double *residuals)
{
    double products[BINS] = {0};
    double pairs[BINS] = {0};
    double across[3] = {0};
    for (size_t m = 0; m < model->image_count; ++m) {
        const fs_target *image = model->images[m];
        const double *own = residuals + image->first;
        for (size_t a = 0; a < image->count; ++a) {
            for (size_t b = 0; b <= a; ++b) {
                const size_t bin = bin_of(image, a, b);
                products[bin] += own[a] * own[b];
                ++pairs[bin];
            }
            const double earlier = m > 0 ? residuals[model->parents[image->first + a]] : 0;
            across[0] += own[a] * earlier;
            across[1] += own[a] * own[a];
            across[2] += earlier * earlier;
        }
    }
    const double variance = products[0] / pairs[0];
    model->nearby[0] = 1;
    for (size_t bin = 1; bin < BINS; ++bin) {
        const double found =
            pairs[bin] > 0 && variance > 0 ? products[bin] / pairs[bin] / variance : 0;
        model->nearby[bin] = fmin(fmax(found, 0), model->nearby[bin - 1]);
    }
    model->kept = across[0] > 0 ? across[0] / sqrt(across[1] * across[2]) : 0;
    return variance;
}

static double within_image(const noise_model *model, const fs_target *image, const double *x,
                           const double *y)
{
    double sum = 0;
    for (size_t a = 0; a < image->count; ++a) {
        for (size_t b = 0; b < image->count; ++b) {
            sum += x[image->first + a] * model->nearby[bin_of(image, a, b)] * y[image->first + b];
        }
    }
    return sum;
}

/* x^T C y. Each image adds fresh noise to what it keeps, so the factors are carried back in time.
 */
static double covariance_of(const noise_model *model, double kept, const double *x, const double *y)
{
    const size_t bytes = model->fit->targets.residual_count * sizeof(double);
    double *left = memcpy(model->carried[0], x, bytes);
    double *right = memcpy(model->carried[1], y, bytes);
    double sum = 0;
    for (size_t m = model->image_count; m-- > 0;) {
        const fs_target *image = model->images[m];
        const double fresh = m > 0 ? 1 - kept * kept : 1;
        sum += fresh > 0 ? fresh * within_image(model, image, left, right) : 0;
        for (size_t k = image->first; m > 0 && k < image->first + image->count; ++k) {
            left[model->parents[k]] += kept * left[k];
            right[model->parents[k]] += kept * right[k];
        }
    }
    return sum;
}

/* How an unknown's estimate moves with each residual of one kind. */
static const double *influence_on(const noise_model *model, const fs_slopes *slopes, double weight,
                                  int unknown)
{
    const size_t count = model->fit->targets.residual_count;
    memset(model->work, 0, count * sizeof(double));
    for (int other = 0; other < model->fit->unknowns.count; ++other) {
        for (size_t k = 0; k < count; ++k) {
            model->work[k] += weight * weight * slopes->covariance[unknown][other] *
                              slopes->columns[(size_t)other * count + k];
        }
    }
    return model->work;
}

/* The share of the noise's variance that the fit has absorbed: trace(H C) / n. */
static double absorbed_share(const noise_model *model, const fs_slopes *slopes, double weight)
{
    double trace = 0;
    for (int k = 0; k < model->fit->unknowns.count; ++k) {
        trace += covariance_of(model, model->kept, influence_on(model, slopes, weight, k),
                               slopes->columns + (size_t)k * model->fit->targets.residual_count);
    }
    return fmin(fmax(trace / model->count, 0), 1);
}

/* What was absorbed was common to neighbours, so their correlation looked too small. */
static void restore_correlation(noise_model *model, double absorbed)
{
    for (size_t bin = 1; bin < BINS && model->nearby[bin] > 0; ++bin) {
        model->nearby[bin] += absorbed * (1 - model->nearby[bin]);
    }
    model->kept += model->kept > 0 ? absorbed * (1 - model->kept) : 0;
}

static double independent_values(const noise_model *model)
{
    for (size_t k = 0; k < model->fit->targets.residual_count; ++k) {
        model->work[k] = 1;
    }
    return fmin(pow(model->count, 2) / covariance_of(model, model->kept, model->work, model->work),
                model->count);
}

/* Student's 97.5% point, interpolated in 1 / freedom, which errs on the wide side. */
static double student_point(double freedom)
{
    static const double table[][2] = {{1, 12.706}, {1.5, 6.017}, {2, 4.303},  {3, 3.182},
                                      {5, 2.571},  {10, 2.228},  {30, 2.042}, {INFINITY, 1.96}};
    size_t k = 0;
    while (k + 2 < FS_LENGTH(table) && table[k + 1][0] < freedom) {
        ++k;
    }
    const double share =
        (1 / table[k][0] - 1 / fmax(freedom, 1)) / (1 / table[k][0] - 1 / table[k + 1][0]);
    return table[k][1] + share * (table[k + 1][1] - table[k][1]);
}

/* Pixels and grids err alike over a whole front by about this, which no number of points removes.
 */
static double resolution_of(const fs_fitting *fit, fs_kind kind)
{
    return (kind == FS_MASK_DATA ? 0.03 : 1e-3) * fit->targets.sizes[kind];
}

/* Adds the kind's part to the half-width of each interval. Parts add whole, not in squares, since
 * one kind may have been measured from another. */
static void assess_kind(noise_model *model, const fs_trial *best, const fs_slopes *slopes,
                        fs_kind kind, fs_noise *noise, double *half_widths)
{
    const fs_fitting *fit = model->fit;
    const double weight = fit->weights[kind];
    const double size = fit->targets.sizes[kind];
    const double least = resolution_of(fit, kind);
    noise->rms[kind] = sqrt(correlate(model, best->residuals));
    restore_correlation(model, fmin(absorbed_share(model, slopes, weight), 0.5));
    model->kept *= fmin(pow(noise->rms[kind] / least, 2), 1);
    const double left = fmax(1 - absorbed_share(model, slopes, weight), 0.5 / model->count);
    const double values = independent_values(model);
    noise->is_assumed[kind] = model->count <= fit->unknowns.count && left * model->count < 0.9;
    const double deviation = noise->is_assumed[kind]
                                 ? fmax(noise->rms[kind], kind == FS_MASK_DATA ? size : 0.05 * size)
                                 : fmax(noise->rms[kind] / sqrt(fmax(left, 0.1)), least);
    const double point =
        student_point(noise->is_assumed[kind] || deviation == least ? INFINITY : values * left);
    noise->weights[kind] = sqrt(values / model->count) / deviation;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const double *influence = influence_on(model, slopes, weight, k);
        const double later = covariance_of(model, model->kept, influence, influence);
        const double first = fit->rough_start && kind == FS_MASK_DATA
                                 ? covariance_of(model, 1, influence, influence)
                                 : 0;
        half_widths[k] += point * deviation * sqrt(fmax(later, 0) + fmax(first, 0));
    }
}

static void assess(noise_model *model, const fs_trial *best, const fs_slopes *slopes,
                   fs_noise *noise)
{
    const fs_fitting *fit = model->fit;
    double half_widths[FS_MOST_UNKNOWNS] = {0};
    bool is_shown = false;
    double unresolved = 0;
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        gather(model, slopes, kind);
        noise->rms[kind] = NAN;
        noise->weights[kind] = fit->weights[kind];
        noise->is_assumed[kind] = false;
        if (model->image_count > 0) {
            assess_kind(model, best, slopes, kind, noise, half_widths);
            unresolved += model->count * pow(fit->weights[kind] * resolution_of(fit, kind), 2);
            is_shown = is_shown || !noise->is_assumed[kind];
        }
    }
    /* A linear model's misfit rises by width^2 / covariance. Along a flat ridge the slopes say
     * little, so the rise is at least that for independent values. */
    for (int k = 0; k < fit->unknowns.count; ++k) {
        noise->thresholds[k] =
            is_shown
                ? fmax(pow(half_widths[k], 2) / slopes->covariance[k][k], 1.96 * 1.96) + unresolved
                : NAN;
    }
}

fs_status fs_noise_estimate(const fs_fitting *fit, const fs_trial *best, const fs_slopes *slopes,
                            fs_noise *noise, fs_error *error)
{
    const size_t count = fit->targets.residual_count;
    noise_model model = {.fit = fit,
                         .images = calloc(fit->targets.count, sizeof(const fs_target *)),
                         .parents = calloc(count, sizeof(size_t)),
                         .work = calloc(3 * count, sizeof(double))};
    const bool has_room = model.images != NULL && model.parents != NULL && model.work != NULL;
    if (has_room) {
        model.carried[0] = model.work + count;
        model.carried[1] = model.work + 2 * count;
        assess(&model, best, slopes, noise);
    }
    free(model.images);
    free(model.parents);
    free(model.work);
    return has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
}
