#include "python/binding/rows.h"

double *rows_append(GrowingRows *rows)
{
    if (rows->count == rows->capacity) {
        const size_t capacity = rows->capacity + rows->capacity / 2 + 1;
        double *values = realloc(rows->values, capacity * rows->width * sizeof *values);
        rows->full = !values;
        if (!values)
            return NULL;
        rows->values = values;
        rows->capacity = capacity;
    }
    return rows->values + rows->count++ * rows->width;
}

PyObject *rows_take(GrowingRows *rows)
{
    const GrowingRows taken = *rows;
    *rows = (GrowingRows){.width = taken.width};
    return array_adopting(taken.count, taken.width, taken.values);
}
