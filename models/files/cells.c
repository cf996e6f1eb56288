#include "models/files/cells.h"

#include "models/files/numeral.h"

static bool is_quote(char c)
{
    return c == '"' || c == '\'';
}

static bool is_punctuation(char c)
{
    return c == ',' || c == ';' || c == '|' || is_quote(c) || is_blank(c);
}

/* The quote that closes the one at `open`, or `open` itself if none does. Two in a row stand for one in the text. */
static const char *closing_quote(const char *open, const char *end)
{
    for (const char *c = open + 1; c < end; c++) {
        if (*c == *open && (c + 1 == end || c[1] != *open))
            return c;
        c += *c == *open;
    }
    return open;
}

Span cells_without_comment(Span line)
{
    const Span unquoted = {line.start + is_quote(*line.start), line.end};
    if (span_starts_with(unquoted, "%") || span_starts_with(unquoted, "//") ||
        (span_starts_with(unquoted, "#") && !numeral_is_placeholder(unquoted)))
        return (Span){line.start, line.start};
    for (const char *c = line.start; c < line.end; c++) {
        if (*c == '"')
            c = closing_quote(c, line.end);
        else if (*c == '#' && c > line.start && is_blank(c[-1]) && !numeral_is_placeholder((Span){c, line.end}))
            return span_trim((Span){line.start, c});
    }
    return line;
}

bool cells_next_row(TextFile *text, Span *row)
{
    while (text_next_line(text, row)) {
        *row = cells_without_comment(*row);
        for (const char *c = row->start; c < row->end; c++)
            if (!is_punctuation(*c))
                return true;
    }
    return false;
}

Cells cells_of(Span row, char separator)
{
    for (;;) {
        const size_t length = span_length(row);
        if (length > 0 && (row.end[-1] == separator || is_blank(row.end[-1])))
            row.end--;
        else if (length > 2 && row.end[-1] == '"' && row.end[-2] == '"' && row.end[-3] == separator)
            row.end -= 2;
        else
            return (Cells){row, separator};
    }
}

bool cells_next(Cells *cells, Span *cell)
{
    const Span rest = span_trim(cells->rest);
    if (rest.start == rest.end)
        return false;
    const char *end = is_quote(*rest.start) ? closing_quote(rest.start, rest.end) : rest.start;
    while (end < rest.end && *end != cells->separator && !(cells->separator == ' ' && is_blank(*end)))
        end++;
    cells->rest.start = end + (end < rest.end);
    *cell = span_trim((Span){rest.start, end});
    if (span_length(*cell) >= 2 && is_quote(*cell->start) && cell->end[-1] == *cell->start)
        *cell = span_trim((Span){cell->start + 1, cell->end - 1});
    return true;
}

size_t cells_count(Span row, char separator)
{
    size_t count = 0;
    Span cell;
    for (Cells cells = cells_of(row, separator); cells_next(&cells, &cell);)
        count++;
    return count;
}

char cells_separator(Span row)
{
    char found = 0;
    bool quoted = false;
    const char *previous = NULL; /* the last character that is not blank */
    for (const char *c = row.start; c < row.end; c++) {
        if (is_blank(*c))
            continue;
        if (!quoted && (*c == ';' || *c == '|'))
            return *c;
        if (!quoted && previous && previous + 1 < c && *previous != ',' && *c != ',')
            found = ' ';
        else if (!quoted && *c == ',' && !found)
            found = ',';
        quoted = quoted != is_quote(*c);
        previous = c;
    }
    return found;
}

bool cells_are_numbers(Span row)
{
    bool any = false;
    while (row.start < row.end) {
        Span piece = {row.start, row.start};
        while (piece.end < row.end && !is_punctuation(*piece.end))
            piece.end++;
        double value = 0.0;
        if (numeral_parse(piece, '.', &value))
            any = true;
        else if (piece.start < piece.end && !numeral_is_placeholder(piece))
            return false;
        row.start = piece.end + (piece.end < row.end);
    }
    return any;
}
