/* The memory that a batch system allows. */
#include "support/support.h"

static void write_text(const char *folder, const char *name, const char *text)
{
    assert_ok(fs_make_folder(scratch(folder).text, &last_error));
    write_whole(fs_path_in(scratch(folder).text, "%s", name).text, text, strlen(text));
}

static double limit_for(const char *groups)
{
    write_text("proc", "cgroup", groups);
    return fs_group_memory(scratch("proc/cgroup").text, scratch("groups").text);
}

static void the_least_limit_of_a_group_and_its_parents_holds(void **state)
{
    (void)state;
    write_text("groups/job/step", "memory.max", "max\n");
    write_text("groups/job", "memory.max", "2000000\n");
    write_text("groups/job/small", "memory.max", "1000\n");
    write_text("groups/memory/slurm/job", "memory.limit_in_bytes", "3000000\n");
    assert_near(limit_for("0::/job/step\n"), 2e6, 0);
    assert_near(limit_for("0::/job/small\n"), 1e3, 0);
    assert_near(limit_for("5:cpu,cpuacct:/job\n4:memory:/slurm/job/task\n0::/\n"), 3e6, 0);
    assert_true(isinf(limit_for("0::/other\nnonsense\n")));
    write_text("groups", "memory.max", "500\n");
    assert_near(limit_for(""), 500, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_limit_of_a_group_and_its_parents_holds),
    };
    return RUN_TESTS(tests);
}
