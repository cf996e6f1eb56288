/* Linear models from MATLAB files. */
#include "base/status.h"
#include "models/files/entries.h"
#include "models/files/files.h"
#include "models/files/mat_survey.h"

#include <hdf5.h>
#include <math.h>
#include <matio.h>
#include <stdint.h>

static double value_at(const void *values, enum matio_types type, size_t k)
{
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)values)[k];
    case MAT_T_SINGLE:
        return ((const float *)values)[k];
    case MAT_T_INT8:
        return ((const int8_t *)values)[k];
    case MAT_T_UINT8:
        return ((const uint8_t *)values)[k];
    case MAT_T_INT16:
        return ((const int16_t *)values)[k];
    case MAT_T_UINT16:
        return ((const uint16_t *)values)[k];
    case MAT_T_INT32:
        return ((const int32_t *)values)[k];
    case MAT_T_UINT32:
        return ((const uint32_t *)values)[k];
    case MAT_T_INT64:
        return (double)((const int64_t *)values)[k];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)values)[k];
    default:
        return NAN;
    }
}

static PhdaeStatus collect_dense(const matvar_t *variable, Entries *entries, PhdaeMessage *message)
{
    const size_t rows = variable->dims[0];
    const size_t count = rows * variable->dims[1];
    if (count > 0 && (!variable->data || variable->nbytes < count * Mat_SizeOf(variable->data_type)))
        return FAIL(message, PHDAE_BAD_INPUT, "its values are damaged");
    for (size_t k = 0; k < count; k++) {
        const PhdaeEntry entry = {(int)(k % rows), (int)(k / rows), value_at(variable->data, variable->data_type, k)};
        TRY(entries_add(entries, entry, message));
    }
    return PHDAE_OK;
}

static bool has_sound_columns(const mat_sparse_t *sparse, size_t columns)
{
    if (!sparse || !sparse->jc || sparse->njc != columns + 1 || sparse->jc[0] != 0)
        return false;
    for (size_t j = 0; j < columns; j++)
        if (sparse->jc[j] > sparse->jc[j + 1])
            return false;
    const size_t count = sparse->jc[columns];
    return count == 0 || (sparse->ir && sparse->data && count <= sparse->nir && count <= sparse->ndata);
}

static PhdaeStatus collect_sparse(const matvar_t *variable, Entries *entries, PhdaeMessage *message)
{
    const mat_sparse_t *sparse = variable->data;
    const size_t rows = variable->dims[0];
    const size_t columns = variable->dims[1];
    if (!has_sound_columns(sparse, columns))
        return FAIL(message, PHDAE_BAD_INPUT, "its sparse column indices are damaged");
    TRY(entries_check_size((double)rows, (double)columns, sparse->jc[columns], message));
    for (size_t j = 0; j < columns; j++) {
        for (size_t k = sparse->jc[j]; k < sparse->jc[j + 1]; k++) {
            if (sparse->ir[k] >= rows)
                return FAIL(message, PHDAE_BAD_INPUT, "the row index %zu is out of range: it must be from 1 to %zu",
                            (size_t)sparse->ir[k] + 1, rows);
            const PhdaeEntry entry = {(int)sparse->ir[k], (int)j, value_at(sparse->data, variable->data_type, k)};
            TRY(entries_add(entries, entry, message));
        }
    }
    return PHDAE_OK;
}

static PhdaeStatus check_kind(const matvar_t *variable, PhdaeMessage *message)
{
    if (!variable)
        return FAIL(message, PHDAE_BAD_INPUT, "it is damaged, or is no matrix of numbers");
    if (variable->class_type < MAT_C_SPARSE || variable->class_type > MAT_C_UINT64)
        return FAIL(message, PHDAE_BAD_INPUT, "it is text, a cell, a struct or an object, not a matrix of numbers");
    if (variable->isComplex)
        return FAIL(message, PHDAE_BAD_INPUT, "it is complex; only real values can be used");
    if (variable->rank != 2 || !variable->dims)
        return FAIL(message, PHDAE_BAD_INPUT, "it has %d dimensions, not 2", variable->rank);
    const double rows = (double)variable->dims[0];
    const double columns = (double)variable->dims[1];
    return entries_check_size(rows, columns, variable->class_type == MAT_C_SPARSE ? 0.0 : rows * columns, message);
}

static PhdaeStatus convert(const matvar_t *variable, Sparse *matrix, PhdaeMessage *message)
{
    TRY(check_kind(variable, message));
    Entries entries = {0};
    PhdaeStatus status = variable->class_type == MAT_C_SPARSE ? collect_sparse(variable, &entries, message)
                                                              : collect_dense(variable, &entries, message);
    if (status == PHDAE_OK)
        status = entries_assemble(&entries, (int)variable->dims[0], (int)variable->dims[1], matrix, message);
    entries_free(&entries);
    return status;
}

static PhdaeStatus read_variable(mat_t *file, NamedMatrix *part, PhdaeMessage *message)
{
    /* The sizes are judged before libmatio allocates for them. As in MATLAB, [] asks for the default. */
    matvar_t *variable = Mat_VarReadInfo(file, part->name);
    PhdaeStatus status = check_kind(variable, message);
    const bool wanted = status == PHDAE_OK && (variable->dims[0] > 0 || variable->dims[1] > 0);
    Mat_VarFree(variable);
    if (!wanted)
        return status;
    variable = Mat_VarRead(file, part->name);
    status = convert(variable, &part->matrix, message);
    Mat_VarFree(variable);
    return status;
}

static PhdaeStatus read_variables(const char *path, MatrixSet *set, PhdaeMessage *message)
{
    bool present[MATRIX_COUNT] = {false};
    TRY(mat_survey(path, present, message));
    mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!file)
        return FAIL(message, PHDAE_BAD_INPUT, "%s: libmatio cannot open the file", path);
    PhdaeStatus status = PHDAE_OK;
    for (int k = 0; k < MATRIX_COUNT && status == PHDAE_OK; k++) {
        status = present[k] ? read_variable(file, &set->part[k], message) : PHDAE_OK;
        if (status != PHDAE_OK)
            message_prepend(message, "%s, variable %s: ", path, set->part[k].name);
    }
    (void)Mat_Close(file);
    return status;
}

PhdaeStatus parts_read_mat(const char *path, LinearParts *parts, PhdaeMessage *message)
{
    *parts = (LinearParts){0};
    MatrixSet set = matrix_set_empty("");
    PhdaeStatus status = PHDAE_OK;
    /* libmatio is silent unless the host program asks otherwise. HDF5 prints its errors, except in this block; in a
     * thread-safe HDF5 that setting belongs to the calling thread. */
    H5E_BEGIN_TRY
    {
        status = read_variables(path, &set, message);
    }
    H5E_END_TRY;
    if (status == PHDAE_OK)
        status = matrix_set_take_parts(&set, path, parts, message);
    matrix_set_free(&set);
    return status;
}

PhdaeStatus model_read_mat(const char *path, PhdaeModel **model, PhdaeMessage *message)
{
    *model = NULL;
    LinearParts parts;
    TRY(parts_read_mat(path, &parts, message));
    return parts_make_model(&parts, path, model, message);
}
