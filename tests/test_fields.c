/* The solver takes any table of fields: any number on either side of the front, in any order. */
#include "support/support.h"

#include "model/terms.h"
#include "solver/solver.h"

typedef struct {
    int side;
    fs_field_texts texts;
} table_row;

/* A lobed disc, on which each field starts with a jump. */
static fs_status give_row(void *context, int j, double *phi, double *const *potentials,
                          fs_error *error)
{
    (void)error;
    const fs_problem *problem = context;
    for (int i = 0; i < fs_grid_nx(&problem->grid); ++i) {
        const double x = i * problem->grid.spacing - 4.1;
        const double y = j * problem->grid.spacing - 2.9;
        phi[i] = hypot(x, y) - 1.3 - 0.1 * cos(3 * atan2(y, x) + 1);
        for (int row = 0; row < problem->model.count; ++row) {
            const fs_field *field = &problem->model.fields[row];
            potentials[row][i] =
                fs_table_potential(field->table, field->side == FS_INSIDE ? 0.8 : 0.5);
        }
    }
    return FS_OK;
}

static fs_solver_state run_table(int device, const table_row *const *rows, int count)
{
    const double end = 0.25;
    fs_problem problem = {
        .model = {.count = count, .gamma = -0.02},
        .grid = {.cells_x = 200,
                 .cells_y = 131,
                 .spacing = 0.05,
                 .walls = {FS_WALL_HELD, FS_WALL_NO_FLUX, FS_WALL_PERIODIC, FS_WALL_PERIODIC}},
        .most_uniform = 2,
        .max_step = INFINITY,
        .home = NAN,
        .imbalance = 1};
    fs_field_texts texts[FS_MOST_FIELDS];
    for (int row = 0; row < count; ++row) {
        problem.model.fields[row] = (fs_field){"u", "model", rows[row]->side, .on_front = 0.1};
        texts[row] = rows[row]->texts;
    }
    fs_warnings warnings = {0};
    assert_ok(fs_terms_read(&problem.model, texts, FS_NUMBER_SCOPE, NULL, &last_error));
    assert_ok(fs_terms_measure(&problem, &last_error));
    assert_ok(fs_terms_tabulate(&problem.model, &warnings, &last_error));
    assert_ok(fs_terms_compile(&problem, &last_error));
    fs_solver *solver = NULL;
    assert_ok(fs_solver_create(&problem, test_device(device), &solver, &last_error));
    assert_ok(fs_solver_load(solver, &(fs_row_source){.context = &problem, .give_row = give_row},
                             &last_error));
    assert_ok(fs_solver_start(solver, &last_error));
    while (fs_solver_current(solver)->t < end) {
        assert_ok(fs_solver_step(solver, end, &last_error));
    }
    const fs_solver_state state = *fs_solver_current(solver);
    fs_solver_free(solver);
    fs_terms_release(problem.model.terms);
    return state;
}

static const table_row whole = {FS_INSIDE,
                                {{"0.3"}, "1.5", "1", "1", "1", NULL, NULL, {0}, NULL, NULL}};
static const table_row part = {FS_INSIDE,
                               {{"0.3"}, "1.5/15", "1", "1", "1", NULL, NULL, {0}, NULL, NULL}};
static const table_row porous = {
    FS_INSIDE, {{"0"}, "0.5", "1", "1", "1", "u*(1 - u^2)", "0.2 + 0.8*u", {0}, NULL, NULL}};
static const table_row rival = {FS_OUTSIDE,
                                {{"0.7"}, "0.2", "1", "1", "1", NULL, NULL, {0}, NULL, NULL}};
static const table_row varied = {
    FS_OUTSIDE,
    {{"0.2 + y/20"}, "0.01*x", "1 + sin(x)/4", "1", "1", "u*(cos(x) - u)", NULL, {0}, NULL, NULL}};

static void copies_that_share_kappa_move_the_front_as_one_does(void **state)
{
    (void)state;
    const table_row *rows[FS_MOST_FIELDS];
    for (int row = 0; row < FS_MOST_FIELDS; ++row) {
        rows[row] = row == 5 ? &rival : &part;
    }
    const fs_solver_state two = run_table(CPU_DOUBLE, (const table_row *[]){&whole, &rival}, 2);
    const fs_solver_state many = run_table(CPU_DOUBLE, rows, FS_MOST_FIELDS);
    assert_true(two.area > 6);
    assert_relative(many.area, two.area, 1e-7);
    assert_relative(many.fields[5].mass, two.fields[1].mass, 1e-7);
    assert_relative(many.fields[15].mass, two.fields[0].mass, 1e-7);
    assert_near(many.balance.share, 0, 1e-3);
}

static void the_order_of_the_rows_does_not_matter(void **state)
{
    (void)state;
    const table_row *const forward[] = {&whole, &porous, &varied, &rival};
    const table_row *const backward[] = {&rival, &varied, &porous, &whole};
    const fs_solver_state first = run_table(CPU_DOUBLE, forward, 4);
    const fs_solver_state second = run_table(CPU_DOUBLE, backward, 4);
    const fs_solver_state on_device = run_table(OPENCL_DOUBLE, backward, 4);
    assert_int_equal(second.steps, first.steps);
    assert_relative(second.area, first.area, 1e-7);
    assert_near(first.balance.share, 0, 1e-3);
    for (int row = 0; row < 4; ++row) {
        assert_relative(second.fields[3 - row].mass, first.fields[row].mass, 1e-7);
        assert_near(on_device.fields[row].mass, second.fields[row].mass, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_that_share_kappa_move_the_front_as_one_does),
        cmocka_unit_test(the_order_of_the_rows_does_not_matter),
    };
    return RUN_TESTS(tests);
}
