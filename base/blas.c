#define _GNU_SOURCE /* RTLD_DEFAULT, MAP_ANONYMOUS */
#include "base/blas.h"

#include "base/memory.h"
#include "base/one_thread.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

typedef void TriangularSolve(const char *side, const char *triangle, const char *transpose, const char *diagonal,
                             const int *rows, const int *columns, const double *scale, const double *a,
                             const int *a_height, double *b, const int *b_height);

static bool memory_is_limited(void)
{
    struct rlimit limit;
    return (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY);
}

/* The least call that needs the buffer, which OpenBLAS then keeps. */
static void take_buffer(void)
{
    const void *symbol = dlsym(RTLD_DEFAULT, "dtrsm_");
    TriangularSolve *solve = NULL;
    memcpy(&solve, &symbol, sizeof symbol);
    const int one = 1;
    const double a = 1.0;
    double b = 1.0;
    if (solve)
        solve("L", "L", "N", "N", &one, &one, &a, &a, &one, &b, &one);
}

bool blas_is_usable(void)
{
    if (!memory_is_limited() || !one_thread_find().blas.get)
        return true;
    const size_t bytes = 129U << 20U;
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return false;
    (void)munmap(room, bytes);
    take_buffer();
    return true;
}

void blas_shed_threads(int argc, char **argv, char **environment)
{
    (void)argc;
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    size_t count = 0;
    for (; environment[count]; count++)
        if (strcmp(environment[count], setting) == 0)
            return;
    char **changed = memory_is_limited() ? ALLOCATE(char *, count + 2) : NULL;
    if (!changed)
        return;
    changed[0] = setting;
    for (size_t k = 0, kept = 1; k < count; k++)
        if (strncmp(environment[k], setting, strlen(setting) - 1) != 0)
            changed[kept++] = environment[k];
    (void)execve("/proc/self/exe", argv, changed);
    free(changed);
}
