#include "models/files/matrix_set.h"

#include "base/status.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

MatrixSet matrix_set_empty(const char *suffix)
{
    MatrixSet set = {0};
    for (int k = 0; k < MATRIX_COUNT; k++)
        (void)snprintf(set.part[k].name, sizeof set.part[k].name, "%c%s", MATRIX_LETTERS[k], suffix);
    return set;
}

static bool are_equal(const Sparse *left, const Sparse *right)
{
    if (left->rows != right->rows || left->columns != right->columns ||
        memcmp(left->start, right->start, ((size_t)left->columns + 1) * sizeof *left->start) != 0)
        return false;
    for (int k = 0; k < sparse_count(left); k++)
        if (left->row[k] != right->row[k] || left->value[k] != right->value[k])
            return false;
    return true;
}

static PhdaeStatus check_members(const MatrixSet *set, PhdaeMessage *message)
{
    const NamedMatrix *B = &set->part[MATRIX_B];
    const NamedMatrix *G = &set->part[MATRIX_G];
    if (!set->part[MATRIX_J].matrix.start)
        return FAIL(message, PHDAE_BAD_INPUT, "%s is missing; a model needs it and %s, and may have %s, %s and %s",
                    set->part[MATRIX_J].name, B->name, set->part[MATRIX_E].name, set->part[MATRIX_R].name,
                    set->part[MATRIX_Q].name);
    if (!B->matrix.start && !G->matrix.start)
        return FAIL(message, PHDAE_BAD_INPUT, "the port matrix is missing: there is neither %s nor %s", B->name,
                    G->name);
    if (B->matrix.start && G->matrix.start && !are_equal(&B->matrix, &G->matrix))
        return FAIL(message, PHDAE_BAD_INPUT, "%s and %s differ, and either could be the port matrix; keep one",
                    B->name, G->name);
    for (int k = MATRIX_P; k <= MATRIX_N; k++)
        if (set->part[k].matrix.start && sparse_count(&set->part[k].matrix) > 0)
            return FAIL(message, PHDAE_BAD_INPUT,
                        "%s is not zero, but the methods are for systems without feed-through: P, S and N must be "
                        "zero or absent",
                        set->part[k].name);
    return PHDAE_OK;
}

static NamedMatrix take(MatrixSet *set, int which)
{
    const NamedMatrix taken = set->part[which];
    set->part[which].matrix = (Sparse){0};
    return taken;
}

PhdaeStatus matrix_set_take_parts(MatrixSet *set, const char *path, LinearParts *parts, PhdaeMessage *message)
{
    const PhdaeStatus status = check_members(set, message);
    if (status != PHDAE_OK) {
        message_prepend(message, "%s: ", path);
        return status;
    }
    *parts = (LinearParts){.E = take(set, MATRIX_E),
                           .J = take(set, MATRIX_J),
                           .R = take(set, MATRIX_R),
                           .Q = take(set, MATRIX_Q),
                           .B = take(set, set->part[MATRIX_B].matrix.start ? MATRIX_B : MATRIX_G)};
    return PHDAE_OK;
}

PhdaeStatus parts_make_model(LinearParts *parts, const char *path, PhdaeModel **model, PhdaeMessage *message)
{
    const PhdaeStatus status = linear_model_create(parts, model, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path);
    return status;
}

void matrix_set_free(MatrixSet *set)
{
    for (int k = 0; k < MATRIX_COUNT; k++)
        sparse_free(&set->part[k].matrix);
}
