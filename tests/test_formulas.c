/* Formulas of place and time: the graph and the kernels against the C library, and their ranges. */
#include "support/support.h"

#include "formula/sampler.h"
#include "solver/internal.h"

static const char *const formulas[] = {
    "-x^2 + 2^-y*3 - -y",
    "2^y^0.5/x/2",
    "x**3 - x^-2 + (y - 3)^5 + (-1)^floor(x)",
    "sqrt(x) + cbrt(y - 1) + hypot(x, y)",
    "exp(-9*x) + expm1(x/99) + log(x) + log1p(y) + log2(x) + log10(x)",
    "sin(40*x) + cos(40*y) + tan(x/3)",
    "asin(x/4) + acos(y/3 - 0.3) + atan(9*x - 9) + atan2(y - 1, x - 2)",
    "sinh(x) - cosh(y) + tanh(50*(x - 2)) + sech(x)",
    "asinh(x - 2) + acosh(1 + x) + atanh(x/4)",
    "erf(2*x - 4) + erfc(3*y - 2)",
    "abs(x - 2) + sign(y - 1) + fabs(y)",
    "floor(x) + ceil(y) + round(x - 2) + rint(y) + trunc(x - 2)",
    "mod(x - 2, 0.7) + rem(x - 2, 0.7) + mod(y, -0.3)",
    "min(x, y, 1.5) + max(x, y) + clip(x, 1, 2) + sum(x, y, 1) + avg(x, y)",
    "(1 < x <= 2) + (x != y) + (x == x) + (y >= 1)",
    "(x > 1 and y > 1 and x < 3) + (x < 1 or y < 1) + (not x > 2)",
    "x < 1 ? y : x < 2 ? 2*y : if(y > 1, pi, e)",
    "heaviside(x - 2) + heaviside(0*x) + heaviside(0*x, 3) + np.exp(y)"};

static const fs_scope scope = {"a formula", .inputs = FS_OF_PLACE | FS_OF_T};

static fs_node read_into(fs_graph *graph, const char *text)
{
    fs_graph_free(graph);
    fs_node node = 0;
    assert_ok(fs_graph_begin(graph, NULL, &last_error));
    assert_ok(fs_parse(graph, text, &scope, &node, &last_error));
    return node;
}

static void the_graph_agrees_with_the_c_library_and_lies_within_its_ranges(void **state)
{
    (void)state;
    static fs_graph graph;
    static fs_range ranges[FS_MOST_NODES];
    uint64_t seed = 1;
    for (size_t k = 0; k < FS_LENGTH(formulas); ++k) {
        fs_formula formula;
        assert_ok(fs_formula_read(formulas[k], &scope, NULL, &formula, &last_error));
        const fs_node node = read_into(&graph, formulas[k]);
        int enclosed = 0;
        for (int trial = 0; trial < 300; ++trial) {
            const double at[] = {0.3 + 3 * random_share(&seed), 0.3 + 2 * random_share(&seed)};
            const double value = fs_graph_at(&graph, node, (fs_site){.x = at[0], .y = at[1]});
            assert_near(value, fs_formula_at(&formula, (fs_site){.x = at[0], .y = at[1]}),
                        1e-12 * (1 + fabs(value)));
            const double reach = 0.25 * random_share(&seed);
            fs_graph_enclose(&graph, node, (fs_site){.x = at[0] - reach, .y = at[1] - reach / 2},
                             (fs_site){.x = at[0] + reach / 3, .y = at[1] + reach}, NULL, ranges);
            assert_false(ranges[node].low > value + 1e-12 || ranges[node].high < value - 1e-12);
            enclosed += !isnan(ranges[node].low);
        }
        assert_true(enclosed > 100);
        fs_formula_free(&formula);
    }
}

static void spans_of_a_row_have_the_bits_of_single_nodes(void **state)
{
    (void)state;
    enum { COLUMNS = 203 };
    const double spacing = 0.017;
    const double untouched = -7;
    uint64_t seed = 2;
    for (size_t k = 0; k < FS_LENGTH(formulas) + 3; ++k) {
        const char *text = k < 3 ? (const char *[]){"2", "x", "y"}[k] : formulas[k - 3];
        fs_formula formula;
        fs_sampler sampler;
        assert_ok(fs_formula_read(text, &scope, NULL, &formula, &last_error));
        assert_ok(fs_sampler_begin(&formula, COLUMNS, spacing, &sampler, &last_error));
        for (int j = 0; j < 150; j += 7) {
            const int first = (int)(COLUMNS * random_share(&seed));
            const int end = first + 1 + (int)((COLUMNS - first) * random_share(&seed));
            double row[COLUMNS];
            for (int i = 0; i < COLUMNS; ++i) {
                row[i] = untouched;
            }
            fs_sample_span(&sampler, j, first, end, row);
            for (int i = 0; i < COLUMNS; ++i) {
                const fs_site site = {.x = i * spacing, .y = j * spacing};
                const double wanted =
                    i >= first && i < end ? fs_formula_at(&formula, site) : untouched;
                assert_true(row[i] == wanted || (isnan(row[i]) && isnan(wanted)));
            }
        }
        fs_sampler_free(&sampler);
        fs_formula_free(&formula);
    }
}

/* The term is the reaction's one layer, which the solver has stored. The error may be that share of
 * the value, plus as much of `least`. */
static void check_on_device(int which, const char *text, double tolerance, double least)
{
    static double stored[FS_BLOCK][FS_BLOCK];
    enum { NODES = 21 };
    const double h = 0.1403;
    fs_simulation *simulation =
        start(test_device(which),
              "shape=everywhere; spacing=%g; width=%g; height=%g; reaction=u*(x*y > 0 ? %s : 0)", h,
              (NODES - 1) * h, (NODES - 1) * h, text);
    const fs_solver *solver = simulation->solver;
    assert_ok(fs_device_read_reals(solver->device, solver->fields->layers,
                                   (size_t)FS_FIRST_SLOT * FS_BLOCK_NODES, FS_BLOCK_NODES,
                                   &stored[0][0], &last_error));
    fs_formula formula;
    assert_ok(fs_formula_read(text, &scope, NULL, &formula, &last_error));
    for (int j = 1; j < NODES; ++j) {
        for (int i = 1; i < NODES; ++i) {
            const double exact = fs_formula_at(&formula, (fs_site){.x = i * h, .y = j * h});
            if (!(fabs(stored[j][i] - exact) <= tolerance * (least + fabs(exact)))) {
                fail_msg("%s is %.17g, not %.17g", text, stored[j][i], exact);
            }
        }
    }
    fs_formula_free(&formula);
    fs_simulation_free(simulation);
}

static void the_kernels_agree_with_the_c_library(void **state)
{
    (void)state;
    for (size_t k = 0; k < FS_LENGTH(formulas); ++k) {
        check_on_device(CPU_DOUBLE, formulas[k], 1e-13, 1);
        check_on_device(CPU_SINGLE, formulas[k], 3e-5, 1);
    }
}

static void functions_keep_their_digits_near_zero(void **state)
{
    (void)state;
    static const char *const functions[] = {"sin",   "tan",   "asin",  "atan",  "sinh", "tanh",
                                            "asinh", "atanh", "expm1", "log1p", "erf",  "cbrt"};
    for (size_t k = 0; k < 2 * FS_LENGTH(functions); ++k) {
        char text[64];
        fs_format(text, sizeof text, "%s(%s*x*10^(-4*y))", functions[k / 2],
                  k % 2 == 0 ? "0.3" : "-0.3");
        check_on_device(CPU_DOUBLE, text, 2e-14, 0);
        check_on_device(CPU_SINGLE, text, 1e-5, 0);
    }
}

/* Each is u (1 - u^2) in disguise: by 300 nested choices, and by more shared parts than there are
 * registers. */
static void a_long_reaction_of_the_density_runs(void **state)
{
    (void)state;
    static char texts[3][FS_LONGEST_FORMULA] = {"u*(1 - u^2)", "", "u*(1 - u^2)*(1"};
    for (int k = 1; k <= 300; ++k) {
        fs_append(texts[1], sizeof *texts, "u < %g ? (u + %d - %d)*(1 - u^2) : ", k / 300.0, k, k);
    }
    fs_append(texts[1], sizeof *texts, "0");
    for (int k = 0; k < 80; ++k) {
        fs_append(texts[2], sizeof *texts, "%s + sin(u/%d)^2", k == 40 ? ")/(1" : "", 1 + k % 40);
    }
    fs_append(texts[2], sizeof *texts, ")");
    double masses[3];
    for (int k = 0; k < 3; ++k) {
        fs_case *settings = case_of("kappa=1; shape=disc; radius=2; spacing=0.25; end=0.5");
        fs_simulation *simulation = NULL;
        assert_ok(fs_case_set(settings, "model.reaction", texts[k], &last_error));
        assert_ok(
            fs_simulation_create(settings, test_device(CPU_DOUBLE), &simulation, &last_error));
        masses[k] = value_of(finish(simulation), "mass");
        assert_relative(masses[k], masses[0], 1e-6);
        fs_simulation_free(simulation);
        fs_case_free(settings);
    }
}

static void switches_are_found_however_brief(void **state)
{
    (void)state;
    static fs_graph graph;
    fs_node last = read_into(&graph, "abs(t - 0.7) < 1e-9");
    assert_near(fs_graph_next_switch(&graph, last, 0.1, 5), 0.7 - 1e-9, 1e-12);
    assert_near(fs_graph_next_switch(&graph, last, 0.7, 5), 0.7 + 1e-9, 1e-12);
    assert_true(isinf(fs_graph_next_switch(&graph, last, 0.71, 5)));
    last = read_into(&graph, "mod(t, 3) < 0.001");
    assert_near(fs_graph_next_switch(&graph, last, 0.1, 50), 3, 1e-11);
    last = read_into(&graph, "(t - t < 0) + (sin(t) > 0.999999)");
    assert_true(fs_graph_next_switch(&graph, last, 0.1, FS_PI / 2) < FS_PI / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_graph_agrees_with_the_c_library_and_lies_within_its_ranges),
        cmocka_unit_test(spans_of_a_row_have_the_bits_of_single_nodes),
        cmocka_unit_test(the_kernels_agree_with_the_c_library),
        cmocka_unit_test(functions_keep_their_digits_near_zero),
        cmocka_unit_test(a_long_reaction_of_the_density_runs),
        cmocka_unit_test(switches_are_found_however_brief),
    };
    return RUN_TESTS(tests);
}
