#include "tests/collection/restate.h"

#include <stdlib.h>

PhdaeStatus __real_phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message);
PhdaeStatus __wrap_phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message);

/* What `restate` asks of the next model to be created. */
static Restatement wanted;
static bool input_is_state;

void *pool_take(Pool *pool, size_t count, size_t size)
{
    void *block = calloc(count + 1, size);
    if (!block || pool->count == sizeof pool->block / sizeof pool->block[0])
        abort();
    return pool->block[pool->count++] = block;
}

PhdaeEntry *pool_entries(Pool *pool, PhdaeMatrix matrix, size_t extra)
{
    PhdaeEntry *entries = pool_take(pool, matrix.count + extra, sizeof(PhdaeEntry));
    for (size_t k = 0; k < matrix.count; k++)
        entries[k] = matrix.entries[k];
    return entries;
}

void pool_free(Pool *pool)
{
    while (pool->count > 0)
        free(pool->block[--pool->count]);
}

PhdaeStatus __wrap_phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message)
{
    PhdaeModelSpec changed = *spec;
    if (changed.data_size > 0) { /* the library would copy only the outermost data */
        changed.data = malloc(spec->data_size);
        if (!changed.data)
            abort();
        memcpy(changed.data, spec->data, spec->data_size);
        changed.data_size = 0;
        changed.destroy = free;
    }
    if (wanted.split)
        spec_split(&changed, input_is_state);
    if (wanted.seed)
        spec_change_units(&changed, wanted);
    return __real_phdae_model_create(&changed, model, message);
}

PhdaeModel *restate(const Member *member, bool quick, Restatement how)
{
    wanted = how;
    /* Their inputs enter f or y in a way that Bu cannot express. */
    input_is_state = strstr("ring-modulator rectifier boost linkage", member->name) != NULL;
    PhdaeModel *model = member_load(member, quick);
    wanted = (Restatement){0};
    return model;
}
