/* The memory limit of a batch job or a container, on folders laid out as the kernel lays out its cgroups. */
#include "base/memory.h"
#include "tests/files/scratch.h"

#include <sys/stat.h>

static void make_folders(const char *const *paths)
{
    for (; *paths; paths++)
        assert_int_equal(mkdir(*paths, S_IRWXU), 0);
}

static double limit_of(const char *membership)
{
    return memory_cgroup_limit(write_text("cgroup", membership), ".");
}

static void the_least_limit_above_the_process_holds(void **state)
{
    (void)state;
    make_folders((const char *[]){"slurm", "slurm/job_7", "slurm/job_7/step_batch", NULL});
    write_text("slurm/memory.max", "8000000000\n");
    write_text("slurm/job_7/memory.max", "2000000000\n");
    write_text("slurm/job_7/step_batch/memory.max", "max\n");
    assert_true(limit_of("0::/slurm/job_7/step_batch\n") == 2e9);
    assert_true(limit_of("0::/slurm/job_8\n") == 8e9);
    assert_true(isinf(limit_of("0::/\n")));
}

static void version_1_is_read_too(void **state)
{
    (void)state;
    make_folders((const char *[]){"memory", "memory/job_7", "memory/other", NULL});
    write_text("memory/memory.limit_in_bytes", "9223372036854771712\n");
    write_text("memory/job_7/memory.limit_in_bytes", "3000000000\n");
    write_text("memory/other/memory.limit_in_bytes", "1000000000\n");
    assert_true(limit_of("12:cpuset:/other\n11:memory:/job_7/step_0\n0::/\n") == 3e9);
}

/* Its own group is mounted at the top, and the name may still be the host's. */
static void a_container_finds_its_limit_at_the_top(void **state)
{
    (void)state;
    write_text("memory.max", "500000000\n");
    assert_true(limit_of("0::/\n") == 5e8);
    assert_true(limit_of("0::/docker/1f3a\n") == 5e8);
    assert_true(isinf(memory_cgroup_limit("absent", ".")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(the_least_limit_above_the_process_holds),
                                       scratch_test(version_1_is_read_too),
                                       scratch_test(a_container_finds_its_limit_at_the_top)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
