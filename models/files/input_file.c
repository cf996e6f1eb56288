/* An input from a table of t, u1 .. um. */
#include "base/memory.h"
#include "base/number.h"
#include "models/files/cells.h"
#include "models/files/choice.h"
#include "models/files/files.h"
#include "models/files/matrix_market.h"
#include "models/files/remarks.h"

#include <string.h>

/* How the time column becomes a time. */
typedef struct TimeAxis {
    double start;
    double step;
    double scale;
    bool relative; /* +0.5 is half a unit after the row above */
} TimeAxis;

/* SPICE writes +0.5 for a time relative to the last, and instruments put a + before every number. Only the first
 * explains times that do not rise, among values that have no +. */
static PhdaeStatus find_relative_times(Table table, double *values, bool *relative, PhdaeMessage *message)
{
    bool plain_start = false;
    bool plain_numbers = false;
    bool signed_values = false;
    bool stalls = false;
    size_t line = 0; /* of the first time with a + */
    double last = 0.0;
    Span row;
    while (cells_next_row(&table.text, &row)) {
        TRY(table_read_row(&table, row, values, message));
        const char sign = *table.cells[table.sources[0]].start;
        if (table.text.line == table.layout.first_line)
            plain_start = sign != '+' && sign != '-';
        else
            stalls = stalls || (sign == '+' && values[0] <= last);
        line = sign == '+' && !line ? table.text.line : line;
        last = values[0];
        for (size_t k = 0; k < table.wanted; k++) {
            signed_values = signed_values || (k > 0 && *table.cells[table.sources[k]].start == '+');
            plain_numbers = plain_numbers || is_digit(*table.cells[table.sources[k]].start);
        }
    }
    *relative = plain_start && stalls && !signed_values;
    if (*relative || (line && plain_numbers && (!signed_values || stalls)))
        NOTE(table.note, "%s, line %zu: a time that starts with + is read as %s", table.text.path, line,
             *relative ? "relative to the row above, as in SPICE" : "it stands, and not as relative to the row above");
    return PHDAE_OK;
}

static PhdaeStatus check_time(const TextFile *text, const double *time, size_t row, size_t stride,
                              PhdaeMessage *message)
{
    if (row >= 1 && *time < *(time - stride))
        return FAIL_AT(message, text, text->line, "time goes backwards, from %s to %s",
                       number_format(*(time - stride)).text, number_format(*time).text);
    if (row >= 2 && *time == *(time - 2 * stride))
        return FAIL_AT(message, text, text->line,
                       "the time %s appears a third time; a jump is two rows, the values before it and after it",
                       number_format(*time).text);
    return PHDAE_OK;
}

static PhdaeStatus read_rows(Table *table, double scale, double *values, PhdaeMessage *message)
{
    TimeAxis axis = {.step = 1.0, .scale = scale > 0.0 ? scale : 1.0};
    remarks_note_units(table, scale > 0.0);
    if (table->counts_rows && table->sources[0] == 0 && table->layout.rows > 1)
        remarks_find_sampling(table, scale > 0.0, &axis.start, &axis.step);
    if (span_has((Span){table->text.bytes + table->text.offset, table->text.bytes + table->text.size}, '+'))
        TRY(find_relative_times(*table, values, &axis.relative, message));
    Span row;
    for (size_t k = 0; cells_next_row(&table->text, &row); k++) {
        double *time = values + k * table->wanted;
        TRY(table_read_row(table, row, time, message));
        if (axis.relative && *table->cells[table->sources[0]].start == '+' && k > 0)
            *time += *(time - table->wanted);
        TRY(check_time(&table->text, time, k, table->wanted, message));
    }
    for (size_t k = 0; k < table->layout.rows; k++)
        values[k * table->wanted] = axis.scale * (axis.start + axis.step * values[k * table->wanted]);
    return PHDAE_OK;
}

static PhdaeStatus parse(Table *table, InputOptions options, PhdaeInput **input, PhdaeMessage *message)
{
    const char *path = table->text.path;
    if (matrix_market_has_banner(table->text))
        return FAIL(message, PHDAE_BAD_INPUT, "%s: this is a Matrix Market file, but an input is a table of t and u",
                    path);
    TRY(choice_open(table, options.columns, message));
    const size_t rows = table->layout.rows;
    TRY(memory_require((double)rows * (double)table->wanted * sizeof(double), path, message));
    double *values = ALLOCATE(double, rows * table->wanted);
    PhdaeStatus status = values ? read_rows(table, options.time_scale, values, message) : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK) {
        status = phdae_input_table((int)table->wanted - 1, rows, values, input, message);
        if (status != PHDAE_OK)
            message_prepend(message, "%s: ", path);
    }
    free(values);
    return status;
}

/* A spreadsheet writes the same count of tabs in every row, even around empty cells. This tells whether the text looks
 * like that, has such cells before others, and lacks the | that could stand in for the tabs. */
static bool has_empty_cells_between_tabs(const TextFile *text)
{
    size_t width = 0;
    size_t tabs = 0;
    bool any = false;
    for (const char *c = text->bytes; *c; c++) {
        tabs += *c == '\t';
        any = any || (c[0] == '\t' && c[1] == '\t' && (c[2] == '-' || c[2] == '+' || is_digit(c[2])));
        if (*c != '\n' && c[1])
            continue;
        if (tabs > 0 && width > 0 && tabs != width)
            return false;
        width = tabs > 0 ? tabs : width;
        tabs = 0;
    }
    return any && !strchr(text->bytes, '|');
}

/* Several tabs in a row may align the numbers, or enclose empty cells. The second is tried if the first fails. */
static PhdaeStatus parse_either_way(Table *table, InputOptions options, PhdaeInput **input, PhdaeMessage *message)
{
    const Table fresh = *table;
    const PhdaeMessage earlier = *table->note;
    const PhdaeStatus status = parse(table, options, input, message);
    if ((status == PHDAE_OK && !options.columns) || !has_empty_cells_between_tabs(&table->text))
        return status;
    if (status == PHDAE_OK)
        NOTE(table->note, "%s: tabs in a row count as one, so the empty cells between them have no column number",
             table->text.path);
    if (status != PHDAE_BAD_INPUT)
        return status;
    for (char *tab = strchr(table->text.bytes, '\t'); tab; tab = strchr(tab, '\t'))
        *tab = '|';
    free(table->sources);
    free(table->cells);
    *table = fresh;
    *table->note = earlier;
    PhdaeMessage fault;
    return parse(table, options, input, &fault) == PHDAE_OK ? PHDAE_OK : status;
}

PhdaeStatus input_read(const char *path, int ports, InputOptions options, PhdaeInput **input, PhdaeMessage *note,
                       PhdaeMessage *message)
{
    *input = NULL;
    Table table = {.note = note, .timed = true, .wanted = (size_t)ports + 1};
    message_set(&table.shape, "each row needs %zu: t, then u at the model's %d port%s", table.wanted, ports,
                ports == 1 ? "" : "s in order");
    PhdaeStatus status = text_read(path, &table.text, message);
    if (status == PHDAE_OK)
        status = parse_either_way(&table, options, input, message);
    table_free(&table);
    return status;
}
