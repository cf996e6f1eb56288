/* A state from a table or a Matrix Market file. */
#include "base/memory.h"
#include "models/files/cells.h"
#include "models/files/files.h"
#include "models/files/matrix_market.h"
#include "models/files/remarks.h"

#include <string.h>

/* 0,5 1,7 2,0 may be three numbers, or three lines of an index and a value. With two lines that is often chance. */
static PhdaeStatus check_commas(Table *table, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    if (layout->columns > 1 || layout->mark != ',' || layout->rows < 2 || !table->counts_rows)
        return PHDAE_OK;
    PhdaeMessage decimals = {""};
    PhdaeMessage values = {""};
    TextFile text = table->text;
    Span row;
    for (size_t k = 0; cells_next_row(&text, &row); k++) {
        const char *comma = memchr(row.start, ',', span_length(row));
        if (!comma || cells_count(row, ',') != 2)
            return PHDAE_OK;
        const char *lead = k > 0 ? ", " : "";
        const int length = (int)(row.end - comma - 1);
        if (k < 4) {
            message_append(&decimals, "%s%.*s.%.*s", lead, (int)(comma - row.start), row.start, length, comma + 1);
            message_append(&values, "%s%.*s", lead, length, comma + 1);
        }
    }
    const char *more = layout->rows > 4 ? ", ..." : "";
    PhdaeMessage both;
    message_set(&both, "%s: the state is (%s%s) if the commas are decimal marks, and (%s%s) if they follow an index",
                text.path, decimals.text, more, values.text, more);
    if (layout->rows > 2)
        return FAIL(message, PHDAE_BAD_INPUT, "%s. Write decimal points, or put the header index,value on top",
                    both.text);
    NOTE(table->note, "%s; the first is used", both.text);
    return PHDAE_OK;
}

static PhdaeStatus refuse_length(const Table *table, size_t last_line, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    message_set(message, "%s, lines %zu to %zu: there are %zu numbers, but %s", table->text.path, layout->first_line,
                last_line, layout->rows, table->shape.text);
    if (layout->header_line)
        message_append(message, " (%s on line %zu is no number, and was taken for a header)",
                       span_quote(layout->header).text, layout->header_line);
    return PHDAE_BAD_INPUT;
}

/* Makes one row of a list in brackets, as Python, MATLAB and Julia print it. Its commas are no decimal marks. */
static void unwrap_list(TextFile *text)
{
    char *open = text->bytes + strspn(text->bytes, " \t\n");
    const char *close = strrchr(open, ']');
    if (*open != '[' || !close || close[1 + strspn(close + 1, " \t\n;")] != '\0')
        return;
    for (char *c = open; *c; c++)
        if (strchr("[],;\n", *c))
            *c = ' ';
}

/* Reads the n = table->wanted numbers into `values`. */
static PhdaeStatus parse_table(Table *table, double *values, PhdaeMessage *message)
{
    const size_t n = table->wanted;
    const Layout *layout = &table->layout;
    unwrap_list(&table->text);
    TRY(layout_detect(&table->text, n, &table->layout, message));
    TRY(table_prepare(table, message));
    TRY(check_commas(table, message));
    const bool named = table_find_names(table) && (layout->rows == 1 || table->has_time);
    const bool column = !named && layout->rows > 1;
    table->wanted = column ? 1 : n;
    if (!named)
        TRY(table_find_in_order(table, message));
    TRY(table_note_unused(table, message));
    remarks_note_units(table, false);
    size_t last_line = 0;
    Span row;
    for (size_t k = 0; cells_next_row(&table->text, &row); k++) {
        TRY(table_read_row(table, row, values + (column && k < n ? k : 0), message));
        last_line = table->text.line;
    }
    if (named && layout->rows > 1)
        NOTE(table->note, "the state is that of the last row, on line %zu", last_line);
    return column && layout->rows != n ? refuse_length(table, last_line, message) : PHDAE_OK;
}

static PhdaeStatus parse_matrix(TextFile *text, int n, double *x, PhdaeMessage *note, PhdaeMessage *message)
{
    Sparse matrix;
    TRY(matrix_market_parse(text, &matrix, note, message));
    PhdaeStatus status = PHDAE_OK;
    if ((matrix.rows == n && matrix.columns == 1) || (matrix.rows == 1 && matrix.columns == n)) {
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

PhdaeStatus state_read(const char *path, int n, double *x, PhdaeMessage *note, PhdaeMessage *message)
{
    Table table = {.note = note, .wanted = (size_t)n};
    message_set(&table.shape,
                "the model has %d states, to be given as one column, as one row, or under the names x1 to x%d", n, n);
    double *values = ALLOCATE(double, (size_t)n);
    PhdaeStatus status = values ? text_read(path, &table.text, message) : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK)
        status = matrix_market_has_banner(table.text) ? parse_matrix(&table.text, n, values, note, message)
                                                      : parse_table(&table, values, message);
    if (status == PHDAE_OK)
        memcpy(x, values, (size_t)n * sizeof *x);
    free(values);
    table_free(&table);
    return status;
}
