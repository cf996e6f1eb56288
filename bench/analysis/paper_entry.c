/* Finds or derives the measurement for a number of the paper's. */
#include "bench/analysis/paper.h"

#include <math.h>
#include <string.h>

static const double paper_end_time = 5;

typedef struct Question {
    const Record *record;
    const PaperTable *table;
    const char *variant;
    int row;
} Question;

static double key(const Question *question, const char *column)
{
    return csv_value(&question->table->published, question->row, column);
}

/* Only runs on the paper's problem answer for it, which keeps the smaller ones of --quick out. */
static Selection runs_of_problem(const Question *question)
{
    const double size = question->table->size > 0 ? question->table->size : key(question, "N");
    return where_number(where_number(select_all(&question->record->runs), "N", size), "t_end", paper_end_time);
}

static Selection runs_of(const Question *question, const char *method)
{
    const Selection runs = where(runs_of_problem(question), "method", method);
    if (question->table->derivation == FROM_IDA_MATCH)
        return where(runs, "group", text_equal(question->variant, "stock") ? "general" : "condensed");
    if (text_equal(question->table->experiment, "ida-comparison"))
        return where(runs, "group", "structure");
    return where(runs, "linear", text_equal(question->variant, "here") ? NULL : question->variant);
}

static int run_of(const Question *question, const char *method)
{
    Selection runs = runs_of(question, method);
    if (!isnan(key(question, "dt")))
        runs = where_number(runs, "dt", key(question, "dt"));
    if (text_equal(question->variant, "stock"))
        runs = where(runs, "linear", "klu");
    const double lambda = key(question, "lambda");
    FOR_ROWS (row, runs)
        if (isnan(lambda) || run_value(question->record, row, "lambda") == lambda)
            return row;
    return NO_ROW;
}

/* `method` is "ida5" or "ida2". */
static int matching_ida_run(const Question *question, const char *method)
{
    Selection runs = where_number(where_method_family(runs_of_problem(question), "ida"), "max_order",
                                  text_equal(method, "ida5") ? 5 : 2);
    if (text_equal(question->variant, "stock"))
        runs = where(where(runs, "method", "ida-stock"), "linear", "band");
    const char *error = strchr(question->table->published.cells[1], ':') + 1;
    return fastest_within(runs, error, run_value(question->record, run_of(question, "eop2"), error));
}

static int find_run(const Question *question, const char *method)
{
    const bool matched = question->table->derivation == FROM_IDA_MATCH && text_starts(method, "ida");
    return matched ? matching_ida_run(question, method) : run_of(question, method);
}

static Cost time_of(const Question *question, const char *method)
{
    if (question->table->derivation != FROM_FRONT)
        return cost_of_run(&question->record->runs, find_run(question, method));
    const char *error = question->table->published.cells[0];
    return front_cost(runs_of(question, method), error, key(question, error));
}

static double measure(const Question *question, const char *method, const char *quantity)
{
    const Record *record = question->record;
    if (question->table->derivation == FROM_PARAMETERS) {
        const char *name = csv_cell(&question->table->published, question->row, "name");
        return select_value(where(side_file(record, "parameters.csv"), "name", name), "value");
    }
    const double seconds = time_of(question, method).seconds;
    if (text_equal(quantity, "seconds"))
        return seconds;
    if (text_equal(quantity, "ratio"))
        return seconds / time_of(question, "eop2").seconds;
    if (text_equal(quantity, "rho"))
        return time_of(question, "eop2").seconds / seconds;
    const int run = find_run(question, method);
    if (text_equal(quantity, "unit_cost"))
        return 1e9 * seconds / (run_value(record, run, "unknowns") * run_value(record, run, "steps"));
    const double value = run_value(record, run, quantity);
    return isnan(value) && csv_is(&record->runs, run, "status", "failed") ? INFINITY : value;
}

static bool is_among(const char *text, const char *const *list)
{
    while (*list && !text_equal(text, *list))
        list++;
    return *list != NULL;
}

static Rule rule_for(const char *method, const char *quantity)
{
    if (text_starts(method, "ida") || is_among(quantity, COLUMNS("seconds", "ratio", "unit_cost")))
        return RULE_INFORMATIVE;
    if (text_starts(method, "midpoint") &&
        is_among(quantity, COLUMNS("mean_newton", "max_newton", "residuals", "jacobians", "factorizations", "solves")))
        return RULE_NEWTON_COUNT;
    return RULE_DIGITS;
}

static Text method_of(const CsvTable *published, int row, const char *heading)
{
    const char *colon = strchr(heading, ':');
    if (colon)
        return text_of("%.*s", (int)(colon - heading), heading);
    return text_of("%s", csv_column(published, "method") >= 0 ? csv_cell(published, row, "method") : "midpoint-full");
}

Entry paper_entry(const Results *results, const PaperTable *table, const char *variant, int row, int column)
{
    const Question question = {results_find(results, table->experiment), table, variant, row};
    const char *heading = table->published.cells[column];
    const char *colon = strchr(heading, ':');
    const Text method = method_of(&table->published, row, heading);
    Entry entry = {.printed = csv_cell(&table->published, row, heading),
                   .quantity = colon ? colon + 1 : heading,
                   .value = NAN,
                   .verdict = VERDICT_NOT_MEASURED};
    entry.setting = table->derivation == FROM_PARAMETERS || text_equal(entry.quantity, "unknowns");
    entry.rule = rule_for(method.text, entry.quantity);
    if (!question.record->present || question.record->custom || !entry.printed[0])
        return entry;

    entry.value = measure(&question, method.text, entry.quantity);
    entry.cost = time_of(&question, method.text);
    entry.eop2 = time_of(&question, "eop2");
    /* A parameter is exact, so 0.54 must not pass for 0.5. */
    const bool exact = table->derivation == FROM_PARAMETERS;
    const Text printed = exact ? text_of("%.12f", key(&question, "value")) : text_of("%s", entry.printed);
    if (!isnan(entry.value) || !(question.record->quick || question.record->some_methods))
        entry.verdict = verdict_judge(entry.rule, printed.text, entry.value);
    return entry;
}
