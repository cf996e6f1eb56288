#include "cli/csv_table.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/status.h"
#include "cli/csv.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static PhdaeStatus read_text(const char *path, char **text, PhdaeMessage *message)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(message, PHDAE_BAD_INPUT, "%s", strerror(errno));
    size_t capacity = 0;
    const ssize_t length = getdelim(text, &capacity, '\0', file);
    const int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error)
        return FAIL(message, PHDAE_BAD_INPUT, "%s", strerror(error));
    if (length <= 0)
        return FAIL(message, PHDAE_BAD_INPUT, "the file is empty");
    if (strlen(*text) != (size_t)length)
        return FAIL(message, PHDAE_BAD_INPUT, "the file is not text");
    return PHDAE_OK;
}

/* Unquotes the field at *cursor in place and moves past it. Returns what ended it: a comma or a line end if all is
 * well. */
static char take_field(char **cursor)
{
    char *from = *cursor;
    char *to = from;
    if (*from == '"') {
        for (from++; *from && (*from != '"' || *++from == '"'); from++)
            *to++ = *from;
    } else {
        from += strcspn(from, ",\"\r\n");
        to = from;
    }
    if (from[0] == '\r' && from[1] == '\n')
        from++;
    const char end = *from;
    *to = '\0';
    *cursor = end ? from + 1 : from;
    return end;
}

static PhdaeStatus split(CsvTable *table, PhdaeMessage *message)
{
    size_t most_cells = 1;
    for (const char *c = table->text; *c; c++)
        most_cells += *c == ',' || *c == '\n';
    table->cells = ALLOCATE(const char *, most_cells);
    if (!table->cells)
        return OUT_OF_MEMORY(message);

    const char **cell = table->cells;
    char *cursor = table->text;
    for (int row = 1; *cursor; row++) {
        int fields = 0;
        char end = ',';
        for (; end == ','; fields++) {
            const char *field = cursor;
            end = take_field(&cursor);
            *cell++ = field + (field[0] == '\'' && csv_is_formula(field));
        }
        if (end != '\n')
            return FAIL(message, PHDAE_BAD_INPUT, "row %d %s", row, end ? "is badly quoted" : "is cut short");
        if (row == 1)
            table->columns = fields;
        if (fields != table->columns)
            return FAIL(message, PHDAE_BAD_INPUT, "row %d has %d fields, but the header has %d", row, fields,
                        table->columns);
        table->rows = row - 1;
    }
    return PHDAE_OK;
}

PhdaeStatus csv_read(const char *path, CsvTable *table, PhdaeMessage *message)
{
    *table = (CsvTable){0};
    PhdaeStatus status = read_text(path, &table->text, message);
    if (status == PHDAE_OK)
        status = split(table, message);
    if (status != PHDAE_OK) {
        message_prepend(message, "%s: ", path);
        csv_free(table);
    }
    return status;
}

PhdaeStatus csv_parse(const char *text, size_t size, CsvTable *table, PhdaeMessage *message)
{
    *table = (CsvTable){.text = strndup(text, size)};
    const PhdaeStatus status = table->text ? split(table, message) : OUT_OF_MEMORY(message);
    if (status != PHDAE_OK)
        csv_free(table);
    return status;
}

void csv_free(CsvTable *table)
{
    free(table->cells);
    free(table->text);
    *table = (CsvTable){0};
}

static int find_column(const CsvTable *table, const char *name, size_t length)
{
    for (int column = 0; column < table->columns; column++)
        if (strncmp(table->cells[column], name, length) == 0 && !table->cells[column][length])
            return column;
    return -1;
}

int csv_column(const CsvTable *table, const char *name)
{
    return find_column(table, name, strlen(name));
}

PhdaeStatus csv_require(const CsvTable *table, const char *columns, PhdaeMessage *message)
{
    while (*columns) {
        const size_t length = strcspn(columns, ",");
        if (find_column(table, columns, length) < 0)
            return FAIL(message, PHDAE_BAD_INPUT, "the column '%.*s' is missing", (int)length, columns);
        columns += length + (columns[length] == ',');
    }
    return PHDAE_OK;
}

const char *csv_cell(const CsvTable *table, int row, const char *column)
{
    const int index = csv_column(table, column);
    if (index < 0 || row < 0 || row >= table->rows)
        return "";
    return table->cells[((size_t)row + 1) * (size_t)table->columns + (size_t)index];
}

double csv_value(const CsvTable *table, int row, const char *column)
{
    double value = NAN;
    return number_parse(csv_cell(table, row, column), &value) ? value : NAN;
}

bool csv_is(const CsvTable *table, int row, const char *column, const char *text)
{
    return strcmp(csv_cell(table, row, column), text) == 0;
}
