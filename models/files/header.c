#include "models/files/header.h"

#include "base/memory.h"
#include "models/files/cells.h"

/* 2 for "u2" or "u2 [V]", 0 for the time, and -1 for a name that says nothing. */
static long name_number(Span name, HeaderNames names)
{
    Span word = span_take_word(&name);
    for (const char *c = word.start; c < word.end; c++)
        if (*c == '[' || *c == '(')
            word.end = c;
    if (names == HEADER_INPUT && (span_is(word, "t") || span_is(word, "time")))
        return 0;
    if (!span_starts_with(word, names == HEADER_INPUT ? "u" : "x") || span_length(word) < 2 || !is_digit(word.start[1]))
        return -1;
    char *end = NULL;
    const long number = strtol(word.start + 1, &end, 10);
    return end == word.end && number > 0 ? number : -1;
}

/* Between tabs, names may hold spaces. */
static char header_separator(const Layout *layout)
{
    if (layout->separator == ' ' && span_has(layout->header, '\t'))
        return '\t';
    return layout->separator;
}

static bool place_by_name(const Layout *layout, HeaderNames names, size_t columns, size_t *places, bool *taken)
{
    Span name;
    Cells cells = cells_of(layout->header, header_separator(layout));
    for (size_t column = 0; cells_next(&cells, &name); column++) {
        const long place = name_number(name, names) - (names == HEADER_STATE);
        if (place < 0 || (size_t)place >= columns || taken[place])
            return false;
        taken[place] = true;
        places[column] = (size_t)place;
    }
    return true;
}

static PhdaeStatus check_order(const Text *text, const Layout *layout, HeaderNames names, PhdaeMessage *message)
{
    long previous = 0;
    Span name;
    Cells cells = cells_of(layout->header, header_separator(layout));
    for (size_t column = 1; cells_next(&cells, &name); column++) {
        const long number = name_number(name, names);
        if ((number > 0 && number < previous) || (number == 0 && column > 1))
            return FAIL_AT(message, text, layout->header_line,
                           "the header puts %s in column %zu; put the columns in order, or name them all %s",
                           span_quote(name).text, column, names == HEADER_INPUT ? "t, u1, u2, ..." : "x1, x2, ...");
        previous = number > 0 ? number : previous;
    }
    return PHDAE_OK;
}

PhdaeStatus header_places(const Text *text, const Layout *layout, HeaderNames names, size_t columns, size_t *places,
                          PhdaeMessage *message)
{
    const bool fits = cells_count(layout->header, header_separator(layout)) == columns;
    if (fits) {
        bool *taken = ALLOCATE(bool, columns);
        if (!taken)
            return OUT_OF_MEMORY(message);
        const bool named = place_by_name(layout, names, columns, places, taken);
        free(taken);
        if (named)
            return PHDAE_OK;
    }
    for (size_t column = 0; column < columns; column++)
        places[column] = column;
    return fits ? check_order(text, layout, names, message) : PHDAE_OK;
}
