/* The pencil (E, A) has index one when W^T A V is nonsingular. */
#include "models/structure/structure.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/structure/factors.h"
#include "models/structure/precision.h"

/* Equilibration counts an entry as this many times its error at least, so that it cannot blow up what cancelled. */
static const double error_weight = 1e5;

typedef struct ConstraintBlock {
    Sparse matrix; /* W^T A V */
    Sparse errors;
    Sparse sizes;
    Sparse work;
    Scaling scaling;
    Blocks blocks;
    Factors factors;
    Weakness *weakness;
} ConstraintBlock;

typedef PhdaeStatus InnerProduct(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message);

/* W^T matrix V, as (matrix^T W)^T V. */
static PhdaeStatus project(InnerProduct *inner, const Structure *structure, const Sparse *matrix, Sparse *result,
                           PhdaeMessage *message)
{
    Sparse half;
    TRY(inner(matrix, &structure->left_null, &half, message));
    const PhdaeStatus status = inner(&half, &structure->right_null, result, message);
    sparse_free(&half);
    return status;
}

static PhdaeStatus build(ConstraintBlock *constraint, const Structure *structure, const Sparse *A,
                         const Sparse *A_errors, PhdaeMessage *message)
{
    TRY(project(matrix_inner, structure, A, &constraint->matrix, message));
    if (!A_errors)
        TRY(precision_errors(A, precision_of(A), &constraint->work, message));
    TRY(project(matrix_inner_terms, structure, A_errors ? A_errors : &constraint->work, &constraint->errors, message));
    sparse_free(&constraint->work);
    TRY(project(matrix_inner_terms, structure, A, &constraint->work, message));
    TRY(matrix_accumulate(&constraint->errors, 2.0 * structure->null_precision, &constraint->work, message));
    TRY(matrix_magnitudes(&constraint->matrix, &constraint->sizes, message));
    TRY(matrix_accumulate(&constraint->sizes, error_weight, &constraint->errors, message));
    TRY(scaling_find(&constraint->sizes, &constraint->scaling, message));
    scaling_apply(&constraint->scaling, &constraint->matrix);
    scaling_apply(&constraint->scaling, &constraint->errors);
    return blocks_find(&constraint->matrix, &constraint->blocks, message);
}

/* The variable, counting from 1, that belongs to a column of V: the column-th that is not basic. */
static int free_variable(const Structure *structure, int column)
{
    const int rank = structure->right_null.rows - structure->algebraic;
    int variable = column;
    for (int k = 0; k < rank && structure->basic_columns[k] <= variable; k++)
        variable++;
    return variable + 1;
}

static PhdaeStatus refuse(const Structure *structure, int column, const char *how, PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_MODEL,
                "the index is above one: the algebraic equations of the pencil (E, A) do not determine x(%d)%s",
                free_variable(structure, column), how);
}

static PhdaeStatus examine(ConstraintBlock *constraint, const Structure *structure, PhdaeMessage *message)
{
    TRY(factors_create(&constraint->matrix, &constraint->factors, message));
    if (!constraint->factors.numeric)
        return refuse(structure, constraint->factors.common.singular_col, "", message);
    constraint->weakness = ALLOCATE(Weakness, constraint->blocks.count);
    if (!constraint->weakness)
        return OUT_OF_MEMORY(message);
    TRY(factors_find_weakness(&constraint->factors, &constraint->matrix, &constraint->errors, &constraint->blocks,
                              constraint->weakness, message));
    for (int b = 0; b < constraint->blocks.count; b++)
        if (constraint->weakness[b].found)
            return refuse(structure, constraint->weakness[b].column,
                          ", except through the rounding of the matrices' entries", message);
    return PHDAE_OK;
}

PhdaeStatus structure_check_index(const Structure *structure, const Sparse *A, const Sparse *A_errors,
                                  PhdaeMessage *message)
{
    if (structure->algebraic == 0)
        return PHDAE_OK;
    ConstraintBlock constraint = {0};
    PhdaeStatus status = build(&constraint, structure, A, A_errors, message);
    if (status == PHDAE_OK)
        status = examine(&constraint, structure, message);
    sparse_free(&constraint.matrix);
    sparse_free(&constraint.errors);
    sparse_free(&constraint.sizes);
    sparse_free(&constraint.work);
    scaling_free(&constraint.scaling);
    blocks_free(&constraint.blocks);
    factors_free(&constraint.factors);
    free(constraint.weakness);
    return status;
}
