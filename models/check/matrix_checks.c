#include "models/check/matrix_checks.h"

#include "base/blas.h"
#include "base/memory.h"
#include "base/one_thread.h"
#include "base/ordering.h"
#include "base/status.h"
#include "models/structure/precision.h"

#include <cholmod.h>
#include <math.h>

/* Enough for a product of two six-digit numbers. */
static const double tolerance = 2.0 * PRECISION_SIX_DIGITS;
/* What computing a matrix leaves where it should be zero, relative to the entries around. */
static const double noise = 1e-13;

static double terms_at(CheckedMatrix subject, int row, int column)
{
    return fabs(matrix_entry(subject.terms ? subject.terms : subject.matrix, row, column));
}

/* The first entry that is not `sign` times its mirror image, or a row of -1. `size` is each variable's scale. */
static PhdaeEntry find_unmirrored(CheckedMatrix subject, double sign, const double *size)
{
    const Sparse *matrix = subject.matrix;
    for (int j = 0; j < matrix->columns; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const int i = matrix->row[k];
            const double gap = fabs(matrix->value[k] - sign * matrix_entry(matrix, j, i));
            if (gap != 0.0 && !(gap <= tolerance * (terms_at(subject, i, j) + terms_at(subject, j, i)) +
                                           noise * sqrt(size[i]) * sqrt(size[j])))
                return (PhdaeEntry){i, j, matrix->value[k]};
        }
    }
    return (PhdaeEntry){-1, -1, 0.0};
}

static PhdaeStatus check_mirrored(CheckedMatrix subject, bool skew, PhdaeMessage *message)
{
    const Sparse *matrix = subject.matrix;
    double *size = ALLOCATE(double, matrix->columns);
    if (!size)
        return OUT_OF_MEMORY(message);
    for (int j = 0; j < matrix->columns; j++) {
        size[j] = terms_at(subject, j, j);
        for (int k = matrix->start[j]; skew && k < matrix->start[j + 1]; k++)
            size[j] = fmax(size[j], fabs(matrix->value[k]));
    }
    const PhdaeEntry entry = find_unmirrored(subject, skew ? -1.0 : 1.0, size);
    free(size);
    if (entry.row < 0)
        return PHDAE_OK;
    message_set(message, "%s must be %s, but %s(%d,%d) = %.9g", subject.symbol, skew ? "skew-symmetric" : "symmetric",
                subject.symbol, entry.row + 1, entry.column + 1, entry.value);
    if (entry.row != entry.column)
        message_append(message, " and %s(%d,%d) = %.9g", subject.symbol, entry.column + 1, entry.row + 1,
                       matrix_entry(matrix, entry.column, entry.row));
    return PHDAE_BAD_MODEL;
}

PhdaeStatus check_skew(CheckedMatrix subject, PhdaeMessage *message)
{
    return check_mirrored(subject, true, message);
}

PhdaeStatus check_symmetric(CheckedMatrix subject, PhdaeMessage *message)
{
    return check_mirrored(subject, false, message);
}

/* The symmetric part of a subject and of its terms, on one pattern that includes the diagonal. */
typedef struct Form {
    Sparse matrix;
    Sparse terms;
    double *root; /* of the diagonal of the terms */
} Form;

static PhdaeStatus symmetric_part(const Sparse *matrix, Sparse *result, PhdaeMessage *message)
{
    Sparse other;
    TRY(sparse_transpose(matrix, &other, message));
    PhdaeStatus status = sparse_add(0.5, matrix, 0.5, &other, result, message);
    sparse_free(&other);
    if (status == PHDAE_OK)
        status = sparse_identity(matrix->columns, &other, message);
    if (status == PHDAE_OK)
        status = matrix_accumulate(result, 0.0, &other, message);
    sparse_free(&other);
    return status;
}

static PhdaeStatus form_create(CheckedMatrix subject, Form *form, PhdaeMessage *message)
{
    *form = (Form){.root = ALLOCATE(double, subject.matrix->columns)};
    if (!form->root)
        return OUT_OF_MEMORY(message);
    TRY(symmetric_part(subject.matrix, &form->matrix, message));
    TRY(subject.terms ? symmetric_part(subject.terms, &form->terms, message)
                      : matrix_magnitudes(&form->matrix, &form->terms, message));
    for (int j = 0; j < form->matrix.columns; j++)
        form->root[j] = sqrt(matrix_entry(&form->terms, j, j));
    return PHDAE_OK;
}

static void form_free(Form *form)
{
    sparse_free(&form->matrix);
    sparse_free(&form->terms);
    free(form->root);
}

/* Scales the terms' diagonal to 1, and adds to the diagonal the most that a relative error of `shift` in each term
 * could take from it, by Gershgorin's theorem. A variable without terms gets `empty` there. */
static void scale_and_shift(Form *form, double shift, double empty)
{
    Sparse *matrix = &form->matrix;
    for (int j = 0; j < matrix->columns; j++) {
        double radius = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const double size = form->root[matrix->row[k]] * form->root[j];
            matrix->value[k] = size > 0.0 ? matrix->value[k] / size : 0.0;
            radius += size > 0.0 ? form->terms.value[k] / size : 0.0;
        }
        matrix->value[sparse_find(matrix, j, j)] += form->root[j] > 0.0 ? shift * radius : empty;
    }
}

/* Whether each diagonal entry exceeds the rest of its column by more than `least`, with the variables scaled by `root`
 * if that is given. Elimination never lessens that excess, so networks and stencils need no factorization. */
static bool is_dominant(const Sparse *matrix, const double *root, double least)
{
    for (int j = 0; j < matrix->columns; j++) {
        double excess = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const int i = matrix->row[k];
            if (i == j)
                excess += matrix->value[k];
            else if (matrix->value[k] != 0.0)
                excess -= fabs(matrix->value[k]) * (root ? root[i] / root[j] : 1.0);
        }
        if (!(excess > least))
            return false;
    }
    return true;
}

/* Sets `column` to where a Cholesky factorization first meets a pivot of at most `least`, or to -1. */
static PhdaeStatus find_bad_pivot(const Sparse *matrix, double least, int *column, PhdaeMessage *message)
{
    Ordering ordering; /* in place of CHOLMOD's own, which may call METIS */
    TRY(ordering_find((PivotPattern){matrix, NULL}, true, &ordering, message));
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    common.supernodal = blas_is_usable() ? CHOLMOD_AUTO : CHOLMOD_SIMPLICIAL;
    common.final_asis = 0; /* a supernodal factor ends as a plain one */
    common.final_super = 0;
    common.final_ll = 1;
    cholmod_sparse view = {.nrow = (size_t)matrix->rows,
                           .ncol = (size_t)matrix->columns,
                           .nzmax = (size_t)sparse_count(matrix),
                           .p = matrix->start,
                           .i = matrix->row,
                           .x = matrix->value,
                           .stype = 1,
                           .itype = CHOLMOD_INT,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE,
                           .sorted = 1,
                           .packed = 1};
    OneThread threads = one_thread_find();
    one_thread_enter(&threads);
    cholmod_factor *factor = cholmod_analyze_p(&view, ordering.unknown, NULL, 0, &common);
    free(ordering.unknown);
    const bool done = factor && cholmod_factorize(&view, factor, &common) && common.status >= CHOLMOD_OK;
    one_thread_leave(&threads);
    *column = -1;
    for (size_t k = 0; done && k < factor->n && *column < 0; k++) {
        const double root = k < factor->minor ? ((const double *)factor->x)[((const int *)factor->p)[k]] : 0.0;
        if (!(root * root > least))
            *column = ((const int *)factor->Perm)[k];
    }
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
    return done ? PHDAE_OK : OUT_OF_MEMORY(message);
}

/* The faults that one entry shows, which are the easiest to mend. */
static PhdaeStatus check_entries(const char *symbol, const Form *form, PhdaeEntry *where, PhdaeMessage *message)
{
    const Sparse *matrix = &form->matrix;
    for (int j = 0; j < matrix->columns; j++) {
        *where = (PhdaeEntry){j, j, matrix_entry(matrix, j, j)};
        if (where->value < -tolerance * matrix_entry(&form->terms, j, j))
            return FAIL(message, PHDAE_BAD_MODEL, "%s(%d,%d) = %.9g", symbol, j + 1, j + 1, where->value);
    }
    for (int j = 0; j < matrix->columns; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const int i = matrix->row[k];
            *where = (PhdaeEntry){i, j, matrix->value[k]};
            if (fabs(matrix->value[k]) - 2.0 * tolerance * form->terms.value[k] > form->root[i] * form->root[j])
                return FAIL(message, PHDAE_BAD_MODEL,
                            "%s(%d,%d) = %.9g is too large beside %s(%d,%d) = %.9g and %s(%d,%d) = %.9g", symbol, i + 1,
                            j + 1, matrix->value[k], symbol, j + 1, j + 1, matrix_entry(matrix, j, j), symbol, i + 1,
                            i + 1, matrix_entry(matrix, i, i));
        }
    }
    return PHDAE_OK;
}

static PhdaeStatus judge_semidefinite(const char *symbol, Form *form, PhdaeEntry *where, PhdaeMessage *message)
{
    TRY(check_entries(symbol, form, where, message));
    if (matrix_is_diagonal(&form->matrix))
        return PHDAE_OK;
    scale_and_shift(form, tolerance, 1.0);
    int column = -1;
    if (!is_dominant(&form->matrix, form->root, 0.0))
        TRY(find_bad_pivot(&form->matrix, 0.0, &column, message));
    *where = (PhdaeEntry){column, column, 0.0};
    if (column >= 0)
        return FAIL(message, PHDAE_BAD_MODEL, "it has a negative eigenvalue: elimination turns %s(%d,%d) negative",
                    symbol, column + 1, column + 1);
    return PHDAE_OK;
}

/* The usual case, which needs no form: a diagonal matrix whose entries are not negative, and did not cancel. */
static bool is_plain_diagonal(CheckedMatrix subject)
{
    bool plain = matrix_is_diagonal(subject.matrix);
    for (int j = 0; plain && j < subject.matrix->columns; j++)
        plain = matrix_entry(subject.matrix, j, j) == terms_at(subject, j, j) && isfinite(terms_at(subject, j, j));
    return plain;
}

PhdaeStatus check_semidefinite(CheckedMatrix subject, PhdaeMessage *message)
{
    PhdaeEntry where;
    return locate_indefinite(subject, &where, message);
}

PhdaeStatus locate_indefinite(CheckedMatrix subject, PhdaeEntry *where, PhdaeMessage *message)
{
    if (is_plain_diagonal(subject))
        return PHDAE_OK;
    Form form;
    PhdaeStatus status = form_create(subject, &form, message);
    if (status == PHDAE_OK)
        status = judge_semidefinite(subject.symbol, &form, where, message);
    if (status == PHDAE_BAD_MODEL)
        message_prepend(message, "%s must be positive semidefinite, but ", subject.symbol);
    form_free(&form);
    return status;
}

PhdaeStatus check_definite(CheckedMatrix subject, IndexList variables, double precision, PhdaeMessage *message)
{
    bool plain = is_plain_diagonal(subject);
    for (int k = 0; plain && k < variables.count; k++)
        plain = terms_at(subject, variables.index[k], variables.index[k]) > 0.0;
    if (plain || variables.count == 0)
        return PHDAE_OK;
    Form form;
    Sparse part = {0};
    int column = -1;
    PhdaeStatus status = form_create(subject, &form, message);
    if (status == PHDAE_OK) {
        scale_and_shift(&form, -0.1 * PRECISION_ROUNDING, 0.0);
        status = matrix_select(&form.matrix, variables, variables, &part, message);
    }
    form_free(&form);
    if (status == PHDAE_OK && !is_dominant(&part, NULL, precision))
        status = find_bad_pivot(&part, precision, &column, message);
    sparse_free(&part);
    if (status != PHDAE_OK || column < 0)
        return status;
    const int j = variables.index[column] + 1;
    return FAIL(message, PHDAE_BAD_MODEL,
                "%s must be positive definite in the differential variables, but x(%d) can change, alone or with "
                "others, without raising the energy: elimination leaves nothing of %s(%d,%d) = %.9g",
                subject.symbol, j, subject.symbol, j, j, matrix_entry(subject.matrix, j - 1, j - 1));
}
