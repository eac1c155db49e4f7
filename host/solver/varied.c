/* Keeps a landscape's terms on the device up to date with the grid and the time. */
#include "solver/internal.h"

#include <stdlib.h>

fs_scales fs_scales_of(const fs_solver *solver)
{
    return (fs_scales){solver->problem.grid.spacing, (double)solver->state.shifted_cells,
                       solver->units.density, solver->units.time / solver->units.density};
}

fs_status fs_varied_write(fs_solver *solver, fs_error *error)
{
    const fs_landscape *landscape = solver->problem.landscape;
    const fs_buffers *b = &solver->buffers;
    FS_TRY(fs_device_write(solver->device, b->code.memory, 0,
                           landscape->code.count * sizeof(fs_instruction), landscape->code.lines,
                           error));
    for (int k = 0; landscape->maps != NULL && k < landscape->maps->count; ++k) {
        const fs_map *map = &landscape->maps->items[k];
        FS_TRY(fs_device_write_reals(solver->device, b->numbers,
                                     fs_first_number_of(&landscape->graph, k), fs_map_size(map),
                                     map->numbers, error));
    }
    return FS_OK;
}

static fs_status write_walls(fs_solver *solver, double t, fs_error *error)
{
    const fs_landscape *landscape = solver->problem.landscape;
    const fs_search nodes = fs_search_of(&solver->problem.grid, solver->state.shifted_cells, t);
    const size_t length = (size_t)solver->species->law.wall_length;
    double *densities = calloc(FS_SIDES * length, sizeof *densities);
    if (densities == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const fs_search wall = fs_search_along(nodes, side);
        for (int k = 0; k < wall.columns * wall.rows; ++k) {
            const fs_site site = {wall.first_x + (wall.columns > 1) * k * wall.spacing,
                                  wall.first_y + (wall.rows > 1) * k * wall.spacing, 0, t};
            densities[side * length + (size_t)k] =
                fs_graph_at(&landscape->graph, landscape->walls[side], site) /
                solver->units.density;
        }
    }
    const fs_status status = fs_device_write_reals(solver->device, solver->buffers.walls, 0,
                                                   FS_SIDES * length, densities, error);
    free(densities);
    return status;
}

/* What depends on time alone goes into the law, and then costs the kernels nothing. */
static fs_law law_at(const fs_solver *solver, int species, const double *values, double t)
{
    const fs_landscape *landscape = solver->problem.landscape;
    const fs_varied_species *own = &landscape->species[species];
    const double unit = solver->units.density;
    fs_law law = fs_law_of(solver, species);
    const double diffusivity =
        (own->varies & FS_VARIED_DIFFUSIVITY) != 0 ? 1 : values[own->diffusivity_share];
    law.stefan *= (own->varies & FS_VARIED_KAPPA) != 0 ? 1 : values[own->kappa_share];
    law.diffusion_time /= diffusivity;
    law.peclet_per_speed /= diffusivity;
    law.held_left = values[landscape->walls[FS_LEFT]] / unit;
    law.held_right = values[landscape->walls[FS_RIGHT]] / unit;
    law.held_bottom = values[landscape->walls[FS_BOTTOM]] / unit;
    law.held_top = values[landscape->walls[FS_TOP]] / unit;
    if (own->kind == FS_SEASONAL) {
        const double above =
            fs_graph_at(&landscape->graph, own->rate, (fs_site){.u = unit, .t = t});
        const double below =
            fs_graph_at(&landscape->graph, own->rate, (fs_site){.u = -unit, .t = t});
        law.growth = (above - below) / (2 * unit) * solver->units.time;
        law.crowding = -(above + below) / (2 * unit) * solver->units.time;
    }
    return law;
}

static fs_status fill_layers(fs_solver *solver, int species, fs_error *error)
{
    const fs_varied_species *terms = &solver->problem.landscape->species[species];
    const fs_buffers *b = &solver->buffers;
    const int count = fs_graded_slots(solver, 0).count;
    for (int layer = 0; layer < terms->layers.count; ++layer) {
        FS_TRY(LAUNCH(fill_layer, fs_items(count), FORMULAS, .program = terms->of_layer[layer],
                      .layer = layer, .layer_count = terms->layers.count, .count = count,
                      .meshes = b->meshes, .maps = b->maps, .blocks = b->blocks,
                      .layers = solver->species[species].layers));
    }
    return FS_OK;
}

static fs_status find_faces(fs_solver *solver, int species, fs_error *error)
{
    const fs_population *own = &solver->species[species];
    const fs_buffers *b = &solver->buffers;
    for (int depth = 0; depth < solver->level_count; ++depth) {
        const fs_slots slots = solver->levels[depth].slots;
        FS_TRY(LAUNCH(find_faces, fs_items_at(slots.count, depth), FORMULAS,
                      .program = solver->problem.landscape->species[species].on_faces,
                      .slots = slots, .meshes = b->meshes, .maps = b->maps, .blocks = b->blocks,
                      .faces = own->faces, .findings = own->findings));
    }
    return FS_OK;
}

static bool changes_in_time(const fs_landscape *landscape, const fs_node *nodes, int count)
{
    bool changes = false;
    for (int k = 0; k < count; ++k) {
        changes = changes || fs_depends(&landscape->graph, nodes[k], FS_OF_T);
    }
    return changes;
}

fs_status fs_varied_move_to(fs_solver *solver, double t, fs_error *error)
{
    const fs_landscape *landscape = solver->problem.landscape;
    const fs_graph *graph = &landscape->graph;
    const bool is_new = solver->has_new_blocks;
    const fs_search nodes = fs_search_of(&solver->problem.grid, solver->state.shifted_cells, t);
    solver->terms_time = t;
    if (fs_landscape_check(landscape, nodes, solver->has_shifted ? 0 : FS_OF_PLACE, error) !=
        FS_OK) {
        return FS_FAILED;
    }
    solver->has_new_blocks = false;
    double values[graph->count];
    fs_graph_evaluate(graph, graph->count - 1, (fs_site){.t = t}, values);
    FS_TRY(fs_device_write_reals(solver->device, solver->buffers.numbers, 0, (size_t)graph->count,
                                 values, error));
    for (int species = 0; species < solver->problem.model.count; ++species) {
        const fs_varied_species *own = &landscape->species[species];
        solver->species[species].law = law_at(solver, species, values, t);
        FS_TRY(is_new ? fill_layers(solver, species, error) : FS_OK);
        if ((own->varies & FS_VARIED_DIFFUSIVITY) != 0 &&
            (is_new || changes_in_time(landscape, &own->diffusivity, 1))) {
            FS_TRY(find_faces(solver, species, error));
        }
    }
    return (solver->species->law.varies & FS_VARIED_WALLS) != 0 &&
                   (is_new || changes_in_time(landscape, landscape->walls, FS_SIDES))
               ? write_walls(solver, t, error)
               : FS_OK;
}

fs_status fs_varied_on_front(fs_solver *solver, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    for (int species = 0; species < solver->problem.model.count; ++species) {
        const fs_population *own = &solver->species[species];
        if ((own->law.varies & FS_VARIED_TERMS) != 0) {
            FS_TRY(LAUNCH(evaluate_on_front, fs_items(solver->state.front_points), FINEST, FORMULAS,
                          .species = own->law, .faces = own->faces,
                          .program = solver->problem.landscape->species[species].on_front,
                          .counts = b->counts, .links = b->links, .points = b->points,
                          .front_density = b->front_density, .front_terms = own->front_terms));
        }
    }
    return FS_OK;
}

/* Terms that stand still are surveyed once for the whole domain, and others for each new grid. */
fs_status fs_varied_survey(fs_solver *solver, int species, fs_error *error)
{
    const double of_tolerance = 4; /* a density is smoother than its terms */
    fs_population *own = &solver->species[species];
    if (!fs_law_varies_on_grid(&own->law)) {
        return FS_OK;
    }
    const fs_landscape *landscape = solver->problem.landscape;
    const fs_varied_species *terms = &landscape->species[species];
    const fs_species *sizes = &solver->problem.model.species[species];
    const bool moves =
        solver->problem.follows ||
        (terms->surveyed_rates.takes_place && changes_in_time(landscape, &terms->rate, 1)) ||
        (terms->on_faces.takes_place && changes_in_time(landscape, &terms->diffusivity, 1));
    const double length = fs_species_length(&solver->problem.grid, sizes);
    const fs_buffers *b = &solver->buffers;
    for (int depth = 0; (moves || !own->is_surveyed) && depth <= solver->top; ++depth) {
        const fs_mesh grid = solver->levels[depth].grid;
        FS_TRY(LAUNCH(survey_terms, fs_items_at(grid.x.blocks * grid.y.blocks, depth), FORMULAS,
                      .species = own->law,
                      .tolerance = of_tolerance * fs_smoothness_of(solver, species, 0).tolerance,
                      .cell_share = ldexp(solver->problem.grid.spacing, depth) / length,
                      .density = fs_sample_site(&solver->problem.grid, sizes, 0, 0).u,
                      .least_rate = sizes->diffusivity / (length * length) * sizes->capacity / 4,
                      .reaction = terms->surveyed_rates, .diffusivity = terms->on_faces,
                      .depth = depth, .skips_vacant = moves, .meshes = b->meshes, .maps = b->maps,
                      .contents = b->contents, .wanted = own->wanted));
    }
    own->is_surveyed = true;
    return FS_OK;
}

/* Names the first block's place at which the reaction failed, if any did. */
static fs_status blame_reaction(fs_solver *solver, int species, fs_error *error)
{
    const fs_slots slots = fs_graded_slots(solver, 0);
    fs_block_terms *findings = calloc((size_t)fs_end_of(slots), sizeof *findings);
    fs_status status = FS_OK;
    if (findings != NULL &&
        fs_device_read_reals(solver->device, solver->species[species].findings, 0,
                             (size_t)fs_end_of(slots) * FS_REALS_IN(fs_block_terms),
                             (double *)findings, NULL) == FS_OK) {
        for (const fs_block_terms *own = findings + slots.first;
             status == FS_OK && own < findings + fs_end_of(slots); ++own) {
            status =
                isfinite(own->reaction)
                    ? FS_OK
                    : FS_REFUSE(error,
                                "%s.reaction: is not finite at %s = %g, x = %g, y = %g, t = %g",
                                species == FS_INSIDE ? "model" : "outside",
                                species == FS_INSIDE ? "u" : "v", own->u, own->x, own->y,
                                solver->state.steps == 0 ? 0 : solver->terms_time);
        }
    }
    free(findings);
    return status;
}

bool fs_varied_blame(fs_solver *solver, fs_error *error)
{
    fs_status status = fs_landscape_check(
        solver->problem.landscape,
        fs_search_of(&solver->problem.grid, solver->state.shifted_cells, solver->terms_time), 0,
        error);
    for (int species = 0; status == FS_OK && species < solver->problem.model.count; ++species) {
        status = fs_law_has_rates(&solver->species[species].law)
                     ? blame_reaction(solver, species, error)
                     : FS_OK;
    }
    return status != FS_OK;
}
