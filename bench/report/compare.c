#include "bench/report/report.h"

#include "bench/analysis/claims.h"
#include "bench/report/exhibit.h"
#include "bench/report/targets.h"

#include <math.h>

static const double error_allowance = 1e-4;
static const double tipped_tests = 2; /* rounding can tip a few Newton tests in a run of any length */
/* Above this relative error a run has diverged, and its digits depend on rounding. */
static const double diverged = 0.1;

static const char *const settings[] = {"group", "model", "N",    "parameters", "method", "linear",
                                       "dt",    "rtol",  "atol", "max_order",  "t_end",  NULL};

static const char *const errors[] = {
    "state_error",    "energy_error",  "energy_ratio",        "local_defect", "cumulative_defect",
    "balance_defect", "aux_violation", "passivity_violation", "contraction",  NULL};
static const char *const counts[] = {"residuals", "jacobians", "factorizations", "solves", NULL};

typedef struct Agreement {
    int common;      /* runs */
    int checked;     /* numbers */
    int disagreeing; /* of those */
} Agreement;

static int twin_of(const Record *here, int row, const Record *there)
{
    if (here->failure.text[0]) /* its files may be the very ones that it is compared with */
        return NO_ROW;
    Selection runs = select_all(&there->runs);
    for (const char *const *column = settings; *column; column++)
        runs = where(runs, *column, csv_cell(&here->runs, row, *column));
    /* Release 1.0 has no such column. */
    const char *energy = csv_cell(&here->runs, row, "energy");
    if (energy[0] && there->runs.rows > 0 && csv_cell(&there->runs, 0, "energy")[0])
        runs = where(runs, "energy", energy);
    return select_first(runs);
}

/* An adaptive method's steps can tip on rounding, and IDA's depend on its version. */
static bool is_deterministic(const Record *record, int row)
{
    const CsvTable *runs = &record->runs;
    const bool shows_divergence =
        text_equal(record->driver->name, "constraint-stability") && csv_is(runs, row, "scheme", "published");
    return !isnan(csv_value(runs, row, "dt")) && !shows_divergence;
}

/* A run, and the one with the same settings in the other folder. */
typedef struct Twins {
    const Record *here;
    int row;
    const Record *there;
    int twin;
} Twins;

static void note(Page *page, Agreement *agreement, Twins twins, const char *column, bool agrees, const char *now,
                 const char *before)
{
    agreement->checked++;
    if (agrees)
        return;
    agreement->disagreeing++;
    const CsvTable *runs = &twins.here->runs;
    const Text what = text_of("%s, run %s (%s), %s:", twins.here->driver->name, csv_cell(runs, twins.row, "run"),
                              csv_cell(runs, twins.row, "method"), column);
    page_item(page, what.text, "%s here, %s there.", now, before);
    printf("%s %s here, %s there\n", what.text, now, before);
}

/* The numbers may differ by a share of their size, or by `least`. */
static void compare_columns(Page *page, Agreement *agreement, Twins twins, const char *const *columns, double share,
                            double least)
{
    for (; *columns; columns++) {
        const double now = run_value(twins.here, twins.row, *columns);
        const double before = run_value(twins.there, twins.twin, *columns);
        if (!isnan(now) || !isnan(before))
            note(page, agreement, twins, *columns, fabs(now - before) <= fmax(share * fabs(before), least),
                 text_of("%.7g", now).text, text_of("%.7g", before).text);
    }
}

static void compare_run(Page *page, Agreement *agreement, Twins twins)
{
    const char *status = csv_cell(&twins.here->runs, twins.row, "status");
    const char *other_status = csv_cell(&twins.there->runs, twins.twin, "status");
    note(page, agreement, twins, "status", text_equal(status, other_status), status, other_status);
    if (!text_equal(status, "ok") || !text_equal(other_status, "ok") ||
        (run_value(twins.here, twins.row, "state_error") > diverged &&
         run_value(twins.there, twins.twin, "state_error") > diverged))
        return;
    const bool newton = text_starts(csv_cell(&twins.here->runs, twins.row, "method"), "midpoint");
    compare_columns(page, agreement, twins, errors, error_allowance, ROUNDING_LEVEL);
    compare_columns(page, agreement, twins, COLUMNS("steps"), 0, 0);
    compare_columns(page, agreement, twins, counts, newton ? NEWTON_ALLOWANCE : 0, newton ? tipped_tests : 0);
}

static Agreement compare_runs(Page *page, const Record *here, const Record *there)
{
    Agreement agreement = {0};
    for (int row = 0; row < here->runs.rows; row++) {
        const int twin = twin_of(here, row, there);
        agreement.common += twin != NO_ROW;
        if (twin != NO_ROW && is_deterministic(here, row))
            compare_run(page, &agreement, (Twins){here, row, there, twin});
    }
    return agreement;
}

static Agreement show_numbers(Page *page, const Results *results, const Results *other)
{
    page_heading(page, 2, "Deterministic numbers");
    Agreement each[MOST_EXPERIMENTS];
    for (int id = 0; id < results->count; id++)
        each[id] = compare_runs(page, &results->records[id], &other->records[id]);

    Agreement all = {0};
    Exhibit table;
    table_begin(&table, page, "comparison-numbers",
                "Experiment,Verdict,Runs here,Runs there,In common,Numbers compared,Disagreeing");
    for (int id = 0; id < results->count; id++) {
        const Record *here = &results->records[id];
        const Record *there = &other->records[id];
        if (!here->present && !there->present)
            continue;
        const char *verdict = each[id].disagreeing > 0 ? "disagree" : "agree";
        TABLE_ROW(&table, here->driver->name, each[id].checked > 0 ? verdict : "not compared",
                  text_number(here->runs.rows).text, text_number(there->runs.rows).text,
                  text_number(each[id].common).text, text_number(each[id].checked).text,
                  text_number(each[id].disagreeing).text);
        all = (Agreement){all.common + each[id].common, all.checked + each[id].checked,
                          all.disagreeing + each[id].disagreeing};
    }
    table_end(&table, "Fixed-step runs with the same settings in both folders. Errors and defects must agree to 1e-4 "
                      "relative or to rounding, Newton counts to 0.5 % or by 2, and other counts exactly.");
    printf("Deterministic numbers: %d compared, %d disagree\n", all.checked, all.disagreeing);
    return all;
}

static void show_move(Exhibit *table, const char *name, double now, double before)
{
    if (!isfinite(now / before))
        return;
    const Text change = text_of("%+.1f %%", 100 * (now / before - 1));
    TABLE_ROW(table, name, text_digits(before, 3).text, text_digits(now, 3).text, change.text);
    printf("%9s -> %-9s %9s  %s\n", text_digits(before, 3).text, text_digits(now, 3).text, change.text, name);
}

static void show_claim_moves(Exhibit *table, const Claims *here, const Claims *there)
{
    for (int i = 0; i < CLAIM_COUNT; i++) {
        const Claim *claim = &here->items[i];
        const Range before = there->items[i].measured;
        const Text name = text_of("%s (%s): %s", claim->statement, claim->solver, claim->figure);
        const bool range = claim->published.low < claim->published.high;
        show_move(table, text_of(range ? "%s (least)" : "%s", name.text).text, claim->measured.low, before.low);
        if (range)
            show_move(table, text_of("%s (most)", name.text).text, claim->measured.high, before.high);
    }
}

static void show_ratios(Page *page, const Paper *paper, const Results *results, const Results *other)
{
    const Claims claims[] = {claims_test(paper, results), claims_test(paper, other)};
    Targets targets[2];
    targets_compute(paper, results, &targets[0]);
    targets_compute(paper, other, &targets[1]);
    Exhibit table;
    table_begin(&table, page, "comparison-ratios", "Quantity,There,Here,Change");
    show_claim_moves(&table, &claims[0], &claims[1]);
    for (int i = 0; i < targets[0].count; i++)
        show_move(&table, targets[0].items[i].quantity, targets[0].items[i].measured, targets[1].items[i].measured);
    table_end(&table, "The figures behind the claims and the targets, where both folders have them.");
}

/* The geometric mean of the times of some runs over those of their twins. */
static double slowdown(const Record *here, Selection runs, const Record *there)
{
    double sum = 0;
    int count = 0;
    FOR_ROWS (row, runs) {
        const double ratio = run_value(here, row, "seconds") / run_value(there, twin_of(here, row, there), "seconds");
        if (isfinite(ratio)) {
            sum += log(ratio);
            count++;
        }
    }
    return count > 0 ? exp(sum / count) : NAN;
}

static void show_times(Page *page, const Results *results, const Results *other)
{
    Exhibit table;
    table_begin(&table, page, "comparison-times",
                "Experiment,Method,Solver,Time here over there,The same over that of all methods");
    for (int id = 0; id < results->count; id++) {
        const Record *here = &results->records[id];
        const Selection runs = select_all(&here->runs);
        const double overall = slowdown(here, runs, &other->records[id]);
        FOR_DISTINCT (row, runs, COLUMNS("method", "linear")) {
            const double own = slowdown(here, where_like(runs, row, COLUMNS("method", "linear")), &other->records[id]);
            if (isfinite(own))
                TABLE_ROW(&table, here->driver->name, csv_cell(runs.table, row, "method"),
                          csv_cell(runs.table, row, "linear"), text_digits(own, 3).text,
                          text_digits(own / overall, 3).text);
        }
    }
    table_end(&table, "Geometric means over the runs in common. The last column takes out the speed of the machine, "
                      "and shows how each method moved against the others.");
}

PhdaeStatus compare_write(const char *folder, const Paper *paper, const Results *results, const Results *other,
                          PhdaeMessage *message)
{
    for (int id = 0; id < results->count; id++)
        if (other->records[id].damage.text[0])
            return FAIL(message, PHDAE_BAD_INPUT, "%s", other->records[id].damage.text);
    Page page;
    TRY(page_open(&page, folder, "comparison.html", "comparison.md", "phdae: two runs compared", message));
    page_paragraph(&page, "Here is the run in this folder, and there is the one that it was compared with.");
    const Agreement agreement = show_numbers(&page, results, other);
    page_heading(&page, 2, "Ratios and times");
    page_paragraph(&page, "These depend on the machine and its load, so they decide nothing.");
    show_ratios(&page, paper, results, other);
    show_times(&page, results, other);
    TRY(page_commit(&page, message));
    if (agreement.common == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "the two folders have no run with the same settings");
    if (agreement.disagreeing > 0)
        return FAIL(message, PHDAE_FAILED, "%d of %d deterministic numbers disagree; see comparison.md",
                    agreement.disagreeing, agreement.checked);
    return PHDAE_OK;
}
