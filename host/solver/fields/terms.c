/* Keeps the terms on the device up to date with the grid and the time. */
#include "solver/internal.h"

#include <stdlib.h>

fs_scales fs_scales_of(const fs_solver *solver)
{
    return (fs_scales){solver->problem.grid.spacing, (double)solver->state.shifted_cells,
                       solver->units.density, solver->units.time / solver->units.density};
}

/* What depends on time alone goes into the equation, and then costs the kernels nothing. `values`
 * are those of the graph's nodes. */
static fs_equation equation_of(const fs_solver *solver, int row, const double *values)
{
    const fs_model *model = &solver->problem.model;
    const fs_field *field = &model->fields[row];
    const fs_field_terms *terms = field->terms;
    const double h = solver->problem.grid.spacing;
    const fs_units unit = solver->units;
    const double speed_unit = unit.length / unit.time;
    const double kappa = field->kappa * (terms->has_varied_kappa ? 1 : values[terms->kappa_share]);
    const double diffusivity =
        field->diffusivity * (terms->has_faces ? 1 : values[terms->diffusivity_share]);
    return (fs_equation){.on_front = field->on_front / unit.density,
                         .tension = model->gamma / h / unit.density,
                         .stefan = kappa / h * unit.density / speed_unit,
                         .growth = values[terms->linear] * unit.time,
                         .crowding = values[terms->crowding] * unit.time * unit.density,
                         .diffusion_time = h * h / diffusivity / unit.time,
                         .peclet_per_speed = h / diffusivity * speed_unit,
                         .jump_rise = field->table == NULL ? 0 : field->table->jump_rise,
                         .side = field->side,
                         .row = row,
                         .rows = model->count,
                         .wall_length = fs_wall_length(solver, terms),
                         .has_rates = terms->has_rates,
                         .has_faces = terms->has_faces,
                         .has_motility = terms->has_motility,
                         .has_front_terms = terms->has_rates || terms->has_varied_kappa};
}

static fs_status write_walls(fs_solver *solver, const fs_device_field *field, double t,
                             fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    const fs_field *row = &model->fields[field->equation.row];
    const fs_search nodes = fs_search_of(&solver->problem.grid, solver->state.shifted_cells, t);
    const int length = field->equation.wall_length;
    double *potentials = calloc(FS_SIDES * (size_t)length, sizeof *potentials);
    if (potentials == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int side = 0; side < FS_SIDES; ++side) {
        const fs_search wall = fs_search_along(nodes, (fs_side)side);
        for (int k = 0; k < wall.columns * wall.rows && k < length; ++k) {
            const fs_site site = {wall.first_x + (wall.columns > 1) * k * wall.spacing,
                                  wall.first_y + (wall.rows > 1) * k * wall.spacing, 0, t};
            const double density = fs_graph_at(&model->terms->graph, row->terms->walls[side], site);
            potentials[side * length + k] =
                fs_table_potential(row->table, density) / solver->units.density;
        }
    }
    const fs_status status = fs_device_write_reals(solver->device, field->walls, 0,
                                                   FS_SIDES * (size_t)length, potentials, error);
    free(potentials);
    return status;
}

/* Whether a term must be evaluated again. */
static bool is_stale(const fs_solver *solver, fs_node term)
{
    const int changed = FS_OF_T | (solver->has_new_blocks ? FS_OF_PLACE : 0);
    return !solver->has_terms || fs_depends(&solver->problem.model.terms->graph, term, changed);
}

static fs_status move_field_to(fs_solver *solver, const fs_device_field *field, double t,
                               fs_error *error)
{
    const fs_field_terms *terms = fs_terms_of(solver, field);
    const int count = fs_graded_slots(solver, 0).count;
    for (int k = 0; k < terms->layers.count && is_stale(solver, terms->layers.nodes[k]); ++k) {
        FS_TRY(LAUNCH(fill_layer, fs_items(count), BLOCKS, FORMULAS, .program = terms->of_layer[k],
                      .layer = k, .count = count, .layers = field->layers));
    }
    const bool needs_faces = terms->has_faces && is_stale(solver, terms->diffusivity);
    for (int depth = 0; needs_faces && depth < solver->level_count; ++depth) {
        const fs_slots slots = solver->levels[depth].slots;
        FS_TRY(LAUNCH(find_faces, fs_items_at(slots.count, depth), LEVELS, FORMULAS,
                      .program = terms->on_faces, .slots = slots, .faces = field->faces,
                      .findings = field->findings));
    }
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        if (is_stale(solver, terms->walls[side])) {
            return write_walls(solver, field, t, error);
        }
    }
    return FS_OK;
}

fs_status fs_move_terms_to(fs_solver *solver, double t, fs_error *error)
{
    const fs_terms *terms = solver->problem.model.terms;
    const fs_graph *graph = &terms->graph;
    const fs_search nodes = fs_search_of(&solver->problem.grid, solver->state.shifted_cells, t);
    solver->terms_time = t;
    if (fs_check_terms(terms, nodes, solver->has_shifted ? 0 : FS_OF_PLACE, error) != FS_OK) {
        return FS_FAILED;
    }
    double values[graph->count];
    fs_graph_evaluate(graph, graph->count - 1, (fs_site){.t = t}, values);
    if (solver->kernels == FS_GENERAL_KERNELS &&
        (!solver->has_terms || (terms->depends & FS_OF_T) != 0)) {
        FS_TRY(fs_device_write_reals(solver->device, solver->numbers, 0, (size_t)graph->count,
                                     values, error));
    }
    FOR_EACH_DEVICE_FIELD (field) {
        field->equation = equation_of(solver, (int)(field - solver->fields), values);
        FS_TRY(move_field_to(solver, field, t, error));
    }
    solver->has_terms = true;
    solver->has_new_blocks = false;
    return FS_OK;
}

bool fs_terms_need_levels(const fs_field_terms *terms)
{
    return terms->has_faces || terms->sampled_rates.takes_place;
}

/* Terms that stand still are marked once for the whole domain, and others for each new grid. */
fs_status fs_mark_rough_terms(fs_solver *solver, fs_device_field *field, fs_error *error)
{
    const double of_tolerance = 4; /* a density is smoother than its terms */
    const fs_problem *problem = &solver->problem;
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_field *row = &problem->model.fields[field->equation.row];
    const fs_field_terms *terms = row->terms;
    const bool moves =
        problem->follows ||
        (terms->sampled_rates.takes_place && fs_depends(graph, terms->reaction, FS_OF_T)) ||
        (terms->has_faces && fs_depends(graph, terms->diffusivity, FS_OF_T));
    const bool is_due = fs_terms_need_levels(terms) && (moves || !field->has_wanted);
    const double length = fs_field_length(&problem->grid, row);
    for (int depth = 0; is_due && depth <= solver->top; ++depth) {
        const fs_mesh grid = solver->levels[depth].grid;
        FS_TRY(LAUNCH(mark_rough_terms, fs_items_at(grid.x.blocks * grid.y.blocks, depth), LEVELS,
                      FORMULAS, .side = row->side,
                      .tolerance =
                          of_tolerance * fs_smoothness_of(solver, field->equation.row, 0).tolerance,
                      .cell_share = ldexp(problem->grid.spacing, depth) / length,
                      .density = fs_sample_site(&problem->grid, row, 0, 0).u,
                      .least_rate = row->diffusivity / (length * length) * row->capacity / 4,
                      .reaction = terms->sampled_rates, .diffusivity = terms->on_faces,
                      .depth = depth, .skips_vacant = moves, .wanted = field->wanted));
        field->has_wanted = true;
    }
    return FS_OK;
}

/* Names the first block's place at which the reaction failed, if any did. */
static fs_status blame_reaction(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    const fs_field *row = &solver->problem.model.fields[field->equation.row];
    const size_t end = (size_t)fs_end_of(fs_graded_slots(solver, 0));
    fs_block_terms *findings = calloc(end, sizeof *findings);
    const bool is_read =
        findings != NULL &&
        fs_device_read_reals(solver->device, field->findings, 0, end * FS_REALS_IN(fs_block_terms),
                             (double *)findings, NULL) == FS_OK;
    fs_status status = FS_OK;
    for (size_t slot = FS_FIRST_SLOT; is_read && status == FS_OK && slot < end; ++slot) {
        const fs_block_terms *found = &findings[slot];
        if (!isfinite(found->reaction)) {
            status =
                FS_REFUSE(error, "%s.reaction: is not finite at %s = %g, x = %g, y = %g, t = %g",
                          row->section, row->name, found->u, found->x, found->y,
                          solver->state.steps == 0 ? 0 : solver->terms_time);
        }
    }
    free(findings);
    return status;
}

bool fs_blame_terms(fs_solver *solver, fs_error *error)
{
    const fs_search nodes =
        fs_search_of(&solver->problem.grid, solver->state.shifted_cells, solver->terms_time);
    fs_status status = fs_check_terms(solver->problem.model.terms, nodes, 0, error);
    FOR_EACH_DEVICE_FIELD (field) {
        status = status == FS_OK && field->equation.has_rates ? blame_reaction(solver, field, error)
                                                              : status;
    }
    return status != FS_OK;
}
