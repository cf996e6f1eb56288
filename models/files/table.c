#include "models/files/table.h"

#include "base/memory.h"
#include "models/files/cells.h"

#include <stdint.h>
#include <string.h>

static bool counts_rows(TextFile text, char separator)
{
    double expected = 0.0;
    bool first = true;
    for (Span row, cell; cells_next_row(&text, &row); first = false) {
        Cells cells = cells_of(row, separator);
        double value = 0.0;
        if (!cells_next(&cells, &cell) || !numeral_parse(cell, '.', &value) ||
            (value != expected && !(first && value == 1.0)))
            return false;
        expected = value + 1.0;
    }
    return true;
}

PhdaeStatus table_prepare(Table *table, PhdaeMessage *message)
{
    const bool may_be_index = table->layout.columns == 1 && table->layout.mark == ','; /* as the 1 of 1,5 is */
    table->counts_rows =
        may_be_index ? counts_rows(table->text, ',') : counts_rows(table->text, table->layout.separator);
    table->all_numbers = cells_are_numbers(table->layout.first_row);
    table->sources = ALLOCATE(size_t, table->wanted);
    table->cells = ALLOCATE(Span, table->layout.columns);
    return table->sources && table->cells ? PHDAE_OK : OUT_OF_MEMORY(message);
}

void table_free(Table *table)
{
    text_free(&table->text);
    free(table->sources);
    free(table->cells);
}

static long number_of(const Table *table, Span name)
{
    return name_number(name, table->timed ? "u" : "x");
}

/* Each name must be there once, and none such as u3 for a model with two ports. */
static bool place_names(Table *table, const Span *names)
{
    memset(table->sources, 0xFF, table->wanted * sizeof *table->sources);
    size_t found = 0;
    table->has_time = false;
    for (size_t column = 0; column < table->layout.columns; column++) {
        const long number = number_of(table, names[column]);
        table->has_time = table->has_time || number == NAME_TIME;
        if (number == NAME_OTHER || (number == NAME_TIME && !table->timed))
            continue;
        const size_t place = number == NAME_TIME ? 0 : (size_t)number - !table->timed;
        if (number == 0 || place >= table->wanted || table->sources[place] != SIZE_MAX)
            return false;
        table->sources[place] = column;
        found++;
    }
    return found == table->wanted;
}

/* A header outranks a comment, which may be one that was put aside. */
bool table_find_names(Table *table)
{
    size_t line = 0;
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);) {
        if (!header.names_columns)
            continue;
        const bool fits = place_names(table, header.names);
        if (fits && !header.comment)
            return true;
        if (fits || (!header.comment && number_of(table, header.names[0]) == NAME_TIME))
            line = fits ? header.rest.line : 0;
    }
    return line && place_names(table, header_at(&table->layout, table->cells, line).names);
}

bool table_load_names(Table *table)
{
    Header best = {0};
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);)
        if (header.names_columns && (!best.layout || best.comment || (header.exact && !best.exact)))
            best = header;
    return header_at(&table->layout, table->cells, best.rest.line).names_columns;
}

void table_append_columns(Table *table, const char *lead, const bool *skip, PhdaeMessage *message)
{
    const bool named = table_load_names(table);
    const size_t most = 12;
    size_t count = 0;
    for (size_t column = 0; column < table->layout.columns && count <= most && (named || skip); column++) {
        if (skip && skip[column])
            continue;
        message_append(message, "%s", count++ ? ", " : lead);
        if (count > most)
            message_append(message, "...");
        else if (named && span_length(table->cells[column]) > 0)
            message_append(message, "%s", span_quote(table->cells[column]).text);
        else
            message_append(message, "column %zu", column + 1);
    }
}

PhdaeStatus table_note_unused(Table *table, PhdaeMessage *message)
{
    if (table->layout.columns == table->wanted)
        return PHDAE_OK;
    bool *used = ALLOCATE(bool, table->layout.columns);
    if (!used)
        return OUT_OF_MEMORY(message);
    for (size_t k = 0; k < table->wanted; k++)
        used[table->sources[k]] = true;
    NOTE(table->note, "%s: ", table->text.path);
    table_append_columns(table, "not used: ", used, table->note);
    free(used);
    return PHDAE_OK;
}

/* A first column that counts the rows may be the time of an input, so there the header must show that it is not. */
static bool starts_with_index(Table *table)
{
    if (!table_load_names(table))
        return !table->timed && table->counts_rows && table->layout.rows > 1;
    const Span first = table->cells[0];
    const long second = number_of(table, table->cells[1]);
    if (!table->timed)
        return table->counts_rows && number_of(table, first) == NAME_OTHER &&
               (table->layout.rows > 1 || name_is_index(first));
    if (second == NAME_TIME)
        return name_is_index(first);
    return table->counts_rows && span_length(first) == 0 && second == NAME_OTHER;
}

/* The first column whose name is out of place, or 0. */
static size_t find_misplaced(const Table *table, const Span *names, size_t first)
{
    const bool trajectory = !table->timed && span_length(names[first]) == 1 && *names[first].start == 't';
    long previous = 0;
    for (size_t column = first; column < table->layout.columns; column++) {
        const long number = number_of(table, names[column]);
        if ((number > 0 && (number < previous || trajectory)) ||
            (number == NAME_TIME && table->timed && column > first))
            return column;
        previous = number > 0 ? number : previous;
    }
    return 0;
}

static PhdaeStatus check_order(Table *table, size_t first, PhdaeMessage *message)
{
    const char *advice = table->timed
                             ? "put the columns in order, name them all t, u1, u2, ..., or give --input-columns"
                             : "put the columns in order, or name them all x1, x2, ...";
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);) {
        const size_t column = header.names_columns ? find_misplaced(table, header.names, first) : 0;
        if (column && header.rest.line == table->layout.header_line && (header.exact || name_is_index(header.names[0])))
            return FAIL_AT(message, &table->text, header.rest.line, "the header puts %s in column %zu; %s",
                           span_quote(header.names[column]).text, column + 1, advice);
        if (column) /* this line may be prose */
            NOTE(table->note, "%s: the columns are read in order, though line %zu says %s; if that is wrong, %s",
                 table->text.path, header.rest.line, span_quote(header.row).text, advice);
        else if (header.exact && !table->timed && (table->wanted > 1 || table->counts_rows) && first == 0 &&
                 span_length(header.row) > 0 && !cells_are_numbers(header.names[0]) &&
                 (number_of(table, header.names[0]) == NAME_TIME || name_is_index(header.names[0])))
            NOTE(table->note, "%s: the columns %s are read as the state, in order", table->text.path,
                 span_quote(header.row).text);
    }
    return PHDAE_OK;
}

static PhdaeStatus refuse_width(Table *table, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    (void)FAIL_AT(message, &table->text, layout->first_line, "the row has %zu columns", layout->columns);
    Cells cells = cells_of(layout->first_row, layout->separator);
    Span cell = layout->first_row;
    size_t column = 0;
    while (span_length(cell) > 0 && cells_next(&cells, &cell))
        column++;
    if (span_length(cell) == 0)
        message_append(message, " (column %zu is empty)", column);
    message_append(message, ", but %s", table->shape.text);
    table_append_columns(table, ". The columns are ", NULL, message);
    if (table->timed)
        message_append(message, "; --input-columns chooses among them");
    return PHDAE_BAD_INPUT;
}

PhdaeStatus table_find_in_order(Table *table, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    const size_t first = layout->columns == table->wanted + 1 && starts_with_index(table);
    if (layout->columns < table->wanted)
        return FAIL_AT(message, &table->text, layout->first_line, "the cell in column %zu is empty or missing; %s",
                       layout->columns + 1, table->shape.text);
    if (layout->columns > first + table->wanted)
        return refuse_width(table, message);
    for (size_t k = 0; k < table->wanted; k++)
        table->sources[k] = first + k;
    return check_order(table, first, message);
}

/* A row of totals shows in its first cell, which may be a date or a label that is otherwise not read. */
static bool is_summary(Span label, const Layout *layout)
{
    if (span_length(label) == 0 || !is_letter(*label.start) || numeral_is_placeholder(label))
        return false;
    const char *first = layout->first_row.start;
    return is_digit(first[*first == '"']) ||
           SPAN_IS_ONE_OF(name_take_word(&label), "total", "totals", "sum", "mean", "average");
}

/* With the empty cells at the row's end. */
static size_t full_width(Span row, char separator)
{
    size_t width = cells_count(row, separator);
    for (const char *c = cells_of(row, separator).rest.end; c < row.end; c++)
        width += *c == separator;
    return width;
}

/* Whether a row that looks shorter or longer than the first differs only in cells that are not read: empty ones, or a
 * remark after a row of numbers. `extra` is its first cell beyond the columns. */
static bool differs_in_unread_cells(const Table *table, Span row, size_t count, Span extra)
{
    const Layout *layout = &table->layout;
    for (size_t k = 0; k < table->wanted; k++)
        if (table->sources[k] >= count)
            return false;
    const bool remark = count > layout->columns && table->all_numbers && is_letter(*extra.start);
    return table->chosen && layout->separator != ' ' &&
           (remark || full_width(row, layout->separator) == full_width(layout->first_row, layout->separator));
}

PhdaeStatus table_read_row(Table *table, Span row, double *values, PhdaeMessage *message)
{
    const TextFile *text = &table->text;
    const Layout *layout = &table->layout;
    size_t count = 0;
    Span cell = row, extra = row;
    for (Cells cells = cells_of(row, layout->separator); cells_next(&cells, &cell); count++)
        if (count <= layout->columns)
            *(count < layout->columns ? &table->cells[count] : &extra) = cell;
    for (size_t k = 0; k < table->wanted; k++) {
        const size_t column = table->sources[k];
        if (column >= count)
            continue;
        const Span number = table->cells[column];
        if (span_length(number) == 0)
            return FAIL_AT(message, text, text->line, "the cell in column %zu is empty", column + 1);
        if (!numeral_parse(number, layout->mark, &values[k]))
            return FAIL_AT(message, text, text->line, "%s in column %zu %s", span_quote(number).text, column + 1,
                           numeral_fault(number));
    }
    if (count > 0 && is_summary(table->cells[0], layout))
        return FAIL_AT(message, text, text->line, "the row that starts with %s is unlike the others; start it with #",
                       span_quote(table->cells[0]).text);
    if (count != layout->columns && differs_in_unread_cells(table, row, count, extra))
        return PHDAE_OK;
    if (count < layout->columns)
        return FAIL_AT(message, text, text->line, "the cell in column %zu is empty or missing; line %zu has %zu",
                       count + 1, layout->first_line, layout->columns);
    if (count > layout->columns)
        return FAIL_AT(message, text, text->line, "the row has %zu columns, but line %zu has %zu", count,
                       layout->first_line, layout->columns);
    return numeral_check_complete(&table->widths, cell, text, message);
}
