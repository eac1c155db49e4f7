/* Linear theory of typed terms and of two species. */
#include "support/models.h"

/* The member of what `wave` prints or, with a wave number, of what `dispersion` prints. */
static double theory(const char *keys, double q, const char *member)
{
    fs_case *settings = case_of("%s", keys);
    char *text = NULL;
    assert_ok(q > 0 ? fs_case_dispersion(settings, &q, 1, &text, &last_error)
                    : fs_case_wave(settings, &text, &last_error));
    cJSON *row = cJSON_Parse(text);
    const cJSON *item = cJSON_GetObjectItem(row, member);
    const double value = cJSON_GetNumberValue(cJSON_IsArray(item) ? item->child : item);
    cJSON_Delete(row);
    fs_text_free(text);
    fs_case_free(settings);
    return value;
}

static void speeds_and_rates_match_the_reference(void **state)
{
    (void)state;
    for (size_t k = 0; k < MODEL_ROWS; ++k) {
        const model_row row = model_row_at(k);
        assert_relative(theory(row.keys, row.q, "speed"), row.speed, 1e-7);
        assert_relative(theory(row.keys, row.q, "omega"), row.omega, 1e-7);
    }
}

static void the_allee_wave_has_its_exact_speed(void **state)
{
    (void)state;
    assert_relative(
        theory("constants.a=0.2; uf=0.3; kappa=(1 - 2*a)/0.21; reaction=u*(1-u)*(u-a)", 0, "speed"),
        0.6 / sqrt(2), 1e-7);
}

static void a_rate_may_be_complex(void **state)
{
    (void)state;
    assert_near(theory("kappa=-1.05; uf=0.1; gamma=0.5", 1, "omega"), -2.6953, 1e-4);
    assert_near(theory("kappa=-1.05; uf=0.1; gamma=0.5", 1, "omega_imag"), 1.5449, 1e-4);
}

/* The reference is Chebyshev collocation on a length of 30. */
static void the_wave_is_stable_in_one_dimension(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        double rate;
    } waves[] = {{"kappa=20", -0.79712},   {"kappa=1", -0.89171},    {"kappa=0.1", -0.89696},
                 {"kappa=-0.3", -0.90484}, {"kappa=-0.7", -0.93413}, {"kappa=-0.9", -0.97117}};
    for (size_t k = 0; k < FS_LENGTH(waves); ++k) {
        assert_near(theory(waves[k].keys, 0, "omega_1d"), waves[k].rate, 1e-3);
    }
}

static void answers_are_in_the_models_units(void **state)
{
    (void)state;
    assert_relative(theory("kappa=400/50; diffusivity=400; growth=0.25; capacity=50; motility=u/50",
                           0, "speed"),
                    10 * theory("kappa=1; motility=u", 0, "speed"), 1e-7);
}

static void bad_models_are_refused_by_key(void **state)
{
    (void)state;
    assert_refused(try_case("kappa=1; motility=u - 0.2"), "model.motility");
    assert_refused(try_case("kappa=1; motility=1/u"), "model.motility");
    assert_refused(try_case("kappa=1; reaction=sqrt(u - 0.5)"), "model.reaction");
    assert_refused(try_case("kappa=1; reaction=u*(2 - u)"), "capacity");
    assert_refused(try_case("kappa=-0.5; uf=0.1; gamma=-0.1"), "q^3");
    assert_refused(try_case("kappa=0.1; outside.kappa=0.5; uf=0.1; gamma=-0.1"), "q^3");
    assert_refused(try_case("kappa=1; outside.growth=2"), "outside.kappa");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(speeds_and_rates_match_the_reference),
        cmocka_unit_test(the_allee_wave_has_its_exact_speed),
        cmocka_unit_test(a_rate_may_be_complex),
        cmocka_unit_test(the_wave_is_stable_in_one_dimension),
        cmocka_unit_test(answers_are_in_the_models_units),
        cmocka_unit_test(bad_models_are_refused_by_key),
    };
    return RUN_TESTS(tests);
}
