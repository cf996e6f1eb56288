#include "tests/structure/fixtures.h"

#include <stdio.h>
#include <stdlib.h>

Dense dense_transpose(Dense matrix)
{
    Dense result = {.rows = matrix.columns, .columns = matrix.rows};
    for (int i = 0; i < matrix.rows; i++)
        for (int j = 0; j < matrix.columns; j++)
            result.at[j][i] = matrix.at[i][j];
    return result;
}

Dense dense_product(Dense left, Dense right)
{
    Dense result = {.rows = left.rows, .columns = right.columns};
    for (int i = 0; i < left.rows; i++)
        for (int j = 0; j < right.columns; j++)
            for (int k = 0; k < left.columns; k++)
                result.at[i][j] += left.at[i][k] * right.at[k][j];
    return result;
}

Dense dense_random(uint64_t *seed, int rows, int columns, double spread, double diagonal)
{
    Dense result = {.rows = rows, .columns = columns};
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            result.at[i][j] = random_between(seed, -spread, spread) + (i == j ? diagonal : 0.0);
    return result;
}

double rounded(double value, int digits)
{
    char text[40];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

Dense dense_rounded(Dense matrix, int digits)
{
    for (int i = 0; i < matrix.rows; i++)
        for (int j = 0; j < matrix.columns; j++)
            matrix.at[i][j] = rounded(matrix.at[i][j], digits);
    return matrix;
}

DenseModel model_rounded(DenseModel model, int digits)
{
    return (DenseModel){dense_rounded(model.E, digits), dense_rounded(model.J, digits), dense_rounded(model.R, digits),
                        dense_rounded(model.Q, digits), dense_rounded(model.B, digits)};
}

Sparse sparse_of(Dense matrix)
{
    PhdaeEntry entries[MOST_ROWS * MOST_ROWS];
    size_t count = 0;
    for (int i = 0; i < matrix.rows; i++)
        for (int j = 0; j < matrix.columns; j++)
            if (matrix.at[i][j] != 0.0)
                entries[count++] = (PhdaeEntry){i, j, matrix.at[i][j]};
    Sparse result = {0};
    PhdaeMessage message;
    if (matrix.rows > 0)
        assert_ok(sparse_from_entries(matrix.rows, matrix.columns, (PhdaeMatrix){entries, count}, &result, &message),
                  message);
    return result;
}

LinearParts parts_of(const DenseModel *model)
{
    return (LinearParts){{sparse_of(model->E), "E.mtx"},
                         {sparse_of(model->J), "J.mtx"},
                         {sparse_of(model->R), "R.mtx"},
                         {sparse_of(model->Q), "Q.mtx"},
                         {sparse_of(model->B), "B.mtx"}};
}

PhdaeModel *model_of(const DenseModel *model)
{
    LinearParts parts = parts_of(model);
    PhdaeModel *result = NULL;
    PhdaeMessage message;
    assert_ok(linear_model_create(&parts, &result, &message), message);
    return result;
}

DenseModel lag_model(void)
{
    return (DenseModel){.E = {2, 2, {{1, 0}, {0, 0}}},
                        .J = {2, 2, {{0, -1}, {1, 0}}},
                        .R = {2, 2, {{0, 0}, {0, 1}}},
                        .B = {2, 1, {{1}, {0}}}};
}

static Dense congruence(Dense outer, Dense inner)
{
    return dense_product(dense_product(outer, inner), dense_transpose(outer));
}

static Dense random_definite(uint64_t *seed, int n)
{
    const Dense root = dense_random(seed, n, n, 0.25, 1.0);
    return dense_product(root, dense_transpose(root));
}

void disguise(uint64_t seed, Disguised *system)
{
    const DenseModel *plain = &system->plain;
    const int n = plain->J.rows;
    const Dense S = dense_random(&seed, n, n, 0.3, 1.0);
    const Dense Q = random_definite(&seed, n);
    system->T = dense_product(dense_transpose(S), Q);
    system->model = (DenseModel){dense_product(congruence(S, plain->E), Q), congruence(S, plain->J),
                                 congruence(S, plain->R), Q, dense_product(S, plain->B)};
}

Disguised disguised_random(uint64_t seed, int differential, int algebraic)
{
    const int n = differential + algebraic;
    Disguised system = {.differential = differential, .plain.E = {.rows = n, .columns = n}};
    for (int i = 0; i < differential; i++)
        system.plain.E.at[i][i] = 1.0;
    system.plain.J = dense_random(&seed, n, n, 1.0, 0.0);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            system.plain.J.at[i][j] = i == j ? 0.0 : -system.plain.J.at[j][i];
    system.plain.R = random_definite(&seed, n);
    system.plain.B = dense_random(&seed, n, 1, 1.0, 0.0);
    disguise(seed, &system);
    return system;
}
