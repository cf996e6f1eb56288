#include "base/sparse_lu.h"

#include "base/complex_number.h"
#include "base/memory.h"
#include "base/ordering.h"
#include "base/status.h"

#include <float.h>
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
    double *chosen;   /* the sizes of the pivots, of the row-scaled matrix, when they were chosen */
    bool on_diagonal; /* all of them */
    Sparse lower;     /* after sparse_lu_reserve: room to look at L, with any imaginary parts after the real ones */
};

static PhdaeStatus create(const Sparse *pattern, int *order, SparseLu **lu, PhdaeMessage *message)
{
    SparseLu *self = ALLOCATE(SparseLu, 1);
    *lu = NULL;
    if (!self)
        return OUT_OF_MEMORY(message);
    klu_defaults(&self->common);
    self->common.btf = !order;
    self->chosen = ALLOCATE(double, pattern->columns);
    self->symbolic =
        order ? klu_analyze_given(pattern->columns, pattern->start, pattern->row, order, order, &self->common)
              : klu_analyze(pattern->columns, pattern->start, pattern->row, &self->common);
    if (!self->symbolic || !self->chosen) {
        sparse_lu_destroy(self);
        return OUT_OF_MEMORY(message);
    }
    *lu = self;
    return PHDAE_OK;
}

PhdaeStatus sparse_lu_create(const Sparse *pattern, SparseLu **lu, PhdaeMessage *message)
{
    return create(pattern, NULL, lu, message);
}

PhdaeStatus sparse_lu_create_paired(PivotPattern shape, SparseLu **lu, PhdaeMessage *message)
{
    if (!shape.partner)
        return sparse_lu_create(shape.pattern, lu, message);
    Ordering ordering;
    *lu = NULL;
    TRY(ordering_find(shape, true, &ordering, message));
    const PhdaeStatus status = create(shape.pattern, ordering.unknown, lu, message);
    free(ordering.unknown);
    if (status == PHDAE_OK) {
        /* KLU has no estimates for an order that it is given. */
        (*lu)->symbolic->est_flops = 2.0 * ordering.fill.updates;
        (*lu)->symbolic->Lnz[0] = ordering.fill.entries;
    }
    return status;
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

/* Whether KLU would choose the same pivots again: they are on the diagonal, and each is still its share of the best. */
static bool pivots_stand(SparseLu *lu)
{
    const Sparse *lower = &lu->lower;
    if (!lower->start || !lu->on_diagonal)
        return false;
    const int count = lu->numeric->lnz;
    double *re = lower->value, *im = re + count;
    if (lu->is_complex)
        klu_z_extract(lu->numeric, lu->symbolic, lower->start, lower->row, re, im, NULL, NULL, NULL, NULL, NULL, NULL,
                      NULL, NULL, NULL, NULL, NULL, NULL, &lu->common);
    else
        klu_extract(lu->numeric, lu->symbolic, lower->start, lower->row, re, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
                    NULL, NULL, NULL, &lu->common);
    int beaten = 0;
    for (int k = 0; k < count; k++)
        beaten |= !(lu->common.tol * (lu->is_complex ? hypot(re[k], im[k]) : fabs(re[k])) <= 1.0);
    for (int i = 0; i < lu->numeric->n; i++)
        beaten |= !(pivot_size(lu, i) > 0.0);
    return !beaten;
}

static PhdaeStatus choose_pivots(SparseLu *lu, const Sparse *matrix, PhdaeMessage *message)
{
    free_numeric(lu);
    lu->numeric = (lu->is_complex ? klu_z_factor : klu_factor)(matrix->start, matrix->row, matrix->value, lu->symbolic,
                                                               &lu->common);
    if (!lu->numeric && lu->common.status == KLU_SINGULAR)
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    lu->on_diagonal = lu->common.noffdiag == 0;
    return lu->numeric ? PHDAE_OK : OUT_OF_MEMORY(message);
}

PhdaeStatus sparse_lu_factor(SparseLu *lu, const Sparse *matrix, PhdaeMessage *message)
{
    const bool refactored =
        lu->numeric && (lu->is_complex ? klu_z_refactor : klu_refactor)(matrix->start, matrix->row, matrix->value,
                                                                        lu->symbolic, lu->numeric, &lu->common);
    if (refactored && pivots_hold(lu))
        return PHDAE_OK;
    if (!refactored || !pivots_stand(lu))
        TRY(choose_pivots(lu, matrix, message));
    for (int i = 0; i < matrix->columns; i++)
        lu->chosen[i] = pivot_size(lu, i);
    return PHDAE_OK;
}

/* Factors made-up values, with any pivot on the diagonal that is not zero. Being skew beside it, they make none so. */
static PhdaeStatus rehearse(SparseLu *lu, Sparse *matrix, PhdaeMessage *message)
{
    const ptrdiff_t parts = lu->is_complex ? COMPLEX_PARTS : REAL_PARTS;
    for (int place = 0; place < matrix->columns; place++) {
        const int j = lu->symbolic->Q[place];
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const double other = (matrix->row[k] < j ? 0.1 : -0.1) * (2.0 + sin(matrix->row[k] + j));
            scalar_store((int)parts, matrix->value + parts * k, 1,
                         (ComplexNumber){matrix->row[k] == lu->symbolic->P[place] ? 1.0 : other, 0.0});
        }
    }
    const double share = lu->common.tol;
    lu->common.tol = DBL_MIN;
    const PhdaeStatus status = choose_pivots(lu, matrix, message);
    lu->common.tol = share;
    return status;
}

PhdaeStatus sparse_lu_reserve(SparseLu *lu, Sparse *matrix, PhdaeMessage *message)
{
    if (!lu->numeric && rehearse(lu, matrix, NULL) == PHDAE_NO_MEMORY)
        return OUT_OF_MEMORY(message);
    if (!lu->numeric || !lu->on_diagonal || lu->lower.start)
        return PHDAE_OK;
    const int parts = lu->is_complex ? COMPLEX_PARTS : REAL_PARTS;
    return sparse_create(matrix->rows, matrix->columns, parts * lu->numeric->lnz, &lu->lower, message);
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
    sparse_free(&lu->lower);
    free(lu);
}
