/* A table of numbers that grows a row at a time. It needs no GIL until it is taken. */
#ifndef PYTHON_BINDING_ROWS_H
#define PYTHON_BINDING_ROWS_H

#include "python/binding/binding.h"

typedef struct GrowingRows {
    size_t width;
    double *values;
    size_t count;
    size_t capacity;
    bool full; /* a row found no memory */
} GrowingRows;

/* Room for one more row, or NULL. */
double *rows_append(GrowingRows *rows);
/* Hands the rows over as an array, and leaves none. */
PyObject *rows_take(GrowingRows *rows);

#endif
