#include "base/arena.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64, SHARED_BLOCK = 8192 };
#ifdef __SANITIZE_ADDRESS__
enum { LARGEST_SHARED = 0 }; /* so that an overrun shows */
#else
enum { LARGEST_SHARED = 1024 };
#endif

/* It takes the cache line before the memory that it stands for. */
struct ArenaBlock {
    ArenaBlock *older;
};

static size_t padded(size_t bytes)
{
    return (bytes / CACHE_LINE + 1) * CACHE_LINE;
}

static void *take_block(Arena *arena, size_t bytes)
{
    ArenaBlock *block = arena->exhausted ? NULL : aligned_alloc(CACHE_LINE, CACHE_LINE + padded(bytes));
    arena->exhausted = !block;
    if (!block)
        return NULL;
    block->older = arena->newest;
    arena->newest = block;
    return (char *)block + CACHE_LINE;
}

/* A small model's run is over in microseconds, so its vectors share blocks. */
static void *take(Arena *arena, size_t bytes)
{
    if (padded(bytes) > LARGEST_SHARED || arena->exhausted)
        return take_block(arena, bytes);
    if (arena->spare_bytes < padded(bytes)) {
        arena->spare = take_block(arena, SHARED_BLOCK);
        arena->spare_bytes = SHARED_BLOCK;
    }
    arena->spare_bytes -= padded(bytes);
    return arena->spare ? arena->spare + arena->spare_bytes : NULL;
}

void *arena_allocate(Arena *arena, size_t bytes)
{
    void *memory = take(arena, bytes);
    memory_prefer_huge_pages(memory, bytes);
    return memory ? memset(memory, 0, padded(bytes)) : NULL;
}

double *arena_vector(Arena *arena, int n)
{
    return arena_allocate(arena, (size_t)n * sizeof(double));
}

double *arena_reserve(Arena *arena, int n)
{
    return take(arena, (size_t)n * sizeof(double));
}

void arena_free(Arena *arena)
{
    while (arena->newest) {
        ArenaBlock *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
    arena->spare_bytes = 0;
}
