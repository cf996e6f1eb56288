/* Inputs and states from text tables. */
#include "base/memory.h"
#include "base/number.h"
#include "models/files/cells.h"
#include "models/files/files.h"
#include "models/files/layout.h"
#include "models/files/matrix_market.h"
#include "models/files/numeral.h"

#include <string.h>

typedef struct Table {
    Text text;
    Layout layout;
    size_t columns;     /* that each row must have */
    PhdaeMessage shape; /* says so, to end a sentence */
    NumeralWidths widths;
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
            values[count] = value;
    }
    if (count < table->columns)
        return FAIL_AT(message, text, text->line, "the cell in column %zu is empty or missing; %s", count + 1,
                       table->shape.text);
    if (count > table->columns)
        return FAIL_AT(message, text, text->line, "the row has %zu columns, but %s", count, table->shape.text);
    return numeral_check_complete(&table->widths, cell, text, message);
}

static PhdaeStatus allocate_values(Table *table, PhdaeMessage *message)
{
    /* A number and its separator take two bytes, so a short row is refused before this room runs out. */
    const size_t most = table->text.size / 2 + 1 + table->columns;
    const size_t count = table->layout.rows > most / table->columns ? most : table->layout.rows * table->columns;
    TRY(memory_require((double)count * sizeof(double), table->text.path, message));
    table->values = ALLOCATE(double, count);
    return table->values ? PHDAE_OK : OUT_OF_MEMORY(message);
}

/* The 2 of "u2" if `letter` is u; -1 for any other name. */
static long name_number(Span name, const char *letter)
{
    if (!span_starts_with(name, letter) || span_length(name) < 2 || !is_digit(name.start[1]))
        return -1;
    return strtol(name.start + 1, NULL, 10);
}

static bool names_time(Span name)
{
    const Span word = span_take_word(&name);
    return span_is(word, "t") || span_is(word, "time") || span_starts_with(word, "t[") || span_starts_with(word, "t(");
}

/* Columns are taken by position, so a header that names another order must not pass. */
static PhdaeStatus check_column_order(const Table *table, const char *letter, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    if (cells_count(layout->header, layout->separator) != table->columns)
        return PHDAE_OK;
    long previous = -1;
    Span name;
    Cells names = cells_of(layout->header, layout->separator);
    for (size_t column = 1; cells_next(&names, &name); column++) {
        const long number = name_number(name, letter);
        if ((number >= 0 && number < previous) || (column > 1 && *letter == 'u' && names_time(name)))
            return FAIL_AT(message, &table->text, layout->header_line,
                           "the header puts %s in column %zu, but columns are read by position: %s",
                           span_quote(name).text, column, table->shape.text);
        previous = number >= 0 ? number : previous;
    }
    return PHDAE_OK;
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
    TRY(check_column_order(table, "u", message));
    TRY(allocate_values(table, message));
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
    text_free(&table.text);
    free(table.values);
    return status;
}

static PhdaeStatus parse_state_table(Table *table, int n, double *x, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    TRY(layout_detect(&table->text, (size_t)n, &table->layout, message));
    table->columns = layout->rows == 1 ? (size_t)n : 1;
    message_set(&table->shape, "the model has %d states, to be given in order as one column or one row", n);
    TRY(check_column_order(table, "x", message));
    TRY(allocate_values(table, message));
    Span row;
    size_t last_line = 0;
    for (size_t k = 0; cells_next_row(&table->text, &row); k++) {
        TRY(read_row(table, row, table->values + k * table->columns, message));
        last_line = table->text.line;
    }
    if (layout->rows * table->columns != (size_t)n)
        return FAIL(message, PHDAE_BAD_INPUT, "%s, lines %zu to %zu: there are %zu numbers, but %s", table->text.path,
                    layout->first_line, last_line, layout->rows, table->shape.text);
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
    text_free(&table.text);
    free(table.values);
    return status;
}
