/* Keeps the terms on the device up to date with the grid and the time. */
#include "solver/internal.h"

#include <stdlib.h>

fs_scales fs_scales_of(const fs_solver *solver, const fs_device_field *field)
{
    return (fs_scales){solver->problem.grid.spacing, (double)solver->state.shifted_cells,
                       field->unit, solver->units.time / field->unit, fs_plane_nodes(solver)};
}

void fs_set_floors(const fs_solver *solver, double *variables)
{
    for (int row = 0; row < solver->problem.model.count; ++row) {
        variables[FS_VARIABLE_FLOOR + row] = solver->state.fields[row].is_signed ? -INFINITY : 0;
    }
}

/* A field that diffuses far in a step needs all its coarse nodes, or its cycles stall. */
static bool seals_walls(const fs_solver *solver, int row)
{
    const double farthest = 10; /* cells */
    const double dt = solver->terms_time - solver->state.t;
    return solver->problem.shore != NULL && !solver->problem.model.fields[row].is_steady &&
           !(fs_present_diffusivity(solver, row) * dt >
             pow(farthest * solver->problem.grid.spacing, 2));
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
    const double density = solver->fields[row].unit;
    const double speed_unit = unit.length / unit.time;
    const double kappa = field->kappa * (terms->has_varied_kappa ? 1 : values[terms->kappa_share]);
    const double diffusivity =
        field->diffusivity * ((terms->has_faces && !terms->is_level) || field->is_immobile
                                  ? 1
                                  : values[terms->diffusivity_share]);
    return (fs_equation){.on_front = field->on_front / density,
                         .tension = field->is_declared ? 0 : model->gamma / h / density,
                         .stefan = kappa / h * density / speed_unit,
                         .growth = values[terms->linear] * unit.time,
                         .crowding = values[terms->crowding] * unit.time * density,
                         .diffusion_time = h * h / diffusivity / unit.time,
                         .peclet_per_speed = h / diffusivity * speed_unit,
                         .per_speed = 1 / speed_unit,
                         .jump_rise = field->table == NULL ? 0 : field->table->jump_rise,
                         .side = field->side,
                         .row = row,
                         .rows = model->count,
                         .wall_length = fs_wall_length(solver, terms),
                         .is_alone = fs_moves_front_alone(model),
                         .has_front_law = fs_has_front_law(field),
                         .is_coupled = model->is_coupled,
                         .is_immobile = field->is_immobile,
                         .has_rates = terms->has_rates,
                         .has_faces = terms->has_faces,
                         .has_motility = terms->has_motility,
                         .has_front_terms = terms->has_rates || terms->has_varied_kappa,
                         .has_resistances = terms->has_faces && terms->on_faces.takes_place,
                         .seals_walls = seals_walls(solver, row),
                         .is_held_ashore = terms->is_held[FS_ON_OBSTACLES],
                         .is_level = terms->is_level,
                         .has_diagonal = terms->has_motility};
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
            potentials[side * length + k] = fs_table_potential(row->table, density) / field->unit;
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

fs_status fs_find_faces(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    const fs_field_terms *terms = fs_terms_of(solver, field);
    for (int depth = 0; depth < solver->level_count; ++depth) {
        const fs_slots slots = solver->levels[depth].slots;
        FS_TRY(LAUNCH(find_faces, fs_items_at(slots.count, depth), OWN_LEVELS, FORMULAS,
                      .program = terms->on_faces, .slots = slots, .field = field->equation,
                      OPENNESS, .table = field->table,
                      .has_factors = terms->coupled.has_field_factor && depth <= solver->top,
                      .mean_kind = terms->coupled.mean, .planes = solver->planes,
                      .faces = field->faces, .findings = field->findings));
    }
    return FS_OK;
}

static fs_status move_field_to(fs_solver *solver, fs_device_field *field, double t,
                               const double *values, fs_error *error)
{
    const int has_sealed = field->equation.seals_walls;
    field->equation = equation_of(solver, fs_row_of(solver, field), values);
    const fs_field_terms *terms = fs_terms_of(solver, field);
    const int count = fs_graded_slots(solver, 0).count;
    for (int k = 0; k < terms->layers.count && is_stale(solver, terms->layers.nodes[k]); ++k) {
        FS_TRY(LAUNCH(fill_layer, fs_items(count), BLOCKS, FORMULAS, .program = terms->of_layer[k],
                      .layer = k, .count = count, .layers = field->layers));
    }
    if (terms->has_faces && !terms->coupled.has_field_factor &&
        (solver->has_new_blocks || field->equation.seals_walls != has_sealed ||
         is_stale(solver, terms->walls[FS_ON_OBSTACLES]) ||
         (!terms->is_level && is_stale(solver, terms->diffusivity)))) {
        FS_TRY(fs_find_faces(solver, field, error));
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
    double variables[FS_VARIABLES] = {0};
    fs_set_floors(solver, variables);
    fs_graph_evaluate_with(graph, graph->count - 1, (fs_site){.t = t}, variables, values);
    if (solver->kernels == FS_GENERAL_KERNELS &&
        (!solver->has_terms || (terms->depends & FS_OF_T) != 0 || terms->measures.name_time)) {
        FS_TRY(fs_device_write_reals(solver->device, solver->numbers, 0, (size_t)graph->count,
                                     values, error));
    }
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(move_field_to(solver, field, t, values, error));
    }
    solver->has_terms = true;
    solver->has_new_blocks = false;
    return FS_OK;
}

bool fs_terms_need_levels(const fs_field_terms *terms)
{
    return terms->sampled_faces.takes_place || terms->sampled_rates.takes_place;
}

/* Terms that stand still are marked once for the whole domain, and others for each new grid. */
fs_status fs_mark_rough_terms(fs_solver *solver, fs_device_field *field, fs_error *error)
{
    const fs_problem *problem = &solver->problem;
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_field *row = &problem->model.fields[field->equation.row];
    const fs_field_terms *terms = row->terms;
    const bool moves =
        problem->follows ||
        (terms->sampled_rates.takes_place && fs_depends(graph, terms->reaction, FS_OF_T)) ||
        (terms->sampled_faces.takes_place && terms->faces_move);
    const bool is_due = fs_terms_need_levels(terms) && (moves || !field->has_wanted);
    const double length = fs_field_length(&problem->grid, row);
    const double tolerance = fs_smoothness_of(solver, field->equation.row, 0).term_tolerance;
    for (int depth = 0; is_due && depth <= solver->top; ++depth) {
        const fs_mesh grid = solver->levels[depth].grid;
        FS_TRY(LAUNCH(mark_rough_terms, fs_items_at(grid.x.blocks * grid.y.blocks, depth), LEVELS,
                      FORMULAS, .side = row->side, .tolerance = tolerance,
                      .cell_share = ldexp(problem->grid.spacing, depth) / length,
                      .density = fs_sample_site(&problem->grid, row, 0, 0).u,
                      .least_rate = row->diffusivity / (length * length) * row->capacity / 4,
                      .reaction = terms->sampled_rates, .diffusivity = terms->sampled_faces,
                      .depth = depth, .skips_vacant = moves, .wanted = field->wanted));
        field->has_wanted = true;
    }
    return FS_OK;
}
