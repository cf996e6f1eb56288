/* Memory that is released all at once. A request that cannot be met gives NULL and is remembered, so one test after the
 * last request serves for all. Start from {0}. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct Arena {
    ArenaBlock *newest;
    char *spare; /* what is left of a block that small requests share */
    size_t spare_bytes;
    bool exhausted;
} Arena;

/* Aligned as vector_create's, and zeroed. */
void *arena_allocate(Arena *arena, size_t bytes);
double *arena_vector(Arena *arena, int n);
/* Not zeroed, so that it costs no memory until it is written. */
double *arena_reserve(Arena *arena, int n);
void arena_free(Arena *arena);

static inline PhdaeStatus arena_status(const Arena *arena, PhdaeMessage *message)
{
    return arena->exhausted ? OUT_OF_MEMORY(message) : PHDAE_OK;
}

#endif
