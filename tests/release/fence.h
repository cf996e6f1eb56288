/* What each release's program shares. It may use only what release 1.0's headers declare. */
#ifndef TESTS_RELEASE_FENCE_H
#define TESTS_RELEASE_FENCE_H

#include <phdae/phdae.h>

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define REQUIRE(condition) require(condition, #condition)

static PhdaeMessage message;

static inline void require(int holds, const char *condition)
{
    if (!holds) {
        fprintf(stderr, "not true: %s; the last message: %s\n", condition, message.text);
        exit(1);
    }
}

/* A copy that ends where its page does. A library that takes the struct for today's longer one crashes on it. */
static inline void *fenced(const void *object, size_t size)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const int zeros = open("/dev/zero", O_RDONLY);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE, zeros, 0);
    REQUIRE(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0 && close(zeros) == 0);
    return memcpy(pages + page - size, object, size);
}

#endif
