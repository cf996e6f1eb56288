#include "models/files/matrix_market.h"

#include "models/files/entries.h"
#include "models/files/numeral.h"

#include <math.h>

typedef struct Reader {
    TextFile *text;
    bool coordinate;
    bool integer;
    bool pattern;        /* places without values, which are 1 */
    bool skips_diagonal; /* as a skew array should */
    int mirror;          /* A(j,i) = mirror * A(i,j); 0 for a general matrix */
    int rows;
    int columns;
    size_t listed; /* the entries that the size line promises */
    size_t size_line;
    size_t triangle_line[2]; /* the first line with an entry below, and above, the diagonal */
    PhdaeEntry next;         /* the place of an array's next value */
    NumeralWidths widths;
    Entries entries;
} Reader;

static bool is_comment(Span line)
{
    return *line.start == '%' || *line.start == '#';
}

/* Leaves the words that follow "%%MatrixMarket" in `rest`. */
static bool find_banner(TextFile *text, Span *rest)
{
    while (text_next_line(text, rest) && is_comment(*rest)) {
        while (rest->start < rest->end && *rest->start == '%')
            rest->start++;
        if (span_is(span_take_word(rest), "matrixmarket"))
            return true;
    }
    return false;
}

bool matrix_market_has_banner(TextFile text)
{
    Span rest;
    return find_banner(&text, &rest);
}

static PhdaeStatus refuse_keyword(const TextFile *text, Span word, const char *allowed, PhdaeMessage *message)
{
    return FAIL_AT(message, text, text->line, "the banner has %s where it needs %s", span_quote(word).text, allowed);
}

static PhdaeStatus read_banner(Reader *reader, PhdaeMessage *message)
{
    TextFile *text = reader->text;
    Span rest;
    if (!find_banner(text, &rest))
        return FAIL_AT(message, text, 1, "the banner is missing, such as \"%s\"",
                       "%%MatrixMarket matrix coordinate real general");
    const Span object = span_take_word(&rest);
    const Span format = span_take_word(&rest);
    const Span field = span_take_word(&rest);
    const Span symmetry = span_trim(rest);
    reader->coordinate = span_is(format, "coordinate");
    reader->integer = span_is(field, "integer") || span_is(field, "unsigned-integer");
    reader->pattern = reader->coordinate && span_is(field, "pattern");
    reader->mirror =
        span_is(symmetry, "symmetric") - (span_is(symmetry, "skew-symmetric") || span_is(symmetry, "skew"));
    if (!span_is(object, "matrix"))
        return refuse_keyword(text, object, "matrix", message);
    if (!reader->coordinate && !span_is(format, "array"))
        return refuse_keyword(text, format, "coordinate or array", message);
    if (!reader->integer && !reader->pattern && !span_is(field, "real") && !span_is(field, "double"))
        return refuse_keyword(text, field, "real or integer", message);
    if (!reader->mirror && !span_is(symmetry, "general"))
        return refuse_keyword(text, symmetry, "general, symmetric or skew-symmetric", message);
    return PHDAE_OK;
}

static bool next_data_line(TextFile *text, Span *line)
{
    while (text_next_line(text, line))
        if (!is_comment(*line))
            return true;
    return false;
}

static double count_data_lines(TextFile text)
{
    double count = 0.0;
    for (Span line; next_data_line(&text, &line);)
        count++;
    return count;
}

/* Digits are the fast path; some programs write indices as 1.0e+00. */
static bool parse_whole(Span word, double *value)
{
    const char *c = word.start;
    for (*value = 0.0; c < word.end && is_digit(*c); c++)
        *value = 10.0 * *value + (*c - '0');
    return (c == word.end && c > word.start) || (numeral_parse(word, '.', value) && *value == floor(*value));
}

static bool at_end(Span rest)
{
    const Span word = span_take_word(&rest);
    return word.start == word.end || is_comment(word);
}

static PhdaeStatus read_sizes(Reader *reader, PhdaeMessage *message)
{
    TextFile *text = reader->text;
    Span line;
    if (!next_data_line(text, &line))
        return FAIL_AT(message, text, text->line, "the file is truncated: it ends before the line of sizes");
    reader->size_line = text->line;
    Span rest = line;
    double rows = 0.0;
    double columns = 0.0;
    double listed = 0.0;
    if (!parse_whole(span_take_word(&rest), &rows) || !parse_whole(span_take_word(&rest), &columns) ||
        (reader->coordinate && !parse_whole(span_take_word(&rest), &listed)) || !at_end(rest) || rows < 0 ||
        columns < 0 || listed < 0)
        return FAIL_AT(message, text, text->line, "%s should be the counts of %s", span_quote(line).text,
                       reader->coordinate ? "rows, columns and entries" : "rows and columns");
    if (reader->mirror && rows != columns)
        return FAIL_AT(message, text, text->line, "a symmetric or skew matrix must be square, not %.15g x %.15g", rows,
                       columns);
    /* NIST's own mmwrite.m lists the zero diagonal of a skew array. */
    const double triangle = rows * (rows + 1) / 2;
    reader->skips_diagonal = !reader->coordinate && reader->mirror < 0 && count_data_lines(*text) != triangle;
    if (!reader->coordinate)
        listed = reader->mirror ? triangle - reader->skips_diagonal * rows : rows * columns;
    const size_t left = text->size - text->offset;
    const double shortest_line = reader->coordinate && !reader->pattern ? sizeof "1 1 1" : sizeof "1";
    if (listed * shortest_line > (double)left + 1)
        return FAIL_AT(message, text, text->line,
                       "%.15g entries cannot fit in the %zu bytes that follow: the file is truncated, or this line is "
                       "wrong",
                       listed, left);
    const PhdaeStatus status = entries_check_size(rows, columns, listed, message);
    if (status != PHDAE_OK) {
        message_prepend(message, "%s, line %zu: ", text->path, text->line);
        return status;
    }
    reader->rows = (int)rows;
    reader->columns = (int)columns;
    reader->listed = (size_t)listed;
    reader->next.row = reader->skips_diagonal;
    return PHDAE_OK;
}

static PhdaeStatus read_index(const TextFile *text, Span word, const char *what, int count, int *index,
                              PhdaeMessage *message)
{
    double value = 0.0;
    if (!parse_whole(word, &value))
        return FAIL_AT(message, text, text->line, "the %s index %s is not a whole number", what, span_quote(word).text);
    if (value < 1 || value > count)
        return FAIL_AT(message, text, text->line, "the %s index %.15g is out of range: it must be from 1 to %d", what,
                       value, count);
    *index = (int)value - 1;
    return PHDAE_OK;
}

/* An array runs down its columns, and holds only the lower triangle if it is symmetric or skew. */
static PhdaeEntry take_array_place(Reader *reader)
{
    const PhdaeEntry place = reader->next;
    if (++reader->next.row == reader->rows) {
        reader->next.column++;
        reader->next.row = reader->mirror ? reader->next.column + reader->skips_diagonal : 0;
    }
    return place;
}

static PhdaeStatus parse_entry(Reader *reader, Span line, PhdaeEntry *entry, PhdaeMessage *message)
{
    const TextFile *text = reader->text;
    Span rest = line;
    const Span row = reader->coordinate ? span_take_word(&rest) : line;
    const Span column = reader->coordinate ? span_take_word(&rest) : line;
    const Span value = reader->pattern ? column : span_take_word(&rest);
    if (value.start == value.end || !at_end(rest))
        return FAIL_AT(message, text, text->line, "%s should be %s%s", span_quote(line).text,
                       reader->pattern      ? "a row and a column"
                       : reader->coordinate ? "a row, a column and one real value"
                                            : "one real value, column by column",
                       value.start == value.end && text->offset == text->size ? "; the file looks truncated" : "");
    if (reader->coordinate) {
        TRY(read_index(text, row, "row", reader->rows, &entry->row, message));
        TRY(read_index(text, column, "column", reader->columns, &entry->column, message));
    } else {
        *entry = take_array_place(reader);
    }
    entry->value = 1.0;
    if (!reader->pattern && !numeral_parse(value, '.', &entry->value))
        return FAIL_AT(message, text, text->line, "%s %s", span_quote(value).text, numeral_fault(value));
    if (reader->integer && entry->value != floor(entry->value))
        return FAIL_AT(message, text, text->line, "%s is not whole, but the banner says integer",
                       span_quote(value).text);
    return numeral_check_complete(&reader->widths, value, text, message);
}

/* With both triangles listed, (i,j) and (j,i) could be one entry said twice or two to be summed. */
static PhdaeStatus add_mirror_image(Reader *reader, PhdaeEntry entry, PhdaeMessage *message)
{
    const TextFile *text = reader->text;
    if (entry.row == entry.column && reader->mirror < 0)
        return FAIL_AT(message, text, text->line, "a skew-symmetric matrix has a zero diagonal, but (%d,%d) is not",
                       entry.row + 1, entry.column + 1);
    if (entry.row == entry.column)
        return PHDAE_OK;
    const bool above = entry.row < entry.column;
    if (reader->triangle_line[!above])
        return FAIL_AT(message, text, text->line,
                       "a %s file lists one triangle, but (%d,%d) and the entry on line %zu are on opposite sides of "
                       "the diagonal. If the whole matrix is listed, write general in the banner",
                       reader->mirror > 0 ? "symmetric" : "skew-symmetric", entry.row + 1, entry.column + 1,
                       reader->triangle_line[!above]);
    if (!reader->triangle_line[above])
        reader->triangle_line[above] = text->line;
    return entries_add(&reader->entries, (PhdaeEntry){entry.column, entry.row, reader->mirror * entry.value}, message);
}

static PhdaeStatus read_entries(Reader *reader, PhdaeMessage *message)
{
    TextFile *text = reader->text;
    TRY(read_banner(reader, message));
    TRY(read_sizes(reader, message));
    Span line;
    for (size_t k = 0; k < reader->listed; k++) {
        if (!next_data_line(text, &line))
            return FAIL_AT(message, text, text->line,
                           "the file is truncated: it ends after %zu of the %zu entries that line %zu promises", k,
                           reader->listed, reader->size_line);
        PhdaeEntry entry = {0};
        TRY(parse_entry(reader, line, &entry, message));
        TRY(entries_add(&reader->entries, entry, message));
        if (reader->mirror && entry.value != 0.0)
            TRY(add_mirror_image(reader, entry, message));
    }
    if (next_data_line(text, &line))
        return FAIL_AT(message, text, text->line, "there are more than the %zu entries that line %zu promises%s",
                       reader->listed, reader->size_line,
                       reader->mirror ? "; a symmetric or skew file lists one triangle" : "");
    return PHDAE_OK;
}

PhdaeStatus matrix_market_parse(TextFile *text, Sparse *matrix, PhdaeMessage *note, PhdaeMessage *message)
{
    *matrix = (Sparse){0};
    Reader reader = {.text = text};
    PhdaeStatus status = read_entries(&reader, message);
    text_free(text);
    if (reader.pattern)
        NOTE(note, "%s: the banner says pattern, so each entry is taken to be 1", text->path);
    if (status == PHDAE_OK) {
        status = entries_assemble(&reader.entries, reader.rows, reader.columns, matrix, message);
        if (status != PHDAE_OK)
            message_prepend(message, "%s: ", text->path);
    }
    entries_free(&reader.entries);
    return status;
}
