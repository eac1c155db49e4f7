/* What a step of the tumour of two steady fields costs, over one of the paper's model on the same
 * disc, on the CPU path. */
#include "support/support.h"

#include "base/statistics.h"

#define DISC "kappa=1; shape=disc; radius=3.3; end=0.3;"
#define PAPER DISC "density=0.6*(1 - r^2/3.3^2);"
#define TUMOUR                                                                                     \
    DISC "steady=true; gamma=-1; reaction=2*(c - 0.5); fields.c=inside; c.steady=true; "           \
         "c.reaction=-c; c.on_front=1; lobes=4; amplitude=0.05;"

typedef struct {
    double seconds, cycles;
} step_cost;

static step_cost cost_of(const char *keys, int size)
{
    fs_simulation *run = finish(start(test_device(CPU_DOUBLE), "%s spacing=10/%d", keys, size));
    const fs_solver_state *state = fs_solver_current(run->solver);
    const step_cost cost = {run->solve_seconds / (double)state->steps,
                            (double)state->cycles / (double)state->steps};
    fs_simulation_free(run);
    return cost;
}

static void time_steps(void **state)
{
    (void)state;
    printf("| size | time of a step, over the paper's | cycles a step |\n| --- | --- | --- |\n");
    for (int size = 256; size <= 2048; size *= 2) {
        double ratios[3];
        step_cost tumour = {0};
        for (size_t pair = 0; pair < FS_LENGTH(ratios); ++pair) {
            tumour = cost_of(TUMOUR, size);
            ratios[pair] = tumour.seconds / cost_of(PAPER, size).seconds;
        }
        printf("| %d | %.1f | %.1f |\n", size, fs_median(ratios, FS_LENGTH(ratios)), tumour.cycles);
        fflush(stdout);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(time_steps)};
    return RUN_TESTS(tests);
}
