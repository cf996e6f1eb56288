#include "bench/report/report.h"

#include "bench/report/findings.h"
#include "bench/report/sections.h"
#include "bench/report/views.h"

static void (*const sections[EXPERIMENT_COUNT])(Page *, const Experiment *) = {
    [ORDER_STUDY] = show_order_study,       [ENERGY_FIDELITY] = show_energy_fidelity,
    [STRESS_TEST] = show_stress_test,       [STRUCTURE_DIAGNOSTICS] = show_structure_diagnostics,
    [SOLVER_WORK] = show_solver_work,       [MATCHED_ACCURACY] = show_matched_accuracy,
    [SIZE_SCALING] = show_size_scaling,     [NONLINEARITY_STRENGTH] = show_nonlinearity_strength,
    [IDA_COMPARISON] = show_ida_comparison, [WORK_PRECISION] = show_work_precision,
    [STIFFNESS] = show_stiffness,           [CONSTRAINT_STABILITY] = show_constraint_stability,
    [KERNEL_COSTS] = show_kernel_costs,
};

typedef enum Part { PART_PAPER, PART_BEYOND, PART_CUSTOM } Part;

static bool belongs(const Experiment *experiment, Part part)
{
    const Part own = experiment->id < FIRST_BEYOND_PAPER ? PART_PAPER : PART_BEYOND;
    return experiment->present && (experiment->custom ? PART_CUSTOM : own) == part;
}

static bool has_part(const Results *results, Part part)
{
    for (int id = 0; id < EXPERIMENT_COUNT; id++)
        if (belongs(&results->experiments[id], part))
            return true;
    return false;
}

static void show_terms(Page *page)
{
    page_paragraph(page, "eop1 and eop2 are the paper's BDF-1-EOP and BDF-2-EOP, and the midpoint methods are its IMP "
                         "variants. eop3 to eop5 have higher orders, and eop adapts its step and order. ida is "
                         "SUNDIALS IDA on this project's kernels, ida-stock is IDA as installed, and dop853 is an "
                         "explicit Runge–Kutta method. Of the linear solvers, klu is a general sparse LU and condensed "
                         "is the chain's own. A time is the median for one whole integration on one core, and the "
                         "number in brackets after it says how many samples it has.");
}

static void show_contents(Page *page, const Results *results)
{
    page_heading(page, 2, "Contents");
    for (int id = 0; id < EXPERIMENT_COUNT; id++) {
        const Experiment *experiment = &results->experiments[id];
        const char *remark = belongs(experiment, PART_BEYOND) ? ", beyond the paper" : "";
        if (experiment->present)
            page_link(page, experiment->title, text_of("(%s%s)", experiment->name, remark).text);
    }
}

static void show_failures(Page *page, const Experiment *experiment)
{
    const Selection failed = where(select_all(&experiment->runs), "status", "failed");
    if (select_first(failed) == NO_ROW)
        return;
    page_fold(page, "Runs that failed");
    FOR_ROWS (row, failed) {
        const bool fixed = !csv_is(failed.table, row, "dt", "NaN");
        const Text lead = text_of("%s at %s = %s", csv_cell(failed.table, row, "method"), fixed ? "δt" : "rtol",
                                  text_number(run_value(experiment, row, fixed ? "dt" : "rtol")).text);
        page_item(page, lead.text, "(%s): %s", problem_of(experiment, row).text,
                  csv_cell(failed.table, row, "message"));
    }
    page_unfold(page);
}

static void show_experiment(Page *page, const Evidence *evidence, const Experiment *experiment)
{
    page_heading(page, 3, experiment->title);
    if (experiment->failed)
        page_item(page, "The last run of this experiment failed.", "What follows is older, or is incomplete.");
    if (experiment->quick)
        page_item(page, "A quick run.", "Its problems are smaller, and its times are rough.");
    sections[experiment->id](page, experiment);
    replication_show(page, evidence->paper, evidence->results, experiment->id);
    if (experiment->quick && belongs(experiment, PART_PAPER)) { /* few of its runs are in the paper's tables */
        page_fold(page, "All runs");
        show_rows(page, text_of("%s-runs", experiment->name).text, select_all(&experiment->runs),
                  COLUMNS("N", "parameters", "method", "linear", "dt", "rtol", "max_order", "state_error",
                          "energy_error", "factorizations", "solves", "seconds"),
                  text_of("The runs of %s --quick.", experiment->name).text);
        page_unfold(page);
    }
    show_failures(page, experiment);
}

static void show_experiments(Page *page, const Evidence *evidence, Part part)
{
    for (int id = 0; id < EXPERIMENT_COUNT; id++)
        if (belongs(&evidence->results->experiments[id], part))
            show_experiment(page, evidence, &evidence->results->experiments[id]);
}

static void show_claims(Page *page, const Claims *claims)
{
    Exhibit table;
    table_begin(&table, page, "claims", "Claim,Solver,Verdict,Here,Paper,Rule");
    for (const Claim *claim = claims->items; claim < claims->items + CLAIM_COUNT; claim++)
        if (claim->verdict != VERDICT_NOT_MEASURED)
            TABLE_ROW(&table, claim->statement, claim->solver, verdict_name(claim->verdict),
                      range_text(claim->measured).text, range_text(claim->published).text,
                      text_of("%s must be %s", claim->figure, claim->rule).text);
    table_end(&table, "The paper's claims about speed. Its own times came from Python on other machines, so a claim "
                      "that differs is a finding and not a fault.");
}

static void show_parts(Page *page, const Evidence *evidence)
{
    if (has_part(evidence->results, PART_CUSTOM)) {
        page_heading(page, 2, "Your problem");
        page_paragraph(page, "These ran on a problem from the command line, so nothing is compared with the paper.");
        show_experiments(page, evidence, PART_CUSTOM);
    }
    if (has_part(evidence->results, PART_PAPER)) {
        page_heading(page, 2, "The paper");
        page_paragraph(page, "The paper is “A Generalized Scalar Auxiliary Variable Method for Structure-Preserving "
                             "and Efficient Integration of Nonlinear port-Hamiltonian DAEs” by Sharma, Bartel and "
                             "Schaller. Each row marked paper is followed by what was measured here. A deterministic "
                             "number must match to the digits printed, a Newton count to 0.5 %%, and one at rounding "
                             "level must stay there; (!) marks one that does not. Times and numbers from IDA are "
                             "informative, so a row's verdict speaks of its other numbers. replication.csv has a "
                             "verdict for every number.");
        show_claims(page, &evidence->claims);
        show_experiments(page, evidence, PART_PAPER);
    }
    if (has_part(evidence->results, PART_BEYOND)) {
        page_heading(page, 2, "Beyond the paper");
        page_paragraph(page, "Nothing in this part is from the paper or its authors. It measures this project's "
                             "extensions of their method.");
        targets_show(page, &evidence->targets);
        show_experiments(page, evidence, PART_BEYOND);
    }
}

/* Says it once if all experiments agree, and otherwise for each that differs from the one before. */
static void show_setting(Page *page, const Results *results, const char *member, const char *lead)
{
    Text last = {""};
    Text all = {""};
    int changes = 0;
    for (int id = 0; id < EXPERIMENT_COUNT; id++) {
        const Text value = environment_value(&results->experiments[id], member);
        if (!value.text[0] || text_equal(value.text, last.text))
            continue;
        text_add(&all, "; ", "%s (from %s on)", value.text, results->experiments[id].name);
        last = value;
        changes++;
    }
    if (changes > 0)
        page_item(page, lead, "%s", changes > 1 ? all.text : last.text);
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
    for (size_t i = 0; i < COUNT_OF(members); i++)
        show_setting(page, results, members[i][0], members[i][1]);
    page_paragraph(page, "Each experiment's folder has its runs, its raw samples, and environment.json with its date "
                         "and command line.");
}

static PhdaeStatus write_page(const char *folder, const Evidence *evidence, PhdaeMessage *message)
{
    Page page;
    TRY(page_open(&page, folder, "index.html", "README.md", "phdae results", message));
    findings_show(&page, evidence);
    show_terms(&page);
    show_contents(&page, evidence->results);
    show_parts(&page, evidence);
    show_environment(&page, evidence->results);
    return page_commit(&page, message);
}

PhdaeStatus report_write(const char *folder, const Paper *paper, const Results *results, PhdaeMessage *message)
{
    Evidence evidence = {.paper = paper, .results = results, .claims = claims_test(paper, results)};
    targets_compute(paper, results, &evidence.targets);
    TRY(replication_write(folder, paper, results, &evidence.tally, message));
    TRY(targets_write(folder, &evidence.targets, message));
    TRY(write_page(folder, &evidence, message));

    bool any = false;
    for (const Experiment *each = results->experiments; each < results->experiments + EXPERIMENT_COUNT; each++) {
        if (each->damage.text[0])
            return FAIL(message, PHDAE_BAD_INPUT, "%s", each->damage.text);
        any = any || each->present;
    }
    if (evidence.tally.count[VERDICT_MISMATCH] > 0)
        return FAIL(message, PHDAE_FAILED, "mismatch in %d of the paper's numbers; see replication.csv: %s",
                    evidence.tally.count[VERDICT_MISMATCH], evidence.tally.mismatches.text);
    return any ? PHDAE_OK : FAIL(message, PHDAE_FAILED, "every experiment failed, so there is nothing to report");
}
