/* A temporary folder that is the working directory of a group of tests, and files in it. */
#ifndef TESTS_FILES_SCRATCH_H
#define TESTS_FILES_SCRATCH_H

#include "tests/testing.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static inline int enter_scratch(void **state)
{
    char *folder = strdup("scratch-XXXXXX");
    *state = folder;
    return folder && mkdtemp(folder) ? chdir(folder) : -1;
}

static inline int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about;
    (void)kind;
    (void)place;
    return remove(path);
}

static inline int leave_scratch(void **state)
{
    const int result = chdir("..") == 0 ? nftw(*state, remove_entry, 4, FTW_DEPTH | FTW_PHYS) : -1;
    free(*state);
    return result;
}

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, enter_scratch, leave_scratch)

static inline const char *write_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wbe");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

static inline const char *write_text(const char *path, const char *text)
{
    return write_bytes(path, text, strlen(text));
}

/* A file's content, and part of the message that must refuse it. */
typedef struct Refusal {
    const char *text;
    const char *cause;
} Refusal;

static inline void assert_refused(PhdaeStatus status, const PhdaeMessage *message, Refusal refusal)
{
    if (status != PHDAE_BAD_INPUT)
        fail_msg("status %d for:\n%s", status, refusal.text);
    assert_contains(message->text, refusal.cause);
}

#endif
