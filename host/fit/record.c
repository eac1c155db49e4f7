#include "fit/record.h"

#include <stdlib.h>
#include <string.h>

void fs_record_free(fs_record *record)
{
    free(record->frames);
    free(record->track_of);
    free(record->members);
    *record = (fs_record){0};
}

static double distance(fs_vector a, fs_vector b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

static size_t nearest_track(const fs_record *record, fs_vector place)
{
    size_t nearest = 0;
    for (size_t k = 1; k < record->tracks; ++k) {
        nearest =
            distance(record->at[k], place) < distance(record->at[nearest], place) ? k : nearest;
    }
    return nearest;
}

/* They are spread over the frame that reaches farthest. */
static void lay_tracks(fs_record *record)
{
    const double wanted = 32;
    const fs_patches *widest = &record->frames[0]->patches;
    for (size_t m = 1; m < record->count; ++m) {
        const fs_patches *patches = &record->frames[m]->patches;
        widest = patches->gap * (double)patches->count >= widest->gap * (double)widest->count
                     ? patches
                     : widest;
    }
    const double dimensions = fs_form_of(record->frames[0]->datum->kind) == FS_DENSITY_DATA ? 2 : 1;
    record->gap = widest->gap * pow(fmax((double)widest->count / wanted, 1), 1 / dimensions);
    for (bool is_laid = false; !is_laid; record->gap *= is_laid ? 1 : 1.2) {
        record->tracks = 1;
        record->at[0] = widest->count > 0 ? widest->items->at : (fs_vector){0, 0};
        for (size_t k = 1; k < widest->count && record->tracks < FS_MOST_TRACKS; ++k) {
            const fs_vector place = widest->items[k].at;
            if (distance(record->at[nearest_track(record, place)], place) >= 0.9 * record->gap) {
                record->at[record->tracks++] = place;
            }
        }
        is_laid = record->tracks < FS_MOST_TRACKS;
    }
}

fs_status fs_record_create(const fs_target **frames, size_t count, fs_record *record,
                           fs_error *error)
{
    *record = (fs_record){.frames = frames, .count = count};
    lay_tracks(record);
    size_t residuals = 0;
    for (size_t m = 0; m < count; ++m) {
        residuals += frames[m]->count;
    }
    const size_t cells = count * record->tracks;
    record->track_of = calloc(residuals + 1, sizeof *record->track_of);
    record->members = calloc(4 * cells + count + 1, sizeof(double));
    if (record->track_of == NULL || record->members == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; k < FS_LENGTH(record->cells); ++k) {
        record->cells[k] = record->members + (k + 1) * cells;
    }
    record->sizes = record->members + 4 * cells;
    unsigned char *track = record->track_of;
    for (size_t m = 0; m < count; ++m) {
        for (size_t k = 0; k < frames[m]->count; ++k, ++track) {
            *track = (unsigned char)(record->tracks == 1
                                         ? 0
                                         : nearest_track(record, frames[m]->patches.items[k].at));
            ++record->members[m * record->tracks + *track];
        }
    }
    return FS_OK;
}

static void sum_cells(const fs_record *record, const double *values, double *cells)
{
    memset(cells, 0, record->count * record->tracks * sizeof *cells);
    const unsigned char *track = record->track_of;
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t k = 0; k < record->frames[m]->count; ++k) {
            cells[m * record->tracks + *track++] +=
                values == NULL ? 1 : values[record->frames[m]->first + k];
        }
    }
}

/* A cell without members takes the nearest residual of its frame. */
static void average_cells(const fs_record *record, const double *values, double *cells)
{
    sum_cells(record, values, cells);
    for (size_t k = 0; k < record->count * record->tracks; ++k) {
        const fs_target *frame = record->frames[k / record->tracks];
        cells[k] = record->members[k] > 0
                       ? cells[k] / record->members[k]
                       : values[frame->first +
                                fs_nearest_patch(&frame->patches, record->at[k % record->tracks])];
    }
}

static size_t bin_of(const fs_record *record, size_t a, size_t b)
{
    return a == b
               ? 0
               : (size_t)fmin(fmax(distance(record->at[a], record->at[b]) / record->gap + 0.5, 1),
                              FS_MOST_TRACKS - 1);
}

static size_t lag_of(const fs_record *record, size_t earlier, size_t later)
{
    const double span = record->frames[record->count - 1]->datum->t - record->frames[0]->datum->t;
    const double lag = record->frames[later]->datum->t - record->frames[earlier]->datum->t;
    return lag > 0 ? (size_t)fmax(ceil(lag / span * (FS_LAGS - 1) - 1e-6), 1) : 0;
}

/* What each frame keeps of all the others. */
static void carry(const fs_record *record, const double *cells, double *carried)
{
    const size_t tracks = record->tracks;
    memset(carried, 0, record->count * tracks * sizeof *carried);
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t later = m + 1; later < record->count; ++later) {
            const double kept = record->kept[lag_of(record, m, later)];
            if (kept == 0) {
                break;
            }
            for (size_t k = 0; k < tracks; ++k) {
                carried[m * tracks + k] += kept * cells[later * tracks + k];
                carried[later * tracks + k] += kept * cells[m * tracks + k];
            }
        }
    }
}

/* Frames of one time share a size. Those with too few cells to show one have that of all. */
static void find_sizes(fs_record *record, const double *means, const double *weights, double least)
{
    const size_t fewest_cells = 8;
    const size_t tracks = record->tracks;
    double all = 0;
    for (size_t k = 0; k < record->count * tracks; ++k) {
        all += means[k] * means[k] / (double)(record->count * tracks);
    }
    for (size_t first = 0, end = 0; first < record->count; first = end) {
        while (end < record->count &&
               record->frames[end]->datum->t == record->frames[first]->datum->t) {
            ++end;
        }
        double squares = 0;
        double total = 0;
        for (size_t k = first * tracks; k < end * tracks; ++k) {
            squares += weights[k] * means[k] * means[k];
            total += weights[k];
        }
        for (size_t m = first; m < end; ++m) {
            record->sizes[m] = fmax(
                sqrt((end - first) * tracks >= fewest_cells && total > 0 ? squares / total : all),
                least);
        }
    }
}

/* A correlation falls, and ends where it first reaches 0: Geyer's (1992) initial monotone sequence.
 * A bin without pairs takes the one before. */
static void make_falling(double *values, const double *pairs, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        const double before = k > 0 ? values[k - 1] : 1;
        values[k] = pairs[k] > 0 ? fmin(fmax(values[k], 0), before) : before;
    }
}

static void correlate_in_space(const fs_record *record, const double *left, const double *right,
                               double *correlation)
{
    const size_t tracks = record->tracks;
    double pairs[FS_MOST_TRACKS] = {0};
    memset(correlation, 0, FS_MOST_TRACKS * sizeof *correlation);
    for (size_t k = 0; k < tracks * tracks; ++k) {
        const size_t bin = bin_of(record, k / tracks, k % tracks);
        for (size_t m = 0; m < record->count; ++m) {
            correlation[bin] += left[m * tracks + k / tracks] * right[m * tracks + k % tracks];
        }
        ++pairs[bin];
    }
    const double variance = correlation[0] / pairs[0];
    for (size_t bin = 0; bin < FS_MOST_TRACKS; ++bin) {
        correlation[bin] = bin == 0 ? 1
                           : variance > 0 && pairs[bin] > 0
                               ? correlation[bin] / pairs[bin] / variance
                               : 0;
    }
    make_falling(correlation, pairs, FS_MOST_TRACKS);
}

/* With many frames in a bin, a chance correlation would count many times. So as far as it is within
 * its own error, it is dropped. */
static void correlate_in_time(fs_record *record, const double *errors)
{
    const size_t tracks = record->tracks;
    double pairs[FS_LAGS] = {0};
    double squares[FS_LAGS] = {0};
    memset(record->kept, 0, sizeof record->kept);
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t later = m + 1; later < record->count; ++later) {
            const size_t lag = lag_of(record, m, later);
            for (size_t k = 0; k < tracks; ++k) {
                const double a = errors[m * tracks + k];
                const double b = errors[later * tracks + k];
                record->kept[lag] += a * b;
                squares[lag] += (a * a + b * b) / 2;
            }
            ++pairs[lag];
        }
    }
    for (size_t lag = 0; lag < FS_LAGS; ++lag) {
        const double found = squares[lag] > 0 ? record->kept[lag] / squares[lag] : 0;
        const double chance =
            (pairs[lag] > (double)record->count ? 2 : 0) / sqrt(pairs[lag] * (double)tracks + 1);
        record->kept[lag] = sqrt(fmax(pow(fmax(found, 0), 2) - chance * chance, 0));
    }
    make_falling(record->kept, pairs, FS_LAGS);
}

void fs_record_estimate(fs_record *record, const double *residuals, const double *importance,
                        double least)
{
    double *errors = record->cells[0];
    average_cells(record, residuals, errors);
    sum_cells(record, importance, record->cells[1]);
    find_sizes(record, errors, record->cells[1], least);
    double share = 0; /* of the errors that lies above the least */
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t k = m * record->tracks; k < (m + 1) * record->tracks; ++k) {
            errors[k] /= record->sizes[m];
            share += errors[k] * errors[k] / (double)(record->count * record->tracks);
        }
    }
    correlate_in_space(record, errors, errors, record->within);
    correlate_in_time(record, errors);
    carry(record, errors, record->cells[1]);
    correlate_in_space(record, errors, record->cells[1], record->across);
    for (size_t lag = 0; lag < FS_LAGS; ++lag) {
        record->kept[lag] *= fmin(4 * share, 1);
    }
}

static void restore(double *correlation, size_t count, double absorbed)
{
    for (size_t k = 0; k < count && correlation[k] > 0; ++k) {
        correlation[k] += absorbed * (1 - correlation[k]);
    }
}

void fs_record_restore(fs_record *record, double absorbed)
{
    restore(record->within, FS_MOST_TRACKS, absorbed);
    restore(record->across, FS_MOST_TRACKS, absorbed);
    restore(record->kept, FS_LAGS, absorbed);
}

double fs_record_persistence(const fs_record *record)
{
    return record->count > 1 ? record->kept[lag_of(record, 0, 1)] : 0;
}

double fs_record_covariance(const fs_record *record, const double *left, const double *right)
{
    const size_t tracks = record->tracks;
    double *x = record->cells[0];
    double *y = record->cells[1];
    double *carried = record->cells[2];
    sum_cells(record, left, x);
    sum_cells(record, right, y);
    for (size_t m = 0; m < record->count; ++m) {
        for (size_t k = m * tracks; k < (m + 1) * tracks; ++k) {
            x[k] *= record->sizes[m];
            y[k] *= record->sizes[m];
        }
    }
    carry(record, y, carried);
    double variance = 0;
    double others = 0;
    for (size_t a = 0; a < tracks; ++a) {
        for (size_t b = 0; b < tracks; ++b) {
            const size_t bin = bin_of(record, a, b);
            for (size_t first = 0; first < record->count * tracks; first += tracks) {
                variance += record->within[bin] * x[first + a] * y[first + b];
                others += record->across[bin] * x[first + a] * carried[first + b];
            }
        }
    }
    /* Estimated correlations may claim that a difference of frames has no error at all. */
    return left == right ? fmax(variance + others, (1 - fs_record_persistence(record)) * variance)
                         : variance + others;
}

/* A specimen starts without lumps, so those that persist have all been gained since. */
double fs_record_growth(const fs_record *record)
{
    const double sure_correlation = 0.4;
    const double last = record->frames[record->count - 1]->datum->t;
    if (record->tracks == 1 || record->count < 2 || last == 0) {
        return 0;
    }
    double rate = 0;
    double times = 0;
    for (size_t m = 0; m < record->count; ++m) {
        rate = fmax(rate, pow(record->sizes[m], 2) / last);
        times += (double)record->frames[m]->count * record->frames[m]->datum->t;
    }
    const double lasting = record->kept[(size_t)fmax(
        (double)lag_of(record, 0, 1), FS_LAGS / 4.0)]; /* for a quarter of the time */
    return pow(fmin(lasting / sure_correlation, 1), 4) * rate * times;
}

double fs_record_sum(const fs_record *record, double power)
{
    double sum = 0;
    for (size_t m = 0; m < record->count; ++m) {
        sum += (double)record->frames[m]->count * pow(record->sizes[m], power);
    }
    return sum;
}
