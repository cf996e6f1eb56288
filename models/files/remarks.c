#include "models/files/remarks.h"

#include "base/number.h"
#include "models/files/cells.h"

#include <string.h>

/* The symbol of an SI unit with a prefix, such as mV. */
static bool has_prefix(Span word)
{
    static const char *const prefixes[] = {"p", "n", "u", "\xC2\xB5", "\xCE\xBC", "\xB5", "m", "k", "M"};
    static const char *const units[] = {"s", "V", "A", "N", "Nm", "W", "Pa", "C", "Wb"};
    for (size_t k = 0; k < COUNT_OF(prefixes) * COUNT_OF(units); k++) {
        const char *prefix = prefixes[k / COUNT_OF(units)];
        const char *unit = units[k % COUNT_OF(units)];
        if (span_length(word) == strlen(prefix) + strlen(unit) && memcmp(word.start, prefix, strlen(prefix)) == 0 &&
            memcmp(word.start + strlen(prefix), unit, strlen(unit)) == 0)
            return true;
    }
    return SPAN_IS_ONE_OF(word, "mm", "cm", "km");
}

/* The factor that turns this unit of time into seconds, or NULL. */
static const char *in_seconds(Span word)
{
    static const struct {
        const char *factor;
        const char *names[8];
    } units[] = {{"1e-12", {"ps", "psec", "picoseconds"}},
                 {"1e-9", {"ns", "nsec", "nanoseconds"}},
                 {"1e-6", {"us", "\xC2\xB5s", "\xCE\xBCs", "\xB5s", "usec", "micros", "microseconds"}},
                 {"1e-3", {"ms", "msec", "millis", "millisecond", "milliseconds"}},
                 {"60", {"min", "mins", "minute", "minutes"}},
                 {"3600", {"h", "hr", "hrs", "hour", "hours"}},
                 {"86400", {"day", "days"}}};
    for (size_t k = 0; k < COUNT_OF(units); k++)
        if (span_is_one_of(word, units[k].names))
            return units[k].factor;
    return NULL;
}

/* Any unit of time in the time's heading, and elsewhere one that closely follows the word, as in "time in ms". */
static Span find_time_unit(const Header *header, size_t column)
{
    Span rest = header->row;
    int since_time = 3;
    for (Span word = name_take_word(&rest); span_length(word) > 0; word = name_take_word(&rest)) {
        const bool heading =
            header->names_columns && word.start >= header->names[column].start && word.end <= header->names[column].end;
        const bool other_heading = header->names_columns && !heading && SPAN_IS_ONE_OF(word, "h", "min", "us");
        if ((heading || since_time < 3) && !other_heading && in_seconds(word))
            return word;
        since_time = SPAN_IS_ONE_OF(word, "t", "time", "times", "unit", "units") ? 0 : since_time + 1;
    }
    return (Span){rest.end, rest.end};
}

/* In a title, only a unit in brackets or after "in" is one of the columns'. */
static bool names_prefixed_unit(Span text, bool title)
{
    Span last = {text.start, text.start};
    for (Span word = name_take_word(&text); span_length(word) > 0; last = word, word = name_take_word(&text))
        if (has_prefix(word) &&
            (!title || (!in_seconds(word) && (span_is(last, "in") || *word.end == ')' || *word.end == ']'))))
            return true;
    return false;
}

void remarks_note_units(Table *table, bool time_is_scaled)
{
    const char *path = table->text.path;
    bool time_is_settled = !table->timed || time_is_scaled;
    for (Header header = header_of(&table->layout, table->cells); header_next(&header);) {
        const Span unit = find_time_unit(&header, table->sources[0]);
        if (!time_is_settled && span_length(unit) > 0) {
            NOTE(table->note,
                 "%s, line %zu: the time is in %s, and is read as it stands; if the model's is in seconds, give "
                 "--input-time-scale %s",
                 path, header.rest.line, span_quote(unit).text, in_seconds(unit));
            time_is_settled = true;
        }
        const bool title = !header.names_columns;
        for (size_t k = table->timed; k < table->wanted; k++) {
            const Span text = title ? header.row : header.names[table->sources[k]];
            if (names_prefixed_unit(text, title))
                NOTE(table->note, "%s, line %zu: the numbers are read as they stand, in the unit of %s", path,
                     header.rest.line, span_quote(text).text);
            if (title)
                break;
        }
    }
}

/* The number in `row` that stands below the cell `name` of `above`. */
static bool find_below(Span above, Span row, const char *name, const Layout *layout, double *value)
{
    Cells names = cells_of(above, layout->separator);
    Cells cells = cells_of(row, layout->separator);
    for (Span heading, cell; cells_next(&names, &heading) && cells_next(&cells, &cell);)
        if (span_is(heading, name))
            return numeral_parse(cell, layout->mark, value);
    return false;
}

static bool speaks_of_sampling(const Header *header)
{
    Span rest = header->row;
    for (Span word = name_take_word(&rest); span_length(word) > 0; word = name_take_word(&rest))
        if (SPAN_IS_ONE_OF(word, "increment", "interval", "dt", "delta", "timestep", "fs", "hz", "khz", "mhz") ||
            span_starts_with(word, "sampl"))
            return true;
    return header->names_columns && !header->comment && span_length(header->row) > 0 && name_is_index(header->names[0]);
}

void remarks_find_sampling(Table *table, bool time_is_scaled, double *start, double *step)
{
    const char *path = table->text.path;
    Span above = {path, path};
    Header sign = {0};
    for (Header header = header_of(&table->layout, table->cells); header_next(&header); above = header.row) {
        double increment = 0.0;
        if (find_below(above, header.row, "increment", &table->layout, &increment) && increment > 0.0) {
            double first = 0.0;
            *start = find_below(above, header.row, "start", &table->layout, &first) ? first : 0.0;
            *step = increment;
            NOTE(table->note, "%s, line %zu: by Start and Increment, sample k is at t = %s + %s k", path,
                 header.rest.line, number_format(*start).text, number_format(*step).text);
            return;
        }
        if (!sign.layout && speaks_of_sampling(&header))
            sign = header;
    }
    if (sign.layout && !time_is_scaled)
        NOTE(table->note,
             "%s: the first column counts the rows, and is read as the time, but line %zu says %s; "
             "--input-time-scale sets the time between rows",
             path, sign.rest.line, span_quote(sign.row).text);
}
