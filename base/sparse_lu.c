#include "base/sparse_lu.h"

#include "base/complex_number.h"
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
    bool is_complex;
    double *chosen; /* the sizes of the pivots, of the row-scaled matrix, when they were chosen */
};

static PhdaeStatus create(const Sparse *pattern, bool finds_blocks, SparseLu **lu, PhdaeMessage *message)
{
    SparseLu *self = ALLOCATE(SparseLu, 1);
    *lu = NULL;
    if (!self)
        return OUT_OF_MEMORY(message);
    klu_defaults(&self->common);
    self->common.btf = finds_blocks;
    self->chosen = ALLOCATE(double, pattern->columns);
    self->symbolic = klu_analyze(pattern->columns, pattern->start, pattern->row, &self->common);
    if (!self->symbolic || !self->chosen) {
        sparse_lu_destroy(self);
        return OUT_OF_MEMORY(message);
    }
    *lu = self;
    return PHDAE_OK;
}

PhdaeStatus sparse_lu_create(const Sparse *pattern, SparseLu **lu, PhdaeMessage *message)
{
    return create(pattern, true, lu, message);
}

PhdaeStatus sparse_lu_create_saddle(const Sparse *pattern, SparseLu **lu, PhdaeMessage *message)
{
    return create(pattern, false, lu, message);
}

void sparse_lu_make_complex(SparseLu *lu)
{
    lu->is_complex = true;
}

void sparse_lu_prefer_diagonal(SparseLu *lu, double share)
{
    lu->common.tol = share;
}

static double pivot_size(const SparseLu *lu, int i)
{
    const double *pivot = lu->numeric->Udiag;
    return lu->is_complex ? scalar_size(COMPLEX_PARTS, scalar_load(COMPLEX_PARTS, pivot + 2 * i, 1)) : fabs(pivot[i]);
}

static bool pivots_hold(const SparseLu *lu)
{
    int degraded = 0;
    for (int i = 0; i < lu->numeric->n; i++) {
        const double size = pivot_size(lu, i);
        degraded |= !(size * pivot_drift > lu->chosen[i]) | !(size < lu->chosen[i] * pivot_drift);
    }
    return !degraded;
}

static void free_numeric(SparseLu *lu)
{
    (lu->is_complex ? klu_z_free_numeric : klu_free_numeric)(&lu->numeric, &lu->common);
}

PhdaeStatus sparse_lu_factor(SparseLu *lu, const Sparse *matrix, PhdaeMessage *message)
{
    if (lu->numeric &&
        (lu->is_complex ? klu_z_refactor : klu_refactor)(matrix->start, matrix->row, matrix->value, lu->symbolic,
                                                         lu->numeric, &lu->common) &&
        pivots_hold(lu))
        return PHDAE_OK;
    free_numeric(lu);
    lu->numeric = (lu->is_complex ? klu_z_factor : klu_factor)(matrix->start, matrix->row, matrix->value, lu->symbolic,
                                                               &lu->common);
    if (!lu->numeric && lu->common.status == KLU_SINGULAR)
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    if (!lu->numeric)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < matrix->columns; i++)
        lu->chosen[i] = pivot_size(lu, i);
    return PHDAE_OK;
}

void sparse_lu_solve(SparseLu *lu, double *b)
{
    (lu->is_complex ? klu_z_solve : klu_solve)(lu->symbolic, lu->numeric, lu->symbolic->n, 1, b, &lu->common);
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
    free_numeric(lu);
    klu_free_symbolic(&lu->symbolic, &lu->common);
    free(lu->chosen);
    free(lu);
}
