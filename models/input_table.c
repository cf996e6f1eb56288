/* An input that is linear between the rows of a table. */
#include "models/input.h"

#include "base/status.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef struct TableInput {
    PhdaeInput base;
    size_t rows;
    double cells[];
} TableInput;

/* The time, then the values. */
static const double *row_at(const TableInput *table, size_t row)
{
    return table->cells + row * ((size_t)table->base.ports + 1);
}

/* The row that ends the piece around t: 0 before the table, `rows` after it. */
static size_t piece_at(const TableInput *table, double t, Side side)
{
    size_t low = 0;
    size_t high = table->rows;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const double time = row_at(table, middle)[0];
        if (time < t || (time == t && side == SIDE_AFTER))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* u += weight * the piece's value at t */
static void add_piece(const TableInput *table, size_t piece, double t, double weight, double *u)
{
    const double *left = row_at(table, piece > 0 ? piece - 1 : 0);
    const double *right = row_at(table, piece < table->rows ? piece : table->rows - 1);
    const double share = left == right ? 0.0 : (t - left[0]) / (right[0] - left[0]);
    for (int port = 1; port <= table->base.ports; port++)
        u[port - 1] += weight * (left[port] + share * (right[port] - left[port]));
}

static void table_value(const PhdaeInput *input, double t, Side side, double *u)
{
    const TableInput *table = (const TableInput *)input;
    vector_fill(input->ports, 0.0, u);
    add_piece(table, piece_at(table, t, side), t, 1.0, u);
}

static void table_average(const PhdaeInput *input, double from, double to, double *u)
{
    const TableInput *table = (const TableInput *)input;
    vector_fill(input->ports, 0.0, u);
    double start = from;
    for (size_t piece = piece_at(table, from, SIDE_AFTER); start < to; piece++) {
        const double end = piece < table->rows ? fmin(row_at(table, piece)[0], to) : to;
        if (end > start)
            add_piece(table, piece, 0.5 * (start + end), (end - start) / (to - from), u);
        start = end;
    }
}

static bool values_differ(const TableInput *table, const double *first, const double *second)
{
    for (int port = 1; port <= table->base.ports; port++)
        if (first[port] != second[port])
            return true;
    return false;
}

/* False where a row lies, to rounding, on the line through its neighbours. */
static bool bends_at(const TableInput *table, size_t row)
{
    const double *here = row_at(table, row);
    const double *before = row_at(table, row > 0 ? row - 1 : row);
    const double *after = row_at(table, row + 1 < table->rows ? row + 1 : row);
    if (before[0] == here[0] || after[0] == here[0])
        return values_differ(table, before, here) || values_differ(table, here, after);
    const double share = (here[0] - before[0]) / (after[0] - before[0]);
    for (int port = 1; port <= table->base.ports; port++) {
        const double on_line = before[port] + share * (after[port] - before[port]);
        if (fabs(here[port] - on_line) > 4 * DBL_EPSILON * (fabs(before[port]) + fabs(after[port])))
            return true;
    }
    return false;
}

/* An edge between times that differ by rounding alone is a jump. */
static void merge_close_times(TableInput *table)
{
    const size_t width = (size_t)table->base.ports + 1;
    for (size_t row = 1; row < table->rows; row++) {
        double *t = table->cells + row * width;
        if (t[0] - *(t - width) <= TIME_RESOLUTION * fabs(t[0]))
            t[0] = *(t - width);
    }
}

static void find_features(TableInput *table)
{
    PhdaeInput *input = &table->base;
    for (size_t row = 0; row < table->rows; row++) {
        const double *here = row_at(table, row);
        const bool listed = input->corner_count > 0 && input->corners[input->corner_count - 1] == here[0];
        if (!listed && bends_at(table, row))
            input->corners[input->corner_count++] = here[0];
        const bool jumped = input->jump_count > 0 && input->jumps[input->jump_count - 1] == here[0];
        if (!jumped && row > 0 && row_at(table, row - 1)[0] == here[0] &&
            values_differ(table, row_at(table, row - 1), here))
            input->jumps[input->jump_count++] = here[0];
    }
}

static PhdaeStatus check_table(int ports, size_t rows, const double *cells, PhdaeMessage *message)
{
    const size_t width = (size_t)ports + 1;
    if (ports < 0 || rows == 0 || !cells || rows > SIZE_MAX / 2 / sizeof(double) / width)
        return FAIL(message, PHDAE_BAD_INPUT, "an input table needs at least one row, and 0 or more ports");
    for (size_t row = 0; row < rows; row++) {
        const double t = cells[row * width];
        if (!vector_is_finite(ports + 1, cells + row * width))
            return FAIL(message, PHDAE_BAD_INPUT, "row %zu of the input table is not finite", row + 1);
        if (row > 0 && t < cells[(row - 1) * width])
            return FAIL(message, PHDAE_BAD_INPUT, "time goes backwards, to %g, in row %zu of the input table", t,
                        row + 1);
        if (row > 1 && t == cells[(row - 2) * width])
            return FAIL(message, PHDAE_BAD_INPUT,
                        "row %zu of the input table is the third at time %g; a jump takes two rows", row + 1, t);
    }
    return PHDAE_OK;
}

PhdaeStatus phdae_input_table(int ports, size_t rows, const double *table, PhdaeInput **input, PhdaeMessage *message)
{
    static const InputKind kind = {table_value, table_average};
    if (!input)
        return FAIL(message, PHDAE_BAD_INPUT, "the place for the input is NULL");
    *input = NULL;
    TRY(check_table(ports, rows, table, message));
    const size_t bytes = rows * ((size_t)ports + 1) * sizeof(double);
    TableInput *self = (TableInput *)input_allocate(sizeof *self + bytes, &kind, ports, rows);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->rows = rows;
    memcpy(self->cells, table, bytes);
    merge_close_times(self);
    find_features(self);
    *input = &self->base;
    return PHDAE_OK;
}
