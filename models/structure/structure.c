#include "models/structure/structure.h"

#include "base/memory.h"
#include "base/status.h"

static bool is_diagonal(const Sparse *E)
{
    for (int j = 0; j < E->columns; j++)
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            if (E->row[k] != j && E->value[k] != 0.0)
                return false;
    return true;
}

static void append_unit_column(Sparse *matrix, int column, int row)
{
    matrix->row[column] = row;
    matrix->value[column] = 1.0;
    matrix->start[column + 1] = column + 1;
}

static PhdaeStatus analyse_diagonal(const Sparse *E, Structure *structure, PhdaeMessage *message)
{
    const int n = E->columns;
    structure->diagonal = ALLOCATE(double, n);
    structure->basic_rows = ALLOCATE(int, n);
    structure->basic_columns = ALLOCATE(int, n);
    if (!structure->diagonal || !structure->basic_rows || !structure->basic_columns)
        return OUT_OF_MEMORY(message);
    for (int j = 0; j < n; j++) {
        const int k = sparse_find(E, j, j);
        structure->diagonal[j] = k < 0 ? 0.0 : E->value[k];
        structure->algebraic += structure->diagonal[j] == 0.0;
    }
    TRY(sparse_create(n, structure->algebraic, structure->algebraic, &structure->right_null, message));
    TRY(sparse_create(n, structure->algebraic, structure->algebraic, &structure->left_null, message));
    for (int j = 0, rank = 0; j < n; j++) {
        if (structure->diagonal[j] == 0.0) {
            append_unit_column(&structure->right_null, j - rank, j);
            append_unit_column(&structure->left_null, j - rank, j);
        } else {
            structure->basic_rows[rank] = j;
            structure->basic_columns[rank++] = j;
        }
    }
    return PHDAE_OK;
}

PhdaeStatus structure_analyse(Sparse *E, Structure *structure, PhdaeMessage *note, PhdaeMessage *message)
{
    (void)note;
    *structure = (Structure){0};
    if (!is_diagonal(E))
        return FAIL(message, PHDAE_BAD_MODEL, "E must be diagonal");
    return analyse_diagonal(E, structure, message);
}

void structure_free(Structure *structure)
{
    sparse_free(&structure->right_null);
    sparse_free(&structure->left_null);
    free(structure->basic_rows);
    free(structure->basic_columns);
    free(structure->diagonal);
    *structure = (Structure){0};
}
