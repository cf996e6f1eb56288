/* A growing array of int. A zeroed one is empty; release it with free(list.item). */
#ifndef BASE_INT_LIST_H
#define BASE_INT_LIST_H

#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>

typedef struct IntList {
    int *item;
    int count;
    int capacity;
} IntList;

/* Makes room for `more` items. False when out of memory. */
static inline bool int_list_reserve(IntList *list, size_t more)
{
    const size_t needed = (size_t)list->count + more;
    if (list->item && needed <= (size_t)list->capacity)
        return true;
    const size_t capacity = needed + (size_t)list->count + 16;
    int *item = capacity <= INT_MAX ? realloc(list->item, capacity * sizeof(int)) : NULL;
    if (!item)
        return false;
    list->item = item;
    list->capacity = (int)capacity;
    return true;
}

/* Into room that was reserved. */
static inline void int_list_push(IntList *list, int value)
{
    list->item[list->count++] = value;
}

#endif
