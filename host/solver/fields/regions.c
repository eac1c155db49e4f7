/* Helps a cycle on ground that obstacles cut off (kernels/multigrid/regions.cl). The blocks' sums
 * come to the host, since there may be any number of regions. */
#include "solver/internal.h"

#include <stdlib.h>

/* A typed motility's diagonal is not a sum of known sinks. */
bool fs_may_shift_regions(const fs_solver *solver, const fs_device_field *field)
{
    return solver->problem.shore != NULL && !field->equation.is_held_ashore &&
           !field->equation.has_motility;
}

/* A field that moves a front has no equation on empty ground, and the front anchors it. */
static bool needs_help(const fs_solver *solver, const fs_device_field *field)
{
    const fs_shore *shore = solver->problem.shore;
    return shore != NULL && (shore->region_count > 1 || field->ballast > 0) &&
           !field->equation.seals_walls &&
           (field->equation.side == FS_EVERYWHERE || solver->state.front_points == 0 ||
            fs_model_field(solver, field)->is_steady);
}

#define REGIONS                                                                                    \
    OWN_LEVELS, OVERLAPS, SHORE, PHI,                                                              \
        .field = field->equation, .ballast = field->ballast, .count = count,                       \
        .block_regions = solver->shore.block_regions, .wx = solver->scratch.floats[0],             \
        .decays = field->decays, .r = solver->solve.r

/* `sums` has room for the regions' own, and then for those of the blocks. */
static fs_status sum_regions(fs_solver *solver, const fs_device_field *field, fs_region_sum *sums,
                             fs_error *error)
{
    const int count = fs_graded_slots(solver, 0).count;
    const size_t entries = (size_t)count * FS_REGIONS_A_BLOCK;
    fs_region_sum *parts = sums + solver->problem.shore->region_count;
    FS_TRY(LAUNCH(sum_regions, fs_items(count), REGIONS, STATE(field),
                  .sums = solver->shore.region_sums));
    FS_TRY(fs_device_read_reals(solver->device, solver->shore.region_sums, 0,
                                entries * FS_REALS_IN(fs_region_sum), (double *)parts, error));
    for (fs_region_sum *sum = sums; sum < parts; ++sum) {
        *sum = (fs_region_sum){.minus_least = -INFINITY, .most = -INFINITY};
    }
    for (const fs_region_sum *part = parts; part < parts + entries; ++part) {
        if (part->region != FS_NONE) {
            fs_region_sum *sum = &sums[(int)part->region];
            sum->volume += part->volume;
            sum->residual += part->residual;
            sum->unrest += part->unrest;
            sum->sink += part->sink;
            sum->minus_least = fmax(sum->minus_least, part->minus_least);
            sum->most = fmax(sum->most, part->most);
        }
    }
    return FS_OK;
}

/* The fluxes in a region cancel only roughly where levels meet. So while they are large, their sum
 * is in doubt, and that holds the shift to a part of the field's size. */
static double shift_of(const fs_solver *solver, const fs_device_field *field,
                       const fs_region_sum *sum)
{
    const double doubt = 0.1;
    const double round_off =
        solver->device->backend.is_double ? 0 : 1e-6; /* of a node's residual */
    const fs_field_state *state = &solver->state.fields[field->equation.row];
    const double size = fmax(fs_size_of(state) / field->unit, 1e-3);
    const double fluxes = (sum->unrest - fabs(sum->residual)) / size - round_off * sum->volume;
    return sum->residual / (sum->sink + doubt * fmax(fluxes, 0));
}

static fs_status choose_shifts(fs_solver *solver, fs_device_field *field, const fs_region_sum *sums,
                               fs_region_shift *shifts, fs_error *error)
{
    const size_t count = (size_t)solver->problem.shore->region_count;
    const bool may_shift = fs_may_shift_regions(solver, field);
    const double huge = FS_BOUNDLESS_SINK / 2;
    const double least_sink = fs_least_decay(&solver->problem.grid);
    bool is_adrift = false;
    for (size_t k = 0; k < count; ++k) {
        const fs_region_sum *sum = &sums[k];
        const bool is_free = sum->sink <= least_sink * sum->volume;
        const bool floats = may_shift && !is_free && sum->sink < huge;
        const bool rests = sum->most == -sum->minus_least && sum->most < huge;
        shifts[k] =
            (fs_region_shift){floats ? shift_of(solver, field, sum) : 0, rests ? sum->most : NAN};
        field->region_shift =
            fmax(field->region_shift, floats ? fabs(sum->residual) / sum->sink : 0);
        is_adrift |= may_shift && is_free && sum->most > -huge && shifts[k].level != 0;
    }
    solver->state.fields[field->equation.row].is_adrift =
        is_adrift && fs_model_field(solver, field)->is_steady;
    return fs_device_write_reals(solver->device, solver->shore.region_shifts, 0,
                                 count * FS_REALS_IN(fs_region_shift), (const double *)shifts,
                                 error);
}

static fs_status shift_regions(fs_solver *solver, const fs_device_field *field, bool is_after,
                               fs_error *error)
{
    const int count = fs_graded_slots(solver, 0).count;
    return LAUNCH(shift_regions, fs_items(count), REGIONS, STATE(field), .is_after = is_after,
                  .shifts = solver->shore.region_shifts);
}

fs_status fs_regions_before_cycle(fs_solver *solver, fs_device_field *field, fs_error *error)
{
    field->region_shift = 0;
    if (!needs_help(solver, field)) {
        return FS_OK;
    }
    const size_t count = (size_t)solver->problem.shore->region_count;
    fs_region_sum *sums =
        calloc(count + (size_t)fs_graded_slots(solver, 0).count * FS_REGIONS_A_BLOCK, sizeof *sums);
    fs_region_shift *shifts = calloc(count, sizeof *shifts);
    fs_status status = sums == NULL || shifts == NULL ? FS_OUT_OF_MEMORY(error)
                                                      : sum_regions(solver, field, sums, error);
    status = status == FS_OK ? choose_shifts(solver, field, sums, shifts, error) : status;
    free(sums);
    free(shifts);
    return status == FS_OK && field->region_shift > 0 ? shift_regions(solver, field, false, error)
                                                      : status;
}

fs_status fs_regions_after_cycle(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    return needs_help(solver, field) ? shift_regions(solver, field, true, error) : FS_OK;
}
