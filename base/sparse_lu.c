#include "base/sparse_lu.h"

#include "base/memory.h"
#include "base/status.h"

#include <klu.h>
#include <math.h>
#include <stdbool.h>

/* Reused pivots are given up once one of them has changed by this factor: element growth shows in them. */
static const double pivot_drift = 1e3;

struct SparseLu {
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
    double *chosen; /* the pivots, of the row-scaled matrix, when they were chosen */
};

PhdaeStatus sparse_lu_create(const Sparse *pattern, SparseLu **lu, PhdaeMessage *message)
{
    SparseLu *self = ALLOCATE(SparseLu, 1);
    *lu = NULL;
    if (!self)
        return OUT_OF_MEMORY(message);
    klu_defaults(&self->common);
    self->chosen = ALLOCATE(double, pattern->columns);
    self->symbolic = klu_analyze(pattern->columns, pattern->start, pattern->row, &self->common);
    if (!self->symbolic || !self->chosen) {
        sparse_lu_destroy(self);
        return OUT_OF_MEMORY(message);
    }
    *lu = self;
    return PHDAE_OK;
}

void sparse_lu_prefer_diagonal(SparseLu *lu, double share)
{
    lu->common.tol = share;
}

static bool pivots_hold(const SparseLu *lu)
{
    const double *pivot = lu->numeric->Udiag;
    int degraded = 0;
    for (int i = 0; i < lu->numeric->n; i++)
        degraded |= !(fabs(pivot[i]) * pivot_drift > lu->chosen[i]) | !(fabs(pivot[i]) < lu->chosen[i] * pivot_drift);
    return !degraded;
}

PhdaeStatus sparse_lu_factor(SparseLu *lu, const Sparse *matrix, PhdaeMessage *message)
{
    if (lu->numeric &&
        klu_refactor(matrix->start, matrix->row, matrix->value, lu->symbolic, lu->numeric, &lu->common) &&
        pivots_hold(lu))
        return PHDAE_OK;
    klu_free_numeric(&lu->numeric, &lu->common);
    lu->numeric = klu_factor(matrix->start, matrix->row, matrix->value, lu->symbolic, &lu->common);
    if (!lu->numeric && lu->common.status == KLU_SINGULAR)
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    if (!lu->numeric)
        return OUT_OF_MEMORY(message);
    const double *pivot = lu->numeric->Udiag;
    for (int i = 0; i < matrix->columns; i++)
        lu->chosen[i] = fabs(pivot[i]);
    return PHDAE_OK;
}

void sparse_lu_solve(SparseLu *lu, double *b)
{
    klu_solve(lu->symbolic, lu->numeric, lu->symbolic->n, 1, b, &lu->common);
}

double sparse_lu_entries(const SparseLu *lu)
{
    return (double)lu->numeric->lnz + lu->numeric->unz + lu->numeric->nzoff;
}

double sparse_lu_updates(const SparseLu *lu)
{
    return lu->symbolic->est_flops / 2.0;
}

void sparse_lu_destroy(SparseLu *lu)
{
    if (!lu)
        return;
    klu_free_numeric(&lu->numeric, &lu->common);
    klu_free_symbolic(&lu->symbolic, &lu->common);
    free(lu->chosen);
    free(lu);
}
