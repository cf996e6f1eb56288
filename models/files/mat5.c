/* The values of a MATLAB variable, through libmatio for versions 5 to 7. */
#include "base/status.h"
#include "models/files/entries.h"
#include "models/files/mat.h"

#include <math.h>
#include <string.h>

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

static bool has_sound_columns(const MatArrays *arrays)
{
    for (size_t j = 0; j < arrays->columns; j++)
        if (arrays->starts[j] > arrays->starts[j + 1])
            return false;
    return arrays->starts[0] == 0 && arrays->starts[arrays->columns] <= arrays->count;
}

static PhdaeStatus collect(const MatArrays *arrays, Entries *entries, PhdaeMessage *message)
{
    const uint32_t *starts = arrays->starts;
    if (starts && !has_sound_columns(arrays))
        return FAIL(message, PHDAE_BAD_INPUT, "its sparse column indices are damaged");
    if (!starts && arrays->count < arrays->rows * arrays->columns)
        return FAIL(message, PHDAE_BAD_INPUT, "its values are damaged");
    for (size_t j = 0, k = 0; j < arrays->columns && arrays->count > 0; j++) {
        for (; k < (starts ? starts[j + 1] : (j + 1) * arrays->rows); k++) {
            const size_t row = starts ? arrays->indices[k] : k - j * arrays->rows;
            if (row >= arrays->rows)
                return FAIL(message, PHDAE_BAD_INPUT, "the row index %zu is out of range: it must be from 1 to %zu",
                            row + 1, arrays->rows);
            TRY(entries_add(entries, (PhdaeEntry){(int)row, (int)j, value_at(arrays->values, arrays->type, k)},
                            message));
        }
    }
    return PHDAE_OK;
}

PhdaeStatus mat_convert(const MatArrays *arrays, Sparse *matrix, PhdaeMessage *message)
{
    if (arrays->rows == 0 && arrays->columns == 0)
        return PHDAE_OK;
    TRY(entries_check_size((double)arrays->rows, (double)arrays->columns, (double)arrays->count, message));
    Entries entries = {0};
    PhdaeStatus status = collect(arrays, &entries, message);
    if (status == PHDAE_OK)
        status = entries_assemble(&entries, (int)arrays->rows, (int)arrays->columns, matrix, message);
    entries_free(&entries);
    return status;
}

static PhdaeStatus convert_variable(const matvar_t *variable, Sparse *matrix, PhdaeMessage *message)
{
    if (variable && variable->class_type == MAT_C_EMPTY)
        return PHDAE_OK;
    if (!variable || variable->class_type < MAT_C_SPARSE || variable->class_type > MAT_C_UINT64 ||
        variable->isComplex || variable->rank != 2 || !variable->dims)
        return FAIL(message, PHDAE_BAD_INPUT, MAT_DAMAGED);
    MatArrays arrays = {.rows = variable->dims[0], .columns = variable->dims[1], .type = variable->data_type};
    if (variable->class_type == MAT_C_SPARSE) {
        const mat_sparse_t *sparse = variable->data;
        if (!sparse || !sparse->jc || sparse->njc != arrays.columns + 1)
            return FAIL(message, PHDAE_BAD_INPUT, "its sparse column indices are damaged");
        arrays.starts = sparse->jc;
        arrays.indices = sparse->ir;
        arrays.values = sparse->data;
        if (sparse->ir && sparse->data)
            arrays.count = sparse->nir < sparse->ndata ? sparse->nir : sparse->ndata;
    } else if (variable->data && Mat_SizeOf(arrays.type) > 0) {
        arrays.values = variable->data;
        arrays.count = variable->nbytes / Mat_SizeOf(arrays.type);
    }
    return mat_convert(&arrays, matrix, message);
}

PhdaeStatus mat5_read(const char *path, const char *name, Sparse *matrix, PhdaeMessage *message)
{
    mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!file)
        return FAIL(message, PHDAE_BAD_INPUT, "libmatio cannot open the file");
    PhdaeMessage names;
    message_set(&names, "%s", name);
    char *dot = strchr(names.text, '.');
    if (dot)
        *dot = '\0';
    matvar_t *whole = Mat_VarRead(file, names.text);
    const matvar_t *variable = whole && dot ? Mat_VarGetStructFieldByName(whole, dot + 1, 0) : whole;
    const PhdaeStatus status = convert_variable(variable, matrix, message);
    Mat_VarFree(whole);
    (void)Mat_Close(file);
    return status;
}
