#include "cli/output.h"
#include "tests/files/scratch.h"

#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

static void assert_holds(const char *path, const char *expected)
{
    char text[64] = "";
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    assert_non_null(fgets(text, sizeof text, file));
    fclose(file);
    assert_string_equal(text, expected);
}

static size_t count_files(const char *pattern)
{
    glob_t found = {0};
    const size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

/* Makes writes fail as on a full disk, and returns the limit before. */
static rlim_t limit_file_size(rlim_t bytes)
{
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    const rlim_t before = limit.rlim_cur;
    limit.rlim_cur = bytes;
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
    return before;
}

static void draft_pair(OutputSet *set, const char *first, const char *second)
{
    PhdaeMessage message;
    FILE *stream = NULL;
    assert_ok(output_set_open(set, "deep/out", "study", &message), message);
    assert_ok(output_set_add(set, "a.csv", &stream, &message), message);
    fputs(first, stream);
    assert_ok(output_set_add(set, "b.csv", &stream, &message), message);
    fputs(second, stream);
}

static void a_file_is_replaced_whole_or_not_at_all(void **state)
{
    (void)state;
    Output output;
    PhdaeMessage message;
    assert_int_equal(symlink(write_text("file", "old"), "link"), 0);
    assert_ok(output_open(&output, "link", &message), message);
    fputs("more than the disk holds", output.stream);
    const rlim_t before = limit_file_size(8);
    const PhdaeStatus status = output_commit(&output, &message);
    limit_file_size(before);
    assert_int_equal(status, PHDAE_BAD_INPUT);
    assert_holds("file", "old");

    assert_ok(output_open(&output, "link", &message), message);
    fputs("new", output.stream);
    assert_ok(output_commit(&output, &message), message);
    assert_holds("file", "new");
    assert_int_equal(count_files("*"), 2);
}

static void a_set_is_replaced_together_and_spares_other_files(void **state)
{
    (void)state;
    OutputSet set;
    PhdaeMessage message;
    draft_pair(&set, "old a", "old b");
    assert_ok(output_set_commit(&set, &message), message);
    write_text("deep/out/study/notes.txt", "mine");

    draft_pair(&set, "fits", "more than the disk holds");
    const rlim_t before = limit_file_size(8);
    const PhdaeStatus status = output_set_commit(&set, &message);
    limit_file_size(before);
    assert_int_equal(status, PHDAE_BAD_INPUT);
    assert_holds("deep/out/study/a.csv", "old a");
    assert_holds("deep/out/study/b.csv", "old b");

    draft_pair(&set, "new a", "new b");
    assert_int_equal(count_files("deep/out/*"), 1); /* so an interrupt here leaves nothing behind */
    assert_ok(output_set_commit(&set, &message), message);
    assert_holds("deep/out/study/a.csv", "new a");
    assert_holds("deep/out/study/b.csv", "new b");
    assert_holds("deep/out/study/notes.txt", "mine");
    assert_int_equal(count_files("deep/out/*"), 1);
}

static void a_bad_path_is_refused_before_the_work(void **state)
{
    (void)state;
    Output output;
    OutputSet set;
    PhdaeMessage message;
    assert_int_equal(output_open(&output, "absent/file", &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "absent/file");
    assert_int_equal(output_open(&output, ".", &message), PHDAE_BAD_INPUT);
    assert_int_equal(output_set_open(&set, write_text("file", "x"), "study", &message), PHDAE_BAD_INPUT);
    assert_int_equal(output_set_open(&set, ".", "file", &message), PHDAE_BAD_INPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(a_file_is_replaced_whole_or_not_at_all),
                                       scratch_test(a_set_is_replaced_together_and_spares_other_files),
                                       scratch_test(a_bad_path_is_refused_before_the_work)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
