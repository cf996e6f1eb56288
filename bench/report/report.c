#include "bench/report/report.h"

#include "bench/report/opening.h"
#include "bench/report/targets.h"
#include "bench/report/views.h"

typedef enum Chapter { CHAPTER_CUSTOM, CHAPTER_PAPER, CHAPTER_BEYOND } Chapter;

static Chapter chapter_of(const Record *record)
{
    const Chapter own = record->of_paper ? CHAPTER_PAPER : CHAPTER_BEYOND;
    return record->custom ? CHAPTER_CUSTOM : own;
}

static void show_methods(Page *page, const Results *results)
{
    page_fold(page, "The methods");
    for (int m = 0; method_at(m); m++)
        page_item(page, method_at(m)->name, "%s", method_at(m)->summary);
    Families users = {0};
    FOR_RECORDS(record, results)
    for (int row = 0; row < record->runs.rows; row++)
        if (method_place(csv_cell(&record->runs, row, "method")) == 0)
            families_add(&users, csv_cell(&record->runs, row, "method"));
    for (int i = 0; i < users.count; i++)
        page_item(page, users.names[i], "a user's method");
    page_unfold(page);
}

static void show_contents(Page *page, const Results *results)
{
    page_heading(page, 2, "Contents");
    page_block(page, "contents");
    FOR_RECORDS(record, results)
    if (record->present)
        page_link(page, record->driver->title, text_of("(%s)", record->driver->name).text);
    page_block(page, NULL);
    page_paragraph(page, "A time is the median for one whole integration on one core, and the number in brackets after "
                         "it says how many samples it has. An interval holds the true ratio with a probability of "
                         "95 %%. Of the linear solvers, klu is a general sparse LU and condensed is the chain's own.");
    show_methods(page, results);
}

static void show_failures(Page *page, const Record *record)
{
    const Selection failed = where(all_runs(record), "status", "failed");
    if (select_first(failed) == NO_ROW)
        return;
    page_fold(page, "Runs that failed");
    FOR_ROWS (row, failed) {
        const bool fixed = !csv_is(failed.table, row, "dt", "NaN");
        const Text lead =
            text_of("%s%s at %s = %s", csv_cell(failed.table, row, "method"),
                    csv_is(failed.table, row, "energy", "balance") ? " with the balance" : "", fixed ? "δt" : "rtol",
                    text_number(run_value(record, row, fixed ? "dt" : "rtol")).text);
        page_item(page, lead.text, "(%s): %s", problem_of(record, row).text, csv_cell(failed.table, row, "message"));
    }
    page_unfold(page);
}

static void show_plainly(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    page_paragraph(page, "%s", record->driver->summary);
    FOR_DISTINCT (row, runs, COLUMNS("group", "model", "parameters"))
        show_fronts(page, text_of("%s-%d", record->driver->name, row + 1).text,
                    race_of(record, csv_cell(runs.table, row, "group"), row), &error_kinds[0]);
}

static void show_experiment(Page *page, const Evidence *evidence, const Record *record)
{
    const Driver *driver = record->driver;
    page_heading(page, 3, driver->title);
    if (record->failure.text[0])
        page_item(page, "The last run of this experiment failed.", "What follows is older, or is incomplete.");
    if (record->quick)
        page_item(page, "A quick run.", "Its problems are smaller, and its times are rough.");
    (driver->show ? driver->show : show_plainly)(page, record);
    replication_show(page, evidence->paper, evidence->results, driver->name);
    if (!driver->show || (record->quick && chapter_of(record) == CHAPTER_PAPER)) { /* no other table has these */
        page_fold(page, "All runs");
        show_rows(page, text_of("%s-runs", driver->name).text, all_runs(record),
                  COLUMNS("N", "parameters", "method", "linear", "dt", "rtol", "max_order", "state_error",
                          "energy_error", "factorizations", "solves", "seconds"),
                  text_of("The runs of %s.", driver->name).text);
        page_unfold(page);
    }
    show_failures(page, record);
}

static void show_claims(Page *page, const Claims *claims)
{
    Exhibit table;
    table_begin(&table, page, "claims", "Claim,Solver,Verdict,Here,Paper,Rule,Critical ratio,Its interval");
    for (const Claim *claim = claims->items; claim < claims->items + CLAIM_COUNT; claim++)
        if (claim->verdict != VERDICT_NOT_MEASURED)
            TABLE_ROW(&table, claim->statement, claim->solver, verdict_name(claim->verdict),
                      range_text(claim->measured).text, range_text(claim->published).text,
                      text_of("%s must be %s", claim->figure, claim->rule).text,
                      text_time(claim->critical.estimate.value, claim->critical.rounds).text,
                      range_text(claim->critical.estimate.interval).text);
    table_end(&table, "The paper's claims about speed. The critical ratio is the one that says most against a claim, "
                      "and a verdict needs its whole interval on one side of the bound. The paper's times came from "
                      "Python on other machines, so a claim that differs is a finding and not a fault.");
}

static void show_chapter(Page *page, const Evidence *evidence, Chapter chapter)
{
    static const char *const openings[][2] = {
        {"Your problem", "These ran on a problem from the command line, so nothing is compared with the paper."},
        {"The paper",
         "The paper is “A Generalized Scalar Auxiliary Variable Method for Structure-Preserving and Efficient "
         "Integration of Nonlinear port-Hamiltonian DAEs” by Sharma, Bartel and Schaller. Each row marked paper is "
         "followed by what was measured here. A deterministic number must match to the digits printed, a Newton count "
         "to 0.5 %, and one at rounding level must stay there; (!) marks one that does not. Times and numbers from IDA "
         "are only informative. replication.csv has a verdict for every number."},
        {"Beyond the paper", "Nothing in this part is from the paper or its authors. It measures this project's "
                             "extensions of their method."}};
    bool opened = false;
    FOR_RECORDS(record, evidence->results)
    {
        if (!record->present || chapter_of(record) != chapter)
            continue;
        if (!opened) {
            page_heading(page, 2, openings[chapter][0]);
            page_paragraph(page, "%s", openings[chapter][1]);
        }
        if (!opened && chapter == CHAPTER_PAPER)
            show_claims(page, &evidence->claims);
        opened = true;
        show_experiment(page, evidence, record);
    }
}

static void show_environment(Page *page, const Results *results)
{
    static const char *const members[][2] = {{"processor", "Processor:"},
                                             {"pinned", "Pinned to one core:"},
                                             {"system", "System:"},
                                             {"compiler", "Compiler:"},
                                             {"flags", "Flags:"},
                                             {"sundials", "SUNDIALS:"},
                                             {"suitesparse", "SuiteSparse:"},
                                             {"phdae", "phdae:"},
                                             {"commit", "Commit:"},
                                             {"dirty", "Changed since that commit:"}};
    page_heading(page, 2, "Environment");
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        const Variety values = environment_values(results, members[i][0]);
        if (values.count > 0)
            page_item(page, members[i][1], "%s", values.text.text);
    }
    page_paragraph(page, "Each experiment's folder has its runs, its raw samples, and environment.json with its date, "
                         "its command line and how much other work disturbed it.");
}

static PhdaeStatus write_page(const char *folder, const Evidence *evidence, const Targets *targets,
                              PhdaeMessage *message)
{
    Page page;
    TRY(page_open(&page, folder, "index.html", "README.md", "phdae results", message));
    opening_show(&page, evidence);
    show_contents(&page, evidence->results);
    for (Chapter chapter = CHAPTER_CUSTOM; chapter <= CHAPTER_BEYOND; chapter++)
        show_chapter(&page, evidence, chapter);
    targets_show(&page, targets);
    show_environment(&page, evidence->results);
    return page_commit(&page, message);
}

PhdaeStatus report_write(const char *folder, const Paper *paper, const Results *results, PhdaeMessage *message)
{
    Evidence evidence = {.paper = paper, .results = results, .claims = claims_test(paper, results)};
    Targets targets;
    targets_compute(paper, results, &targets);
    TRY(replication_write(folder, paper, results, &evidence.tally, message));
    TRY(targets_write(folder, &targets, message));
    TRY(write_page(folder, &evidence, &targets, message));

    bool any = false;
    FOR_RECORDS(record, results)
    {
        if (record->damage.text[0])
            return FAIL(message, PHDAE_BAD_INPUT, "%s", record->damage.text);
        any = any || record->present;
    }
    if (evidence.tally.count[VERDICT_MISMATCH] > 0)
        return FAIL(message, PHDAE_FAILED, "mismatch in %d of the paper's numbers; see replication.csv: %s",
                    evidence.tally.count[VERDICT_MISMATCH], evidence.tally.mismatches.text);
    return any ? PHDAE_OK : FAIL(message, PHDAE_FAILED, "every experiment failed, so there is nothing to report");
}
