#include "models/files/layout.h"

#include "models/files/cells.h"
#include "models/files/numeral.h"

static size_t longest_word(Span span)
{
    size_t longest = 0;
    size_t run = 0;
    for (const char *c = span.start; c < span.end; c++) {
        run = is_letter(*c) ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    return longest;
}

/* Such as 2024-05-01, 5/1/24 or 12:30:05: the same mark twice between digits. */
static bool is_date_or_time(Span cell)
{
    char first = '\0';
    for (const char *c = cell.start; cell.end - c > 2; c++) {
        if (!is_digit(c[0]) || !is_digit(c[2]) || (c[1] != '-' && c[1] != '/' && c[1] != ':'))
            continue;
        if (c[1] == first)
            return true;
        first = c[1];
    }
    return false;
}

/* A number, or a slip of the keys away from one. */
static bool resembles_number(Span cell)
{
    const char *c = cell.start;
    while (c < cell.end && (*c == '-' || *c == '+' || *c == '.' || *c == ','))
        c++;
    return numeral_is_placeholder(cell) ||
           (c < cell.end && is_digit(*c) && longest_word(cell) < 3 && !is_date_or_time(cell));
}

/* ",0,1,2" on the first line, over a row that starts with 0, is what pandas writes for columns without names. */
static bool numbers_columns(Span row, TextFile below)
{
    const char separator = *row.start;
    if (below.line > 1 || (separator != ',' && separator != ';'))
        return false;
    Cells cells = cells_of((Span){row.start + 1, row.end}, separator);
    Span cell;
    double value = 0.0;
    for (size_t k = 0; cells_next(&cells, &cell); k++)
        if (!numeral_parse(cell, '.', &value) || value != (double)k)
            return false;
    if (!cells_next_row(&below, &row))
        return false;
    cells = cells_of(row, separator);
    return cells_next(&cells, &cell) && numeral_parse(cell, '.', &value) && value == 0.0;
}

typedef enum RowKind { ROW_WORDS, ROW_TITLE_WITH_NUMBERS, ROW_DAMAGED_NUMBERS } RowKind;

static RowKind classify(Span row, const Layout *layout)
{
    size_t count = 0;
    size_t numbers = 0;
    size_t trailing = 0; /* the true numbers at the end of the row */
    bool starts_with_number = false;
    Span cell;
    for (Cells cells = cells_of(row, layout->separator); cells_next(&cells, &cell); count++) {
        double value = 0.0;
        trailing = numeral_parse(cell, '.', &value) || numeral_parse(cell, ',', &value) ? trailing + 1 : 0;
        numbers += resembles_number(cell);
        starts_with_number = starts_with_number || (count == 0 && numbers == 1);
    }
    if (numbers == 0)
        return ROW_WORDS;
    const bool fits = count == layout->columns || (starts_with_number && numbers >= layout->columns) ||
                      (trailing > 1 && trailing >= layout->columns);
    return fits || longest_word(row) < 2 ? ROW_DAMAGED_NUMBERS : ROW_TITLE_WITH_NUMBERS;
}

static PhdaeStatus refuse_damaged_row(const TextFile *text, Span row, char separator, PhdaeMessage *message)
{
    Span cell = row;
    double value = 0.0;
    bool found = false;
    Cells cells = cells_of(row, separator);
    for (Span next; (!found || is_date_or_time(cell)) && cells_next(&cells, &next);) {
        const bool number = numeral_parse(next, '.', &value) || numeral_parse(next, ',', &value);
        cell = number ? cell : next;
        found = found || !number;
    }
    return FAIL_AT(message, text, text->line, "%s %s. If this line is a title or a header, start it with #",
                   span_quote(cell).text, numeral_fault(cell));
}

/* Skipping a mistyped first row as if it were a header would change the result in silence. Whatever stands above a row
 * of words alone is a title. */
static PhdaeStatus check_titles(TextFile text, const Layout *layout, PhdaeMessage *message)
{
    PhdaeMessage fault;
    PhdaeStatus status = PHDAE_OK;
    Span row;
    while (cells_next_row(&text, &row) && text.line < layout->first_line) {
        const RowKind kind = numbers_columns(row, text) ? ROW_WORDS : classify(row, layout);
        if (kind == ROW_WORDS)
            status = PHDAE_OK;
        else if (kind == ROW_DAMAGED_NUMBERS && status == PHDAE_OK)
            status = refuse_damaged_row(&text, row, layout->separator, &fault);
    }
    return status == PHDAE_OK ? PHDAE_OK : FAIL(message, status, "%s", fault.text);
}

/* No row is all numbers: point at the first that tries to be. */
static PhdaeStatus refuse_without_numbers(TextFile text, PhdaeMessage *message)
{
    Span row;
    while (cells_next_row(&text, &row)) {
        Layout guess = {.separator = cells_separator(row)};
        guess.columns = cells_count(row, guess.separator);
        if (classify(row, &guess) == ROW_DAMAGED_NUMBERS)
            return refuse_damaged_row(&text, row, guess.separator, message);
    }
    return FAIL(message, PHDAE_BAD_INPUT, "%s: the file holds no row of numbers", text.path);
}

/* A header such as "index,value", as opposed to a title with a comma in it. */
static bool names_two_columns(Span header)
{
    for (const char *c = header.start; c + 1 < header.end; c++)
        if (*c == ',' && !is_blank(c[1]))
            return cells_count(header, ',') == 2;
    return false;
}

static void find_separator(TextFile text, size_t column_length, Layout *layout)
{
    bool comma_numbers = true;
    Span row;
    for (; cells_next_row(&text, &row); layout->rows++) {
        double value = 0.0;
        if (!layout->separator)
            layout->separator = cells_separator(row);
        comma_numbers = comma_numbers && numeral_parse(row, ',', &value);
    }
    const bool one_column = comma_numbers && layout->rows == column_length && !names_two_columns(layout->header);
    if (!layout->separator || (layout->separator == ',' && one_column))
        layout->separator = ' ';
}

/* As 1,234 and -12.500 are, and 0,125 is not. */
static bool may_be_thousands(Span number, char mark)
{
    number.start += *number.start == '-' || *number.start == '+';
    const size_t length = span_length(number);
    if (length < 5 || length > 7 || *number.start == '0' || number.end[-4] != mark)
        return false;
    for (const char *c = number.start; c < number.end; c++)
        if (!is_digit(*c) && c != number.end - 4)
            return false;
    return true;
}

typedef struct MarkUse {
    char mark;
    Span first;
    size_t line;  /* of `first`; 0 if no number has this mark */
    bool decimal; /* some number shows that it does not separate thousands */
} MarkUse;

static void record_mark(MarkUse *use, Span cell, size_t line)
{
    double value = 0.0;
    if (use->decimal || !span_has(cell, use->mark) || !numeral_parse(cell, use->mark, &value))
        return;
    if (!use->line)
        *use = (MarkUse){use->mark, cell, line, false};
    use->decimal = !may_be_thousands(cell, use->mark);
}

static PhdaeStatus find_mark(TextFile text, Layout *layout, PhdaeMessage *message)
{
    MarkUse point = {.mark = '.'};
    MarkUse comma = {.mark = ','};
    Span row;
    Span cell;
    while (cells_next_row(&text, &row)) {
        for (Cells cells = cells_of(row, layout->separator); cells_next(&cells, &cell);) {
            record_mark(&point, cell, text.line);
            record_mark(&comma, cell, text.line);
        }
    }
    if (point.line && comma.line)
        return FAIL_AT(message, &text, comma.line,
                       "%s has a comma, but %s on line %zu has a point; use one decimal mark, and no thousands "
                       "separator",
                       span_quote(comma.first).text, span_quote(point.first).text, point.line);
    /* Semicolons are the custom where the comma is the decimal mark, and there a point separates thousands. */
    const MarkUse *doubtful = layout->separator == ';' ? &point : &comma;
    if (doubtful->line && !doubtful->decimal)
        return FAIL_AT(message, &text, doubtful->line,
                       "%s is ambiguous: \"%c\" may be a decimal mark or a thousands separator. Add a zero at its end "
                       "if it is the first, and remove the separators if the second",
                       span_quote(doubtful->first).text, doubtful->mark);
    layout->mark = comma.line ? ',' : '.';
    return PHDAE_OK;
}

/* True if the two rows have their numbers in the same columns, and in two at least. */
static bool are_alike(Span row, Span other, char separator)
{
    Cells left = cells_of(row, separator);
    Cells right = cells_of(other, separator);
    size_t numbers = 0;
    for (Span cell, twin; cells_next(&left, &cell) && cells_next(&right, &twin);) {
        const bool number = cells_are_numbers(cell);
        if (number != cells_are_numbers(twin))
            return false;
        numbers += number;
    }
    return numbers >= 2 && cells_count(row, separator) == cells_count(other, separator);
}

/* Moves `text` to the first row of numbers. With a separator in `layout`, that is the first one like `last`. */
static bool find_first_row(TextFile *text, Span last, Layout *layout, Span *row)
{
    *text = layout->top;
    layout->header = (Span){text->bytes, text->bytes};
    layout->header_line = 0;
    for (TextFile ahead = *text; cells_next_row(&ahead, row); *text = ahead) {
        layout->first_line = ahead.line;
        if (!numbers_columns(*row, ahead) &&
            (layout->separator ? are_alike(*row, last, layout->separator) : cells_are_numbers(*row)))
            return true;
        layout->header = *row;
        layout->header_line = ahead.line;
    }
    return false;
}

/* A table with a column of text, such as a date, has no row of numbers alone. Its last two rows show what a row is
 * like; the very last may be cut short. */
static bool find_first_row_with_text(TextFile *text, Layout *layout, Span *row)
{
    Span last[] = {layout->header, layout->header};
    for (TextFile ahead = layout->top; cells_next_row(&ahead, row) && ahead.line < layout->header_line;)
        last[0] = *row;
    for (size_t k = 0; k < COUNT_OF(last); k++) {
        for (const char *separator = ";|\t, "; *separator; separator++) {
            layout->separator = *separator;
            if (find_first_row(text, last[k], layout, row))
                return true;
        }
    }
    return false;
}

PhdaeStatus layout_detect(TextFile *text, size_t column_length, Layout *layout, PhdaeMessage *message)
{
    *layout = (Layout){.top = *text};
    Span row = {text->bytes, text->bytes};
    if (!find_first_row(text, row, layout, &row) && !find_first_row_with_text(text, layout, &row))
        return refuse_without_numbers(layout->top, message);
    layout->first_row = row;
    find_separator(*text, column_length, layout);
    layout->columns = cells_count(row, layout->separator);
    TRY(check_titles(layout->top, layout, message));
    return find_mark(*text, layout, message);
}
