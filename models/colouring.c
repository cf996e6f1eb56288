#include "models/colouring.h"

#include "base/memory.h"
#include "base/status.h"

/* Greedy: each column takes the first colour that no earlier column in one of its rows has. */
static int assign_colours(const Sparse *pattern, const Sparse *by_rows, int *barred_for, Sparse *colour_of)
{
    int colours = 0;
    int coloured = 0;
    for (int j = 0; j < pattern->columns; j++) {
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const int row = pattern->row[k];
            for (int other = by_rows->start[row]; by_rows->row[other] < j; other++)
                barred_for[colour_of->row[colour_of->start[by_rows->row[other]]]] = j + 1;
        }
        if (pattern->start[j] < pattern->start[j + 1]) {
            int colour = 0;
            while (barred_for[colour] == j + 1)
                colour++;
            colours += colour == colours;
            colour_of->row[coloured] = colour;
            colour_of->value[coloured++] = 1.0;
        }
        colour_of->start[j + 1] = coloured;
    }
    return colours;
}

PhdaeStatus colour_columns(const Sparse *pattern, Sparse *groups, PhdaeMessage *message)
{
    const int n = pattern->columns;
    Sparse by_rows = {0};
    Sparse colour_of = {0};
    int *barred_for = ALLOCATE(int, n);
    PhdaeStatus status = barred_for ? sparse_transpose(pattern, &by_rows, message) : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK)
        status = sparse_create(n, n, n, &colour_of, message);
    if (status == PHDAE_OK) {
        colour_of.rows = assign_colours(pattern, &by_rows, barred_for, &colour_of);
        status = sparse_transpose(&colour_of, groups, message);
    }
    free(barred_for);
    sparse_free(&by_rows);
    sparse_free(&colour_of);
    return status;
}
