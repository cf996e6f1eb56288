#define _GNU_SOURCE /* RTLD_DEFAULT */
#include "base/one_thread.h"

#include <dlfcn.h>
#include <string.h>

static ThreadLimit find_limit(const char *getter, const char *setter, int serial)
{
    ThreadLimit limit = {.serial = serial};
    const void *get = dlsym(RTLD_DEFAULT, getter);
    const void *set = dlsym(RTLD_DEFAULT, setter);
    if (get && set) {
        memcpy(&limit.get, &get, sizeof get);
        memcpy(&limit.set, &set, sizeof set);
    }
    return limit;
}

OneThread one_thread_find(void)
{
    /* CHOLMOD asks OpenMP for a fixed number of threads, which only a limit on the levels overrules. */
    return (OneThread){find_limit("openblas_get_num_threads", "openblas_set_num_threads", 1),
                       find_limit("omp_get_max_active_levels", "omp_set_max_active_levels", 0)};
}

static void impose(ThreadLimit *limit)
{
    limit->before = limit->get ? limit->get() : limit->serial;
    if (limit->before != limit->serial)
        limit->set(limit->serial);
}

static void lift(const ThreadLimit *limit)
{
    if (limit->before != limit->serial)
        limit->set(limit->before);
}

void one_thread_enter(OneThread *limits)
{
    impose(&limits->blas);
    impose(&limits->openmp);
}

void one_thread_leave(const OneThread *limits)
{
    lift(&limits->blas);
    lift(&limits->openmp);
}
