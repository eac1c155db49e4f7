/* What differs between the species. */
#include "solver/internal.h"

fs_law fs_law_of(const fs_solver *solver, int species)
{
    const fs_model *model = &solver->problem.model;
    const fs_species *own = &model->species[species];
    const fs_wall *walls = solver->problem.grid.walls;
    const double h = solver->problem.grid.spacing;
    const fs_units unit = solver->units;
    const double speed_unit = unit.length / unit.time;
    const fs_landscape *landscape = solver->problem.landscape;
    const int varies = landscape == NULL ? 0 : landscape->species[species].varies;
    return (fs_law){.front_density = model->uf / unit.density,
                    .tension = model->gamma / h / unit.density,
                    .stefan = own->kappa / h * unit.density / speed_unit,
                    .growth = own->growth * unit.time,
                    .crowding = own->growth * unit.time * unit.density / own->capacity,
                    .held_left = walls[FS_LEFT].density / unit.density,
                    .held_right = walls[FS_RIGHT].density / unit.density,
                    .held_bottom = walls[FS_BOTTOM].density / unit.density,
                    .held_top = walls[FS_TOP].density / unit.density,
                    .diffusion_time = h * h / own->diffusivity / unit.time,
                    .peclet_per_speed = h / own->diffusivity * speed_unit,
                    .jump_rise = own->table == NULL ? 0 : own->table->jump_rise,
                    .outside = species,
                    .has_partner = model->count > 1,
                    .typed = own->table == NULL ? 0 : own->table->typed,
                    .varies = varies,
                    .wall_length = (varies & FS_VARIED_WALLS) == 0
                                       ? 0
                                       : (int)fmax(solver->grid.x.nodes, solver->grid.y.nodes)};
}

fs_sizes fs_sizes_of(const fs_solver *solver, int species)
{
    const fs_species *own = &solver->problem.model.species[species];
    const fs_sizes *last = &solver->state.sizes[species];
    return last->diffusivity > 0
               ? *last
               : (fs_sizes){own->diffusivity, 0, fabs(own->kappa), own->diffusivity};
}

static fs_range densities_of(const fs_solver_state *state, int species)
{
    return species == FS_INSIDE ? (fs_range){state->u_min, state->u_max}
                                : (fs_range){state->v_min, state->v_max};
}

static double reaction_slope(const fs_solver *solver, int species)
{
    const fs_problem *problem = &solver->problem;
    const fs_species *own = &problem->model.species[species];
    const fs_range u = densities_of(&solver->state, species);
    if (isnan(u.low)) {
        return 0;
    }
    if (problem->landscape != NULL && problem->landscape->species[species].kind != FS_STEADY) {
        return solver->state.sizes[species].slope;
    }
    return own->table != NULL ? fs_table_reaction_slope(own->table, u.low, u.high)
                              : fabs(own->growth) * fmax(fabs(1 - 2 * u.low / own->capacity),
                                                         fabs(1 - 2 * u.high / own->capacity));
}

double fs_present_diffusivity(const fs_solver *solver, int species)
{
    const fs_range u = densities_of(&solver->state, species);
    const fs_table *table = isnan(u.low) ? NULL : solver->problem.model.species[species].table;
    return fs_sizes_of(solver, species).diffusivity * fs_table_motility(table, u.low, u.high);
}

fs_species fs_present_species(const fs_solver *solver, int species)
{
    fs_species own = solver->problem.model.species[species];
    own.diffusivity = fs_sizes_of(solver, species).diffusivity;
    own.growth = reaction_slope(solver, species);
    return own;
}

/* A coarse level may err by a 240th of this, and the finest errs by some 0.02 (h / length)^2. */
fs_smoothness fs_smoothness_of(const fs_solver *solver, int species, double largest_potential)
{
    const double of_square = 0.5;
    const double round_off =
        solver->device->backend.is_double ? 1e-12 : 5e-5; /* in the marks' tests */
    const double least_share = 1e-8; /* of the largest potential: growth can make that count */
    const fs_problem *problem = &solver->problem;
    const double cells =
        fs_species_length(&problem->grid, &problem->model.species[species]) / problem->grid.spacing;
    const double most = 1e-3; /* where the finest level does not resolve that length */
    return (fs_smoothness){fmax(fmin(of_square / (cells * cells), most), round_off),
                           least_share * fabs(largest_potential) / solver->units.density};
}

/* The scheme may undershoot by 1% of the range next to a front, which is no fault of the model. */
static fs_status check_range(const fs_solver *solver, int species, fs_error *error)
{
    const double least_potential = solver->least_potentials[species];
    const double most_potential = solver->most_potentials[species];
    const fs_table *table = solver->problem.model.species[species].table;
    if (table == NULL) {
        return FS_OK;
    }
    const fs_solver_state *state = &solver->state;
    const double slack = 0.01 * (most_potential - least_potential) + 1e-12 * table->unit;
    const double rounding = 1e-6 * table->unit; /* of single precision */
    const bool is_below = least_potential < fs_table_potential(table, table->low.density) - slack ||
                          state->front_u_min < table->low.density - rounding;
    const bool is_above = most_potential > fs_table_potential(table, table->high.density) +
                                               (table->high.reason[0] == '\0' ? 0 : slack) ||
                          state->front_u_max > table->high.density + rounding;
    if (!is_below && !is_above) {
        return FS_OK;
    }
    const fs_limit *limit = is_above ? &table->high : &table->low;
    return limit->reason[0] == '\0'
               ? FS_FAIL(error, "the density blew up after t = %g: it has passed %g", state->t,
                         limit->density)
               : FS_FAIL(error, "after t = %g the density%s passed %g, beyond which %s", state->t,
                         is_below && state->front_u_min < limit->density - rounding
                             ? " on the front, uf - gamma K,"
                             : "",
                         limit->density, limit->reason);
}

fs_status fs_check_ranges(const fs_solver *solver, fs_error *error)
{
    for (int species = 0; species < solver->problem.model.count; ++species) {
        FS_TRY(check_range(solver, species, error));
    }
    return FS_OK;
}
