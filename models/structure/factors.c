#include "models/structure/factors.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

enum { INVERSE_ITERATIONS = 3 };

/* The errors of a large block's entries can add up to much in theory, but a pivot above this is taken as meant. */
static const double largest_weak_pivot = 1e-4;

PhdaeStatus factors_create(const Sparse *matrix, Factors *factors, PhdaeMessage *message)
{
    *factors = (Factors){0};
    klu_defaults(&factors->common);
    factors->common.btf = 0;
    factors->common.scale = 0;
    factors->common.tol = 0.1;
    factors->symbolic = klu_analyze(matrix->columns, matrix->start, matrix->row, &factors->common);
    if (factors->symbolic)
        factors->numeric = klu_factor(matrix->start, matrix->row, matrix->value, factors->symbolic, &factors->common);
    return factors->numeric || factors->common.status == KLU_SINGULAR ? PHDAE_OK : OUT_OF_MEMORY(message);
}

void factors_free(Factors *factors)
{
    klu_free_numeric(&factors->numeric, &factors->common);
    klu_free_symbolic(&factors->symbolic, &factors->common);
}

/* Scales the members to a largest magnitude of 1, and returns where that is. */
static int normalise(IndexList members, double *x)
{
    int peak = -1;
    double largest = 0.0;
    for (int place = 0; place < members.count; place++) {
        if (fabs(x[members.index[place]]) > largest) {
            peak = members.index[place];
            largest = fabs(x[peak]);
        }
    }
    for (int place = 0; place < members.count && peak >= 0; place++)
        x[members.index[place]] /= largest;
    return peak;
}

/* Inverse iteration towards the singular vectors of each block's smallest singular value. */
static void iterate(Factors *factors, const Blocks *blocks, double *left, double *right, Weakness *weakness)
{
    const int n = factors->symbolic->n;
    for (int i = 0; i < n; i++)
        left[i] = 0.3 + sin(1.0 + 2.4 * i); /* no simple null vector is orthogonal to this */
    for (int pass = 0; pass < INVERSE_ITERATIONS; pass++) {
        for (int i = 0; i < n; i++)
            right[i] = left[i];
        klu_solve(factors->symbolic, factors->numeric, n, 1, right, &factors->common);
        for (int b = 0; b < blocks->count; b++)
            weakness[b].column = normalise(grouping_members(&blocks->columns, b), right);
        for (int i = 0; i < n; i++)
            left[i] = right[i];
        klu_tsolve(factors->symbolic, factors->numeric, n, 1, left, &factors->common);
        for (int b = 0; b < blocks->count; b++)
            weakness[b].row = normalise(grouping_members(&blocks->rows, b), left);
    }
}

static bool is_weak(const Sparse *matrix, const Sparse *errors, IndexList columns, const double *left,
                    const double *right)
{
    double pivot = 0.0;
    double doubt = 0.0;
    for (int place = 0; place < columns.count; place++) {
        const int j = columns.index[place];
        double sum = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            sum += left[matrix->row[k]] * matrix->value[k];
        pivot += sum * right[j];
        for (int k = errors->start[j]; k < errors->start[j + 1]; k++)
            doubt += fabs(left[errors->row[k]] * errors->value[k] * right[j]);
    }
    return fabs(pivot) < doubt && fabs(pivot) < largest_weak_pivot;
}

PhdaeStatus factors_find_weakness(Factors *factors, const Sparse *matrix, const Sparse *errors, const Blocks *blocks,
                                  Weakness *weakness, PhdaeMessage *message)
{
    const int n = matrix->columns;
    double *left = ALLOCATE(double, 2 * n);
    if (!left)
        return OUT_OF_MEMORY(message);
    double *right = left + n;
    iterate(factors, blocks, left, right, weakness);
    for (int b = 0; b < blocks->count; b++)
        weakness[b].found = weakness[b].row >= 0 && weakness[b].column >= 0 &&
                            is_weak(matrix, errors, grouping_members(&blocks->columns, b), left, right);
    free(left);
    return PHDAE_OK;
}
