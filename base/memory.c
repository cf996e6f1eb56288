#define _GNU_SOURCE /* madvise */
#include "base/memory.h"

#include "base/status.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PATH_SIZE = 4096 };

/* A missing file and the word "max" both mean no limit. */
static double read_limit(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    char line[32];
    const unsigned long long bytes = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    (void)fclose(file);
    return bytes > 0 ? (double)bytes : INFINITY;
}

/* Every ancestor's limit holds too: Slurm limits the job, and runs the process some levels below. Shortens `group`. */
static double least_limit(const char *mount, const char *hierarchy, char *group, const char *file)
{
    double limit = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_SIZE];
        if (snprintf(path, sizeof path, "%s%s%s/%s", mount, hierarchy, group, file) < PATH_SIZE)
            limit = fmin(limit, read_limit(path));
    }
    return limit;
}

double memory_cgroup_limit(const char *membership, const char *mount)
{
    FILE *file = fopen(membership, "re");
    if (!file)
        return INFINITY;
    double limit = INFINITY;
    char line[PATH_SIZE];
    while (fgets(line, sizeof line, file)) {
        char *rest = line + strspn(line, "0123456789");
        if (strncmp(rest, "::", strlen("::")) == 0) /* version 2 */
            limit = fmin(limit, least_limit(mount, "", rest + strlen("::"), "memory.max"));
        else if (strncmp(rest, ":memory:", strlen(":memory:")) == 0)
            limit = fmin(limit, least_limit(mount, "/memory", rest + strlen(":memory:"), "memory.limit_in_bytes"));
    }
    (void)fclose(file);
    return limit;
}

PhdaeStatus memory_require(double bytes, const char *what, PhdaeMessage *message)
{
    const double always_there = 64e6;
    if (bytes < always_there)
        return PHDAE_OK;
    double limit = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE),
                        memory_cgroup_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)address_space.rlim_cur);
    if (bytes > limit)
        return FAIL(message, PHDAE_NO_MEMORY, "%s needs about %.3g GB of memory, but only %.3g GB can be had", what,
                    bytes / 1e9, limit / 1e9);
    return PHDAE_OK;
}

void memory_prefer_huge_pages(void *block, size_t bytes)
{
    const size_t huge_page = 2U << 20U;
    const size_t before_first = -(uintptr_t)block % huge_page;
    if (block && bytes >= before_first + huge_page)
        (void)madvise((char *)block + before_first, (bytes - before_first) / huge_page * huge_page, MADV_HUGEPAGE);
}

void memory_tune_heap(void)
{
#ifdef __GLIBC__
    /* M_MMAP_THRESHOLD stops at 32 MB, which large factors exceed. A sanitizer's allocator refuses both. */
    if (mallopt(M_MMAP_MAX, 0) != 1 || mallopt(M_TRIM_THRESHOLD, INT_MAX) != 1)
        return;
    /* The advice stays with the addresses when the block is freed. They cost nothing until they are touched, unless
     * the address space is limited. */
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) != 0 || address_space.rlim_cur != RLIM_INFINITY)
        return;
    const size_t bytes = 1U << 30U;
    void *block = malloc(bytes);
    memory_prefer_huge_pages(block, bytes);
    free(block);
#endif
}

PhdaeStatus memory_import(void *ours, size_t our_size, size_t first_size, const void *theirs, const char *type_name,
                          PhdaeMessage *message)
{
    const size_t implausible = 4096;
    if (!theirs)
        return FAIL(message, PHDAE_BAD_INPUT, "the %s is NULL", type_name);
    size_t size = 0;
    memcpy(&size, theirs, sizeof size);
    if (size < first_size || size > implausible)
        return FAIL(message, PHDAE_BAD_INPUT, "%s.size is %zu; set it to sizeof(%s)", type_name, size, type_name);
    for (size_t i = our_size; i < size; i++)
        if (((const unsigned char *)theirs)[i] != 0)
            return FAIL(message, PHDAE_BAD_INPUT, "the %s uses a member that phdae %s does not have yet", type_name,
                        phdae_version());
    memset(ours, 0, our_size);
    memcpy(ours, theirs, size < our_size ? size : our_size);
    return PHDAE_OK;
}
