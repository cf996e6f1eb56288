#include "models/check/linear_checks.h"

#include "base/status.h"
#include "models/check/matrix_checks.h"
#include "models/matrix_builder.h"
#include "models/structure/index.h"
#include "models/structure/precision.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct MatrixCheck {
    const char *title;
    PhdaeStatus (*run)(CheckedMatrix subject, PhdaeMessage *message);
    CheckedMatrix subject;
    const char *source;
} MatrixCheck;

/* Empty if the name would only repeat the symbol. */
static const char *source_of(const NamedMatrix *part)
{
    return strlen(part->name) > 1 ? part->name : "";
}

static PhdaeStatus run_checks(const MatrixCheck *checks, size_t count, Findings *findings, PhdaeMessage *message)
{
    PhdaeMessage detail = {""};
    for (size_t k = 0; k < count; k++) {
        const PhdaeStatus status = checks[k].run(checks[k].subject, &detail);
        if (status == PHDAE_BAD_MODEL && *checks[k].source)
            message_prepend(&detail, "%s: ", checks[k].source);
        TRY(findings_record(findings, checks[k].title, status, &detail, message));
    }
    return PHDAE_OK;
}

static PhdaeStatus check_dynamics(const LinearParts *parts, CheckedMatrix energy, Findings *findings,
                                  PhdaeMessage *message)
{
    const char *E_source = source_of(&parts->E);
    const char *Q_source = source_of(&parts->Q);
    char both[2 * sizeof parts->E.name + sizeof " and "];
    snprintf(both, sizeof both, "%s%s%s", E_source, *E_source && *Q_source ? " and " : "", Q_source);
    const CheckedMatrix R = {"R", &parts->R.matrix, NULL};
    const CheckedMatrix Q = {"Q", &parts->Q.matrix, NULL};
    const MatrixCheck checks[] = {
        {"J skew-symmetric", check_skew, {"J", &parts->J.matrix, NULL}, source_of(&parts->J)},
        {"R symmetric", check_symmetric, R, source_of(&parts->R)},
        {"R semidefinite", check_semidefinite, R, source_of(&parts->R)},
        {"Q symmetric", check_symmetric, Q, Q_source},
        {"Q semidefinite", check_semidefinite, Q, Q_source},
        {"E'Q symmetric", check_symmetric, energy, both},
        {"E'Q semidefinite", check_semidefinite, energy, both},
    };
    return run_checks(checks, COUNT_OF(checks), findings, message);
}

static PhdaeStatus dissipation_matrix(const LinearParts *parts, Sparse *W, PhdaeMessage *message)
{
    const int n = parts->P.matrix.rows, size = n + parts->P.matrix.columns;
    Sparse transposed;
    TRY(sparse_transpose(&parts->P.matrix, &transposed, message));
    PhdaeMatrixBuilder builder = {0};
    matrix_add_block(&builder, 0, 0, &parts->R.matrix);
    matrix_add_block(&builder, 0, n, &parts->P.matrix);
    matrix_add_block(&builder, n, 0, &transposed);
    matrix_add_block(&builder, n, n, &parts->S.matrix);
    sparse_free(&transposed);
    return matrix_finish(&builder, size, size, W, message);
}

static PhdaeStatus check_feed_through(const LinearParts *parts, Findings *findings, PhdaeMessage *message)
{
    Sparse W;
    TRY(dissipation_matrix(parts, &W, message));
    const MatrixCheck checks[] = {
        {"N skew-symmetric", check_skew, {"N", &parts->N.matrix, NULL}, source_of(&parts->N)},
        {"S symmetric", check_symmetric, {"S", &parts->S.matrix, NULL}, source_of(&parts->S)},
        {"[R P; P' S] semidefinite", check_semidefinite, {"W", &W, NULL}, "the feed-through, in W = [R P; P' S]"},
    };
    const PhdaeStatus status = run_checks(checks, COUNT_OF(checks), findings, message);
    sparse_free(&W);
    return status;
}

typedef struct Product {
    Sparse matrix;
    Sparse terms;
} Product;

static PhdaeStatus energy_matrix(const Sparse *E, const Sparse *Q, Product *product, PhdaeMessage *message)
{
    *product = (Product){0};
    TRY(matrix_inner(E, Q, &product->matrix, message));
    return matrix_inner_terms(E, Q, &product->terms, message);
}

static void product_free(Product *product)
{
    sparse_free(&product->matrix);
    sparse_free(&product->terms);
}

PhdaeStatus check_linear_parts(const LinearParts *parts, Findings *findings, PhdaeMessage *message)
{
    Product energy;
    PhdaeStatus status = energy_matrix(&parts->E.matrix, &parts->Q.matrix, &energy, message);
    if (status == PHDAE_OK)
        status = check_dynamics(parts, (CheckedMatrix){"E'Q", &energy.matrix, &energy.terms}, findings, message);
    product_free(&energy);
    TRY(status);
    return parts->P.matrix.start ? check_feed_through(parts, findings, message) : PHDAE_OK;
}

/* A diagonal factor only scales, so its errors cannot make a product singular. */
static double mixing_precision(const Sparse *matrix)
{
    const Precision precision = precision_of(matrix);
    return precision.throughout ? precision.relative : 0.0;
}

/* A_errors += (the errors of factor + Q_precision |factor|) |Q|, for the factor J or R. */
static PhdaeStatus add_errors(const Sparse *factor, const Sparse *Q, Sparse *A_errors, PhdaeMessage *message)
{
    Sparse errors;
    TRY(precision_errors(factor, precision_of(factor), &errors, message));
    const double Q_precision = mixing_precision(Q);
    for (int k = 0; k < sparse_count(factor); k++)
        errors.value[k] += Q_precision * fabs(factor->value[k]);
    Sparse product;
    PhdaeStatus status = matrix_inner_terms(&errors, Q, &product, message); /* the errors are symmetric */
    if (status == PHDAE_OK)
        status = matrix_accumulate(A_errors, 1.0, &product, message);
    sparse_free(&errors);
    sparse_free(&product);
    return status;
}

/* A's own digits say nothing, since it is a product, and an entry of it may be no more than what failed to cancel. */
PhdaeStatus check_linear_index(const LinearParts *parts, PhdaeModel *model, Sparse *A_errors, PhdaeMessage *message)
{
    if (model->structure.algebraic == 0)
        return PHDAE_OK;
    TRY(sparse_create(model->n, model->n, 0, A_errors, message));
    TRY(add_errors(&parts->J.matrix, &parts->Q.matrix, A_errors, message));
    TRY(add_errors(&parts->R.matrix, &parts->Q.matrix, A_errors, message));
    return index_settle(&model->E, &model->structure, &model->A, A_errors, message);
}

PhdaeStatus check_linear_energy(const LinearParts *parts, const PhdaeModel *model, PhdaeMessage *message)
{
    const IndexList differential = {model->structure.basic_columns, model->n - model->structure.algebraic};
    const double precision = 2.0 * (mixing_precision(&model->E) + mixing_precision(&parts->Q.matrix));
    Product energy;
    PhdaeStatus status = energy_matrix(&model->E, &parts->Q.matrix, &energy, message);
    if (status == PHDAE_OK)
        status =
            check_definite((CheckedMatrix){"E'Q", &energy.matrix, &energy.terms}, differential, precision, message);
    product_free(&energy);
    return status;
}
