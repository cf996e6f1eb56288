#include "models/files/entries.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/status.h"

#include <math.h>

PhdaeStatus entries_check_size(double rows, double columns, double count, PhdaeMessage *message)
{
    const double most_rows = 1e8;
    const double most_entries = 2.5e8;
    if (rows > most_rows || columns > most_rows)
        return FAIL(message, PHDAE_BAD_INPUT, "%.15g x %.15g is beyond the limit of %.0f rows or columns", rows,
                    columns, most_rows);
    if (count > most_entries)
        return FAIL(message, PHDAE_BAD_INPUT, "%.15g entries are beyond the limit of %.0f", count, most_entries);
    /* Even a matrix without entries commits the model to its vectors and its other matrices. */
    const double bytes_per_row = 250.0;
    const double bytes_per_entry = 44.0;
    return memory_require(bytes_per_row * fmax(rows, columns) + bytes_per_entry * count, "a model of this size",
                          message);
}

PhdaeStatus entries_add(Entries *entries, PhdaeEntry entry, PhdaeMessage *message)
{
    if (entry.value == 0.0)
        return PHDAE_OK;
    if (entries->count == entries->capacity) {
        const size_t capacity = 2 * entries->capacity + 256;
        PhdaeEntry *grown = realloc(entries->entries, capacity * sizeof *grown);
        if (!grown)
            return OUT_OF_MEMORY(message);
        entries->entries = grown;
        entries->capacity = capacity;
    }
    entries->entries[entries->count++] = entry;
    return PHDAE_OK;
}

static PhdaeStatus check_finite(const Sparse *matrix, PhdaeMessage *message)
{
    for (int j = 0; j < matrix->columns; j++)
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            if (!isfinite(matrix->value[k]))
                return FAIL(message, PHDAE_BAD_INPUT, "the entry (%d,%d) is %s, not a finite number",
                            matrix->row[k] + 1, j + 1, number_format(matrix->value[k]).text);
    return PHDAE_OK;
}

PhdaeStatus entries_assemble(const Entries *entries, int rows, int columns, Sparse *matrix, PhdaeMessage *message)
{
    TRY(sparse_from_entries(rows, columns, (PhdaeMatrix){entries->entries, entries->count}, matrix, message));
    sparse_drop_zeros(matrix);
    const PhdaeStatus status = check_finite(matrix, message);
    if (status != PHDAE_OK)
        sparse_free(matrix);
    return status;
}

void entries_free(Entries *entries)
{
    free(entries->entries);
    *entries = (Entries){0};
}
