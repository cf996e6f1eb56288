#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "phdae/status.h"

#include <stddef.h>
#include <stdlib.h>

/* `count` zeroed objects, or NULL when out of memory; a count of 0 still gives a block. Release it with free(). */
#define ALLOCATE(type, count) ((type *)calloc((count) > 0 ? (size_t)(count) : 1, sizeof(type)))

/* Refuses work that needs more than the machine or the process may have: with overcommit the allocation itself would
 * succeed, and the process be killed later. `what` starts the message. */
PhdaeStatus memory_require(double bytes, const char *what, PhdaeMessage *message);

/* The bytes that a container or a batch job allows, or infinity. `membership` is a file like /proc/self/cgroup, which
 * names the process's groups under `mount`. */
double memory_cgroup_limit(const char *membership, const char *mount);

/* Puts the heap on huge pages, and makes it keep what is freed. Otherwise each run pays for fresh pages, at a price
 * that depends on the sizes of its blocks and not on the method. It changes the whole process, so only programs call
 * it. */
void memory_tune_heap(void);
/* Asks for huge pages for a block that has not yet been touched, if it can hold one. */
void memory_prefer_huge_pages(void *block, size_t bytes);

/* The size that a struct had while `member` was its last. */
#define SIZE_THROUGH(type, member) (offsetof(type, member) + sizeof(((type *)NULL)->member))

/* Copies a caller's struct that starts with its own size into ours. An older caller's missing members become zero; a
 * newer caller's extra members must be zero. `first_size` is the struct's size in the first release. */
PhdaeStatus memory_import(void *ours, size_t our_size, size_t first_size, const void *theirs, const char *type_name,
                          PhdaeMessage *message);

#endif
