/* Inputs and states from text tables. */
#include "base/memory.h"
#include "base/number.h"
#include "models/files/cells.h"
#include "models/files/files.h"
#include "models/files/header.h"
#include "models/files/matrix_market.h"
#include "models/files/numeral.h"

#include <string.h>

typedef struct Table {
    Text text;
    Layout layout;
    size_t columns;     /* that each row must have */
    PhdaeMessage shape; /* says so, to end a sentence */
    NumeralWidths widths;
    size_t *places; /* where each column belongs */
    double *values;
} Table;

static PhdaeStatus read_row(Table *table, Span row, double *values, PhdaeMessage *message)
{
    const Text *text = &table->text;
    size_t count = 0;
    Span cell = row;
    for (Cells cells = cells_of(row, table->layout.separator); cells_next(&cells, &cell); count++) {
        double value = 0.0;
        if (cell.start == cell.end)
            return FAIL_AT(message, text, text->line, "the cell in column %zu is empty", count + 1);
        if (!numeral_parse(cell, table->layout.mark, &value))
            return FAIL_AT(message, text, text->line, "%s in column %zu %s", span_quote(cell).text, count + 1,
                           numeral_fault(cell));
        if (count < table->columns)
            values[table->places[count]] = value;
    }
    if (count < table->columns)
        return FAIL_AT(message, text, text->line, "the cell in column %zu is empty or missing; %s", count + 1,
                       table->shape.text);
    if (count > table->columns)
        return FAIL_AT(message, text, text->line, "the row has %zu columns, but %s", count, table->shape.text);
    return numeral_check_complete(&table->widths, cell, text, message);
}

static PhdaeStatus prepare(Table *table, HeaderNames names, PhdaeMessage *message)
{
    /* A number and its separator take two bytes, so a short row is refused before this room runs out. */
    const size_t most = table->text.size / 2 + 1 + table->columns;
    const size_t count = table->layout.rows > most / table->columns ? most : table->layout.rows * table->columns;
    TRY(memory_require((double)count * sizeof(double), table->text.path, message));
    table->values = ALLOCATE(double, count);
    table->places = ALLOCATE(size_t, table->columns);
    if (!table->values || !table->places)
        return OUT_OF_MEMORY(message);
    return header_places(&table->text, &table->layout, names, table->columns, table->places, message);
}

static void table_free(Table *table)
{
    text_free(&table->text);
    free(table->places);
    free(table->values);
}

static PhdaeStatus check_time(const Table *table, size_t row, PhdaeMessage *message)
{
    const Text *text = &table->text;
    const double t = table->values[row * table->columns];
    if (row >= 1 && t < table->values[(row - 1) * table->columns])
        return FAIL_AT(message, text, text->line, "time goes backwards, from %s to %s",
                       number_format(table->values[(row - 1) * table->columns]).text, number_format(t).text);
    if (row >= 2 && t == table->values[(row - 2) * table->columns])
        return FAIL_AT(message, text, text->line,
                       "the time %s appears a third time; a jump is two rows, the values before it and after it",
                       number_format(t).text);
    return PHDAE_OK;
}

static PhdaeStatus parse_input(Table *table, int ports, PhdaeInput **input, PhdaeMessage *message)
{
    if (matrix_market_has_banner(table->text))
        return FAIL(message, PHDAE_BAD_INPUT, "%s: this is a Matrix Market file, but an input is a table of t and u",
                    table->text.path);
    table->columns = (size_t)ports + 1;
    message_set(&table->shape, "each row needs %zu: t, then u at the model's %d port%s", table->columns, ports,
                ports == 1 ? "" : "s in order");
    TRY(layout_detect(&table->text, 0, &table->layout, message));
    TRY(prepare(table, HEADER_INPUT, message));
    Span row;
    for (size_t k = 0; cells_next_row(&table->text, &row); k++) {
        TRY(read_row(table, row, table->values + k * table->columns, message));
        TRY(check_time(table, k, message));
    }
    const PhdaeStatus status = phdae_input_table(ports, table->layout.rows, table->values, input, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", table->text.path);
    return status;
}

PhdaeStatus input_read(const char *path, int ports, PhdaeInput **input, PhdaeMessage *message)
{
    *input = NULL;
    Table table = {0};
    PhdaeStatus status = text_read(path, &table.text, message);
    if (status == PHDAE_OK)
        status = parse_input(&table, ports, input, message);
    table_free(&table);
    return status;
}

static PhdaeStatus parse_state_table(Table *table, int n, double *x, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    TRY(layout_detect(&table->text, (size_t)n, &table->layout, message));
    table->columns = layout->rows == 1 ? (size_t)n : 1;
    message_set(&table->shape, "the model has %d states, to be given in order as one column or one row", n);
    TRY(prepare(table, HEADER_STATE, message));
    Span row;
    size_t last_line = 0;
    for (size_t k = 0; cells_next_row(&table->text, &row); k++) {
        TRY(read_row(table, row, table->values + k * table->columns, message));
        last_line = table->text.line;
    }
    if (layout->rows * table->columns != (size_t)n) {
        message_set(message, "%s, lines %zu to %zu: there are %zu numbers, but %s", table->text.path,
                    layout->first_line, last_line, layout->rows, table->shape.text);
        if (layout->header_line)
            message_append(message, " (%s on line %zu is no number, and was taken for a header)",
                           span_quote(layout->header).text, layout->header_line);
        return PHDAE_BAD_INPUT;
    }
    memcpy(x, table->values, (size_t)n * sizeof *x);
    return PHDAE_OK;
}

static PhdaeStatus parse_state_matrix(Text *text, int n, double *x, PhdaeMessage *message)
{
    Sparse matrix;
    TRY(matrix_market_parse(text, &matrix, message));
    PhdaeStatus status = PHDAE_OK;
    if ((matrix.rows == n && matrix.columns == 1) || (matrix.rows == 1 && matrix.columns == n)) {
        memset(x, 0, (size_t)n * sizeof *x);
        for (int j = 0; j < matrix.columns; j++)
            for (int k = matrix.start[j]; k < matrix.start[j + 1]; k++)
                x[matrix.row[k] + j] = matrix.value[k];
    } else {
        status = FAIL(message, PHDAE_BAD_INPUT, "%s: the matrix is %d x %d, but the model's state is %d x 1",
                      text->path, matrix.rows, matrix.columns, n);
    }
    sparse_free(&matrix);
    return status;
}

PhdaeStatus state_read(const char *path, int n, double *x, PhdaeMessage *message)
{
    Table table = {0};
    PhdaeStatus status = text_read(path, &table.text, message);
    if (status == PHDAE_OK)
        status = matrix_market_has_banner(table.text) ? parse_state_matrix(&table.text, n, x, message)
                                                      : parse_state_table(&table, n, x, message);
    table_free(&table);
    return status;
}
