#include "models/files/choice.h"

#include "base/memory.h"
#include "models/files/cells.h"

#include <string.h>
#include <strings.h>

/* ---- The user's list ---- */

/* Units and letter case count only `exactly`. */
static bool is_called(Span heading, Span name, bool exactly)
{
    heading = exactly ? heading : name_without_unit(heading);
    return span_length(heading) == span_length(name) &&
           (exactly ? strncmp : strncasecmp)(heading.start, name.start, span_length(name)) == 0;
}

/* The count of columns with this name, and the last of them. */
static size_t find_name(Table *table, Span name, bool exactly, size_t *column)
{
    size_t count = 0;
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);) {
        for (size_t k = 0; header.names_columns && k < table->layout.columns; k++) {
            if (!is_called(header.names[k], name, exactly))
                continue;
            count += count == 0 || *column != k;
            *column = k;
        }
    }
    return count;
}

static bool is_column_number(Span entry, size_t *column)
{
    char *end = NULL;
    *column = (size_t)strtoul(entry.start, &end, 10) - 1;
    return end == entry.end;
}

/* The first column with this name in the line that is in `cells`, or the count of columns. */
static size_t find_in_line(const Table *table, Span name)
{
    size_t k = 0;
    while (k < table->layout.columns && !is_called(table->cells[k], name, true) &&
           !is_called(table->cells[k], name, false))
        k++;
    return k;
}

/* An oscilloscope may call its channels 1 and 2. Digits are such names in a list that has a word too, if one line of
 * the header holds all of the list. That line is then left in `cells`. */
static bool digits_are_names(Table *table, Span list)
{
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);) {
        bool has_word = false;
        bool fits = header.names_columns;
        Span entry;
        for (Cells entries = cells_of(list, ','); fits && cells_next(&entries, &entry);) {
            size_t column = 0;
            has_word = has_word || !is_column_number(entry, &column);
            fits = find_in_line(table, entry) < table->layout.columns;
        }
        if (fits && has_word) {
            table->names_line = header.rest.line;
            return true;
        }
    }
    return false;
}

/* Whether the line in `cells` has a fraction, as no header has. */
static bool is_a_sample(const Table *table)
{
    for (size_t k = 0; k < table->layout.columns; k++)
        if (span_has(table->cells[k], '.') && cells_are_numbers(table->cells[k]))
            return true;
    return false;
}

/* Turns `column`, which the entry gives as a number, into the one that it names if that is meant. Notes a doubt. */
static void weigh_digits(Table *table, Span list, Span entry, size_t *column)
{
    const bool by_name = digits_are_names(table, list);
    if (!by_name && (!table_load_names(table) || is_a_sample(table)))
        return;
    const size_t named = find_in_line(table, entry);
    if (named < table->layout.columns && named != *column && *column < table->layout.columns)
        NOTE(table->note, "%s: %s in --input-columns is read as the %s of column %zu, and not as the %s of column %zu",
             table->text.path, span_quote(entry).text, by_name ? "name" : "number", (by_name ? named : *column) + 1,
             by_name ? "number" : "name", (by_name ? *column : named) + 1);
    *column = by_name ? named : *column;
}

/* The count of columns that the entry may mean, and one of them. */
static size_t find_entry(Table *table, Span list, Span entry, size_t *column)
{
    if (is_column_number(entry, column)) {
        weigh_digits(table, list, entry, column);
        return *column < table->layout.columns;
    }
    const size_t count = find_name(table, entry, true, column);
    return count > 0 ? count : find_name(table, entry, false, column);
}

static PhdaeStatus find_listed(Table *table, Span list, PhdaeMessage *message)
{
    if (cells_count(list, ',') != table->wanted)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "%s: --input-columns %s should name %zu columns: the time, and one for each port", table->text.path,
                    span_quote(list).text, table->wanted);
    Cells entries = cells_of(list, ',');
    Span entry;
    for (size_t *source = table->sources; cells_next(&entries, &entry); source++) {
        const size_t count = find_entry(table, list, entry, source);
        if (count == 1)
            continue;
        message_set(message, "%s: there is %s column %s; --input-columns takes a number from 1 to %zu",
                    table->text.path, count ? "more than one" : "no", span_quote(entry).text, table->layout.columns);
        table_append_columns(table, ", or one of ", NULL, message);
        return PHDAE_BAD_INPUT;
    }
    return PHDAE_OK;
}

/* ---- The columns that are not read ---- */

static bool is_read(const Table *table, size_t column)
{
    for (size_t k = 0; k < table->wanted; k++)
        if (table->sources[k] == column)
            return true;
    return false;
}

/* Whether no cell even starts like a number. */
static bool is_all_words(Span row, char separator)
{
    Span cell;
    for (Cells cells = cells_of(row, separator); cells_next(&cells, &cell);) {
        const char *lead = cell.start + strspn(cell.start, "+-.");
        if ((lead < cell.end && is_digit(*lead)) || numeral_is_placeholder(cell))
            return false;
    }
    return true;
}

/* The text after the last row above the table that is all words, or that is known for the header. */
static TextFile below_titles(const Table *table)
{
    TextFile top = table->layout.top;
    Span row;
    for (TextFile text = top; cells_next_row(&text, &row) && text.line < table->layout.first_line;)
        if (is_all_words(row, table->layout.separator) || text.line == table->names_line)
            top = text;
    return top;
}

/* Overwrites with blanks all that is not read, from `text` on. */
static void blank_unread_cells(const Table *table, TextFile text)
{
    Span row;
    while (cells_next_row(&text, &row)) {
        Cells cells = cells_of(row, table->layout.separator);
        Span cell;
        const char *start = row.start;
        for (size_t column = 0; cells_next(&cells, &cell); column++, start = cells.rest.start)
            if (!is_read(table, column))
                memset(text.bytes + (start - text.bytes), ' ', (size_t)(cells.rest.start - start));
    }
}

/* Judges the columns that are read as if they stood alone, in a copy. The spans of `alone` do not last. */
static PhdaeStatus judge_alone(const Table *table, TextFile copy, Layout *alone, PhdaeMessage *message)
{
    copy.bytes = ALLOCATE(char, copy.size + 1);
    if (!copy.bytes)
        return OUT_OF_MEMORY(message);
    memcpy(copy.bytes, table->text.bytes, copy.size);
    blank_unread_cells(table, copy);
    const PhdaeStatus status = layout_detect(&copy, 0, alone, message);
    text_free(&copy);
    return status;
}

/* Reads a table that is faulty as a whole, if its faults lie in columns that are not read. Every row below the titles
 * is then a sample, so that a mistyped one is refused and not skipped. */
static PhdaeStatus overlook_unread_cells(Table *table, PhdaeMessage *message)
{
    Layout *layout = &table->layout;
    const size_t plain_line = layout->first_line;
    table->text = below_titles(table);
    Layout alone;
    TRY(judge_alone(table, table->text, &alone, message));
    layout->mark = alone.mark;
    TextFile text = table->text;
    layout->rows = cells_next_row(&text, &layout->first_row);
    layout->first_line = text.line;
    for (Span row; cells_next_row(&text, &row);)
        layout->rows++;
    if (layout->first_line == plain_line)
        return PHDAE_OK;
    NOTE(table->note, "%s, line %zu: the samples start in %s; what stands beside them is not used", text.path,
         layout->first_line, span_quote(layout->first_row).text);
    return PHDAE_OK;
}

/* Whether the last line above the table has a number in each column that is read. */
static bool has_sample_above(const Table *table)
{
    size_t found = 0;
    size_t column = 0;
    Span cell;
    for (Cells cells = cells_of(table->layout.header, table->layout.separator); cells_next(&cells, &cell); column++)
        for (size_t k = 0; k < table->wanted; k++)
            found += table->sources[k] == column && cells_are_numbers(cell);
    return found == table->wanted;
}

/* Such a line is left out only if it is unlike the rows. That of pandas, ",0,1", is known for a header. */
static void note_sample_above(Table *table)
{
    const Layout *layout = &table->layout;
    if (has_sample_above(table) && *layout->header.start != layout->separator)
        NOTE(table->note, "%s, line %zu: %s is taken for a title, though it has numbers in the columns that are read",
             table->text.path, layout->header_line, span_quote(layout->header).text);
}

/* An oscilloscope may list its settings in the first columns, which are empty further down. The usual advice, to make
 * comments of those lines, would drop samples. */
static void advise_on_settings(Table *table, PhdaeMessage *message)
{
    const Layout *layout = &table->layout;
    size_t empty = 0;
    Span cell;
    for (Cells cells = cells_of(layout->first_row, layout->separator); cells_next(&cells, &cell) && !span_length(cell);)
        empty++;
    for (size_t k = 0; k < table->wanted; k++)
        table->sources[k] = empty + k;
    if (empty == 0 || !has_sample_above(table))
        return;
    (void)FAIL_AT(message, &table->text, layout->header_line,
                  "other text stands beside the samples, which start in column %zu; choose them with --input-columns ",
                  empty + 1);
    for (size_t k = 0; k < table->wanted; k++)
        message_append(message, "%s%zu", k > 0 ? "," : "", empty + k + 1);
}

PhdaeStatus choice_open(Table *table, const char *list, PhdaeMessage *message)
{
    const PhdaeStatus whole = layout_detect(&table->text, 0, &table->layout, message);
    if (whole != PHDAE_OK && table->layout.columns == 0)
        return whole;
    TRY(table_prepare(table, message));
    if (list)
        TRY(find_listed(table, (Span){list, list + strlen(list)}, message));
    table->chosen = list || table_find_names(table);
    if (whole != PHDAE_OK && !table->chosen) {
        advise_on_settings(table, message);
        return whole;
    }
    if (whole != PHDAE_OK)
        TRY(overlook_unread_cells(table, message));
    else if (table->chosen)
        note_sample_above(table);
    else
        TRY(table_find_in_order(table, message));
    return list ? PHDAE_OK : table_note_unused(table, message);
}
