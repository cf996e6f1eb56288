#include "solvers/linear/symmetry.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

/* The rounding that a scale gathers on its way across a lattice. */
static const double tolerance = 1e-13;
static const double widest_scale = 1e100;

PhdaeStatus symmetry_create(const Sparse *pattern, Symmetry *symmetry, PhdaeMessage *message)
{
    const int n = pattern->columns;
    *symmetry = (Symmetry){pattern, ALLOCATE(int, sparse_count(pattern)), ALLOCATE(int, n), vector_create(n), false};
    if (!symmetry->mirror || !symmetry->queue || !symmetry->scale)
        return OUT_OF_MEMORY(message);
    vector_fill(n, 1.0, symmetry->scale);
    /* Rows are sorted, so each column is asked for its entries in their order. */
    int *next = symmetry->queue;
    for (int j = 0; j < n; j++)
        next[j] = pattern->start[j];
    for (int j = 0; j < n; j++) {
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const int i = pattern->row[k];
            while (next[i] < pattern->start[i + 1] && pattern->row[next[i]] < j)
                next[i]++;
            symmetry->mirror[k] = next[i] < pattern->start[i + 1] && pattern->row[next[i]] == j ? next[i] : -1;
        }
    }
    return PHDAE_OK;
}

static double mirrored(const Symmetry *symmetry, const double *value, int k)
{
    return symmetry->mirror[k] < 0 ? 0.0 : value[symmetry->mirror[k]];
}

/* What nearly every factorization finds, and without a loop for each column. */
static bool is_plainly_symmetric(const Symmetry *symmetry, const double *value)
{
    const int *mirror = symmetry->mirror;
    const int entries = sparse_count(symmetry->pattern);
    int differs = 0;
    int positive = 0;
    for (int k = 0; k < entries; k++) {
        differs |= value[k] != mirrored(symmetry, value, k);
        positive += (mirror[k] == k) & (value[k] > 0.0);
    }
    return !differs && positive == symmetry->pattern->columns;
}

static bool scales_hold(const Symmetry *symmetry, const double *value)
{
    const Sparse *pattern = symmetry->pattern;
    const double *scale = symmetry->scale;
    for (int j = 0; j < pattern->columns; j++) {
        int positive = 0;
        int differs = !(fabs(scale[j]) < widest_scale && fabs(scale[j]) * widest_scale > 1.0);
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const double entry = scale[pattern->row[k]] * value[k];
            differs |= !(fabs(entry - scale[j] * mirrored(symmetry, value, k)) <= tolerance * fabs(entry));
            positive |= (pattern->row[k] == j) & (entry > 0.0);
        }
        if (differs || !positive)
            return false;
    }
    return true;
}

/* Each pair of entries fixes the ratio of two scales, so one scale fixes all that are connected to it. */
static void spread_from(Symmetry *symmetry, const double *value, int root)
{
    const Sparse *pattern = symmetry->pattern;
    double *scale = symmetry->scale;
    const int diagonal = sparse_find(pattern, root, root);
    scale[root] = diagonal >= 0 && value[diagonal] < 0.0 ? -1.0 : 1.0;
    symmetry->queue[0] = root;
    for (int head = 0, tail = 1; head < tail; head++) {
        const int j = symmetry->queue[head];
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const int i = pattern->row[k];
            if (scale[i] != 0.0 || value[k] == 0.0)
                continue;
            scale[i] = scale[j] * (mirrored(symmetry, value, k) / value[k]);
            if (scale[i] != 0.0)
                symmetry->queue[tail++] = i;
        }
    }
}

bool symmetry_find(Symmetry *symmetry, const double *value)
{
    if ((!symmetry->scaled && is_plainly_symmetric(symmetry, value)) || scales_hold(symmetry, value))
        return true;
    const int n = symmetry->pattern->columns;
    vector_fill(n, 0.0, symmetry->scale);
    symmetry->scaled = false;
    for (int j = 0; j < n; j++) {
        if (symmetry->scale[j] == 0.0)
            spread_from(symmetry, value, j);
        symmetry->scaled |= symmetry->scale[j] != 1.0;
    }
    return scales_hold(symmetry, value);
}

void symmetry_free(Symmetry *symmetry)
{
    free(symmetry->mirror);
    free(symmetry->queue);
    free(symmetry->scale);
    *symmetry = (Symmetry){0};
}
