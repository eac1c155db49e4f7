/* The sums and extremes of each block of a field (kernels/measure/tally.cl). */
#include "solver/internal.h"

/* It passes over the blocks that are known to lie within a range. */
static fs_status tally(fs_solver *solver, const fs_device_field *field, int depth, fs_range settled,
                       fs_error *error)
{
    const fs_slots slots = fs_graded_slots(solver, depth);
    return LAUNCH(tally_blocks, fs_items_at(slots.count, depth), OWN_LEVELS, OVERLAPS, PHI,
                  .low = settled.low, .high = settled.high, .u = field->u, .field = field->equation,
                  .slots = slots, .table = field->table, .tallies = field->tallies);
}

fs_status fs_fields_tally(fs_solver *solver, fs_error *error)
{
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_field_tally(solver, field, 0, error));
        if (!fs_terms_of(solver, field)->is_autonomous) {
            FS_TRY(fs_evaluate_rates(solver, field, (fs_step){0}, error));
        }
    }
    return FS_OK;
}

fs_status fs_field_tally(fs_solver *solver, const fs_device_field *field, int depth,
                         fs_error *error)
{
    return tally(solver, field, depth, (fs_range){0}, error);
}

/* Only the blocks that come near the last step's extremes are searched. A peak rises between two
 * nodes by a part of a second difference, and that is about the root of the fourth which a level
 * may have. */
fs_status fs_seek_extremes(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    const double nearness = sqrt(fs_smoothness_of(solver, field->equation.row, 0).tolerance);
    const fs_field_state *last = &solver->state.fields[field->equation.row];
    const double margin = nearness * (last->most - last->least);
    return tally(
        solver, field, 1,
        (fs_range){(last->least + margin) / field->unit, (last->most - margin) / field->unit},
        error);
}
