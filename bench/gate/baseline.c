#include "bench/gate/baseline.h"

#include "base/number.h"
#include "base/status.h"
#include "cli/csv.h"
#include "cli/csv_table.h"

#include <string.h>

static const char columns[] = "case,quantity,value";
static const char format_version[] = "1";

/* Walks through the rows in the order in which they are written. */
typedef struct Cursor {
    const CsvTable *table;
    int row;
} Cursor;

const char *quantity_name(Quantity quantity)
{
    static const char *const names[] = {"steps",  "rejected",          "residuals",   "jacobians",   "factorizations",
                                        "solves", "constraint_solves", "state_error", "energy_error"};
    return names[quantity];
}

bool is_commit_hash(const char *text)
{
    const size_t length = strlen(text);
    return (length == 40 || length == 64) && strspn(text, "0123456789abcdef") == length;
}

bool baseline_has(const Baseline *baseline, int which)
{
    return which < TIMED_COUNT - baseline->lacking || which >= TIMED_COUNT;
}

static PhdaeStatus next_text(Cursor *cursor, const char *name, const char *quantity, char *text, PhdaeMessage *message)
{
    const int row = cursor->row++;
    if (row >= cursor->table->rows)
        return FAIL(message, PHDAE_BAD_INPUT, "it is truncated: it ends before %s,%s", name, quantity);
    if (!csv_is(cursor->table, row, "case", name) || !csv_is(cursor->table, row, "quantity", quantity))
        return FAIL(message, PHDAE_BAD_INPUT, "line %d should hold %s,%s: a case is missing, or the cases have changed",
                    row + 2, name, quantity);
    const char *value = csv_cell(cursor->table, row, "value");
    if (!*value || snprintf(text, BASELINE_TEXT_SIZE, "%s", value) >= BASELINE_TEXT_SIZE)
        return FAIL(message, PHDAE_BAD_INPUT, "the value in line %d is empty or too long", row + 2);
    return PHDAE_OK;
}

static PhdaeStatus next_number(Cursor *cursor, const char *name, const char *quantity, double *value,
                               PhdaeMessage *message)
{
    char text[BASELINE_TEXT_SIZE];
    TRY(next_text(cursor, name, quantity, text, message));
    if (!number_parse(text, value) || *value < 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s,%s must be a number of at least 0, not '%s'", name, quantity, text);
    return PHDAE_OK;
}

static PhdaeStatus read_about(Cursor *cursor, Baseline *baseline, PhdaeMessage *message)
{
    char version[BASELINE_TEXT_SIZE];
    TRY(next_text(cursor, "about", "format", version, message));
    if (strcmp(version, format_version) != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "it has format %s, and this build reads %s", version, format_version);
    TRY(next_text(cursor, "about", "commit", baseline->commit, message));
    if (!is_commit_hash(baseline->commit))
        return FAIL(message, PHDAE_BAD_INPUT, "'%s' is not a commit's full hash", baseline->commit);
    return next_text(cursor, "about", "sundials", baseline->sundials, message);
}

static PhdaeStatus read_bounds(Cursor *cursor, const char *name, Range *bounds, PhdaeMessage *message)
{
    TRY(next_number(cursor, name, "least_ratio", &bounds->low, message));
    TRY(next_number(cursor, name, "most_ratio", &bounds->high, message));
    if (!(bounds->low > 0 && bounds->low <= bounds->high))
        return FAIL(message, PHDAE_BAD_INPUT, "the bounds of %s must be above 0, and in order", name);
    return PHDAE_OK;
}

/* A release's baseline is known by where its untimed cases begin. */
static int count_lacking(const Cursor *first_case)
{
    static const int timed[] = {TIMED_IN_1_0, TIMED_IN_1_1};
    for (size_t i = 0; i < COUNT_OF(timed); i++) {
        const int row = first_case->row + timed[i] * QUANTITY_COUNT;
        if (row < first_case->table->rows && csv_is(first_case->table, row, "case", case_at(TIMED_COUNT)->name))
            return TIMED_COUNT - timed[i];
    }
    return 0;
}

static PhdaeStatus read_rows(const CsvTable *table, Baseline *baseline, PhdaeMessage *message)
{
    TRY(csv_require(table, columns, message));
    Cursor cursor = {.table = table};
    TRY(read_about(&cursor, baseline, message));
    baseline->lacking = count_lacking(&cursor);
    for (int i = 0; i < CASE_COUNT; i++)
        for (Quantity q = 0; q < QUANTITY_COUNT && baseline_has(baseline, i); q++)
            TRY(next_number(&cursor, case_at(i)->name, quantity_name(q), &baseline->work[i].of[q], message));
    for (int i = 0; i < PAIR_COUNT; i++)
        TRY(read_bounds(&cursor, pair_name(pair_at(i)).text, &baseline->bounds[i], message));
    if (cursor.row < table->rows)
        return FAIL(message, PHDAE_BAD_INPUT, "line %d holds a case that this build lacks", cursor.row + 2);
    return PHDAE_OK;
}

PhdaeStatus baseline_read(const char *path, Baseline *baseline, PhdaeMessage *message)
{
    CsvTable table;
    TRY(csv_read(path, &table, message));
    const PhdaeStatus status = read_rows(&table, baseline, message);
    csv_free(&table);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path);
    return status;
}

static void write_row(Csv *csv, const char *name, const char *quantity, const char *value)
{
    csv_text(csv, name);
    csv_text(csv, quantity);
    csv_text(csv, value);
    csv_end_row(csv);
}

/* Further digits would only make one baseline differ from the next. */
static void write_number(Csv *csv, const char *name, const char *quantity, double value, int digits)
{
    char text[BASELINE_TEXT_SIZE];
    snprintf(text, sizeof text, "%.*g", digits, value);
    write_row(csv, name, quantity, text);
}

void baseline_write(FILE *stream, const Baseline *baseline)
{
    Csv csv = csv_begin(stream, columns);
    write_row(&csv, "about", "format", format_version);
    write_row(&csv, "about", "commit", baseline->commit);
    write_row(&csv, "about", "sundials", baseline->sundials);
    for (int i = 0; i < CASE_COUNT; i++)
        for (Quantity q = 0; q < QUANTITY_COUNT; q++)
            write_number(&csv, case_at(i)->name, quantity_name(q), baseline->work[i].of[q], q < STATE_ERROR ? 15 : 6);
    for (int i = 0; i < PAIR_COUNT; i++) {
        write_number(&csv, pair_name(pair_at(i)).text, "least_ratio", baseline->bounds[i].low, 3);
        write_number(&csv, pair_name(pair_at(i)).text, "most_ratio", baseline->bounds[i].high, 3);
    }
}
