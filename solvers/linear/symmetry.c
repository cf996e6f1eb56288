#include "solvers/linear/symmetry.h"

#include "solvers/tuning.h"

#include <math.h>

const int *symmetry_mirror(const Sparse *pattern, Arena *arena)
{
    int *mirror = arena_allocate(arena, (size_t)sparse_count(pattern) * sizeof *mirror);
    for (int j = 0; mirror && j < pattern->columns; j++)
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            mirror[k] = sparse_find(pattern, j, pattern->row[k]);
    return mirror;
}

bool symmetry_holds(const Sparse *pattern, const int *mirror, const double *value)
{
    const int entries = sparse_count(pattern);
    int differs = 0;
    int positive = 0;
    for (int k = 0; k < entries; k++) {
        differs |= !(fabs(value[k] - (mirror[k] < 0 ? 0.0 : value[mirror[k]])) <= SYMMETRY_ROUNDING * fabs(value[k]));
        positive += (mirror[k] == k) & (value[k] > 0.0);
    }
    return !differs && positive == pattern->columns;
}
