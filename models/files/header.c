#include "models/files/header.h"

#include "models/files/cells.h"

#include <stdlib.h>
#include <string.h>

Header header_of(const Layout *layout, Span *names)
{
    return (Header){.rest = layout->top, .layout = layout, .names = names};
}

static bool opens_unit(char c)
{
    return c == '(' || c == '[';
}

/* Returns the count of names, and keeps those that have a column. */
static size_t split(Header *header, char separator, size_t first)
{
    size_t count = first;
    Span cell;
    header->names[0] = (Span){header->row.start, header->row.start};
    for (Cells cells = cells_of(header->row, separator); cells_next(&cells, &cell);) {
        const bool unit =
            separator == ' ' && count > first && opens_unit(*cell.start) && !opens_unit(*header->row.start);
        count += !unit;
        if (count <= header->layout->columns)
            header->names[count - 1] = (Span){unit ? header->names[count - 1].start : cell.start, cell.end};
    }
    return count;
}

/* A header that was typed, or passed to numpy.savetxt, need not have the separator of the numbers. */
static void find_names(Header *header)
{
    const Layout *layout = header->layout;
    char own = layout->separator;
    if (own == ' ' && span_has(header->row, '\t')) /* between tabs, names may hold spaces */
        own = '\t';
    const char separators[] = {own, ';', ',', ' '};
    header->names_columns = header->exact = true;
    for (size_t k = own == ' '; k < COUNT_OF(separators); k++) /* spaces are the last guess */
        if (split(header, separators[k], 0) == layout->columns &&
            (separators[k] != ' ' || own == ' ' || header->comment))
            return;
    /* R quotes its row names and gives them no heading; between blanks, an empty heading is only an indent. */
    const bool row_names = *layout->first_row.start == '"' && layout->first_row.end[-1] != '"';
    const bool indented = header->row.start > header->rest.bytes && is_blank(header->row.start[-1]);
    if (!header->comment && (row_names || indented) && split(header, own, 1) == layout->columns)
        return;
    header->exact = false;
    header->names_columns = !header->comment && own != ' ' && split(header, own, 0) > layout->columns;
}

static Span without_mark(Span comment)
{
    while (comment.start < comment.end && (*comment.start == '#' || *comment.start == '%' || *comment.start == '/'))
        comment.start++;
    return span_trim(comment);
}

bool header_next(Header *header)
{
    Span line;
    if (!text_next_line(&header->rest, &line) || header->rest.line >= header->layout->first_line)
        return false;
    header->row = cells_without_comment(line);
    header->comment = span_length(header->row) == 0;
    if (header->comment)
        header->row = without_mark(line);
    const Span whole = header->row;
    const char *colon = header->comment ? memchr(whole.start, ':', span_length(whole)) : NULL;
    if (colon) { /* as in "# columns: t u1" */
        header->row = span_trim((Span){colon + 1, whole.end});
        find_names(header);
        header->row = whole;
    }
    if (!colon || !header->names_columns)
        find_names(header);
    if (header->comment && header->names_columns) /* the mark may be inside quotes */
        header->names[0] = without_mark(header->names[0]);
    return true;
}

Header header_at(const Layout *layout, Span *names, size_t line)
{
    Header header = header_of(layout, names);
    while (header.rest.line < line && header_next(&header))
        continue;
    return header;
}

Span name_without_unit(Span name)
{
    for (const char *c = name.start; c < name.end; c++)
        if (opens_unit(*c))
            return span_trim((Span){name.start, c});
    return name;
}

long name_number(Span name, const char *letter)
{
    name = name_without_unit(name);
    const Span word = span_take_word(&name);
    if (span_is(word, "t") || span_is(word, "time"))
        return NAME_TIME;
    if (!span_starts_with(word, letter) || span_length(word) < 2 || !is_digit(word.start[1]))
        return NAME_OTHER;
    char *end = NULL;
    const long number = strtol(word.start + 1, &end, 10);
    return end == word.end ? number : NAME_OTHER;
}

bool name_is_index(Span name)
{
    const Span word = name_take_word(&name);
    return span_length(word) == 0 ||
           SPAN_IS_ONE_OF(word, "unnamed", "index", "idx", "row", "no", "nr", "sample", "sequence");
}

Span name_take_word(Span *rest)
{
    while (rest->start < rest->end && !is_letter(*rest->start))
        rest->start++;
    const char *start = rest->start;
    while (rest->start < rest->end && is_letter(*rest->start))
        rest->start++;
    return (Span){start, rest->start};
}
