/* Beyond the paper: which method wins as the chain's Maxwell branches stiffen, and what each does to the energy when
 * almost none is lost. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

#include <math.h>
#include <string.h>

static const double VISCOSITIES[] = {0.4, 0.1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4};
static const double QUICK_VISCOSITIES[] = {0.4, 1e-2};
static const char CLOSE_RIVALS[] = "auto,eop,ida"; /* these get two tolerances a decade */
static const double STIFFNESS_ERROR = 1e-5;        /* where the methods are compared */
static const Errors GOAL = {3e-6, INFINITY};
static const double LOSS = 1e-5; /* epsilon */

static const char FIXED[] = "eop2,midpoint-simple";
static const double FIXED_DT = 2e-2; /* the coarsest, at order 2 */
static const PhdaeOptions LOSSLESS[] = {
    {.method = "eop2", .dt = 1e-2},  {.method = "eop5", .dt = 1e-2},  {.method = "midpoint-full", .dt = 1e-2},
    {.method = "eop", .rtol = 1e-5}, {.method = "ida", .rtol = 1e-5}, {.method = "dop853", .rtol = 1e-5},
};

static PhdaeStatus climb(Experiment *experiment, Subject *chain, PhdaeOptions options, const char *group, AtolRule atol)
{
    const Trial first = {.group = group, .options = options, .atol = atol, .sampling = SAMPLING_GRID, .may_fail = true};
    const int density = !experiment->quick && list_has(CLOSE_RIVALS, options.method) ? 2 : 1;
    return ladder_climb(
        experiment, chain,
        (Ladder){.first = first, .density = density, .least_rungs = 2, .goal = GOAL, .most_steps = 32000});
}

/* Every adaptive method, but for the second forms of a family, such as ida-stock, unless they are named. */
static PhdaeStatus compare_adaptive(Experiment *experiment, Subject *chain, const char *group, const char *loose_group)
{
    FOR_ENTRANTS (entrant, &experiment->roster) {
        const MethodInfo *method = entrant->method;
        /* Where stability limits DOP853, every tolerance costs it the same, and only its dense output improves. */
        const PhdaeOptions options = {.method = method->name, .rtol = text_equal(method->name, "dop853") ? 1e-4 : 1e-3};
        if (!method->adaptive || (strchr(method->name, '-') && !entrant->named))
            continue;
        TRY(climb(experiment, chain, options, group, ATOL_HUNDREDTH));
        /* The default is not taken at its best. On the large chain, DOP853 takes the same steps at either atol. */
        if (!list_has(text_equal(group, "large") ? "auto,dop853" : "auto", method->name))
            TRY(climb(experiment, chain, options, loose_group, ATOL_EQUAL));
    }
    return PHDAE_OK;
}

static PhdaeStatus compare_fixed(Experiment *experiment, Subject *chain)
{
    FOR_ENTRANTS (entrant, &experiment->roster) {
        const MethodInfo *method = entrant->method;
        const PhdaeOptions options = {.method = method->name, .dt = method->order > 2 ? 4 * FIXED_DT : FIXED_DT};
        if (!method->adaptive && (entrant->named || list_has(FIXED, method->name)))
            TRY(climb(experiment, chain, options, "sweep", ATOL_HUNDREDTH));
    }
    return PHDAE_OK;
}

static PhdaeStatus sweep(Experiment *experiment)
{
    const double *viscosities = experiment->quick ? QUICK_VISCOSITIES : VISCOSITIES;
    const size_t count = experiment->quick ? COUNT_OF(QUICK_VISCOSITIES) : COUNT_OF(VISCOSITIES);
    Csv csv;
    TRY(experiment_csv(experiment, "viscosity.csv", "run,eta", &csv));
    for (size_t i = 0; i < count; i++) {
        Subject *chain = NULL;
        TRY(experiment_load(experiment, &chain, "chain", "N=%d eta=%g", experiment->quick ? 16 : 256, viscosities[i]));
        TRY(compare_adaptive(experiment, chain, "sweep", "sweep-loose"));
        TRY(compare_fixed(experiment, chain));
        tables_write_swept(&csv, experiment, chain, viscosities[i]);
    }
    return PHDAE_OK;
}

/* The motion is chaotic over this span, so no reference can follow it. The energy is what is compared. */
static PhdaeStatus run_nearly_lossless(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(experiment_load(experiment, &chain, "chain", "beta_r=%g eta=%g amplitude=0", 2 * LOSS, 0.4 / LOSS));
    chain->problem.t_end = experiment->quick ? 20 : 200;
    for (size_t m = 0; m < COUNT_OF(LOSSLESS); m++)
        TRY(experiment_add(experiment, chain,
                           (Trial){.group = "lossless", .options = LOSSLESS[m], .unjudged = true, .may_fail = true}));
    TRY(experiment_measure(experiment));
    return tables_write_series(experiment, "lossless", chain->problem.t_end / 500);
}

static PhdaeStatus run(Experiment *experiment)
{
    TRY(sweep(experiment));
    Subject *large = NULL;
    TRY(experiment_load(experiment, &large, "chain", "N=%d eta=1e-3", experiment->quick ? 32 : 8192));
    large->reference_options.on_grid = true;
    TRY(compare_adaptive(experiment, large, "large", "large-loose"));
    return run_nearly_lossless(experiment);
}

static void show_sweep_figure(Page *page, const Record *record, Selection sweep)
{
    Figure figure;
    figure_begin(&figure, page, "stiffness-sweep", AXES_LOG, "Viscosity η (stiffer to the left)", "Time (s)");
    FOR_DISTINCT (first, sweep, COLUMNS("method")) {
        const char *method = csv_cell(sweep.table, first, "method");
        figure_series(&figure, method, method, 1);
        FOR_DISTINCT (row, sweep, COLUMNS("parameters")) {
            const Selection runs = race_runs(race_of(record, "sweep", row), method);
            figure_point(&figure, run_value(record, row, "eta"),
                         front_cost(runs, "state_error", STIFFNESS_ERROR).seconds);
        }
    }
    figure_end(&figure, text_of("Time for a state error of %s: chain, N = %s.", text_number(STIFFNESS_ERROR).text,
                                csv_cell(sweep.table, select_first(sweep), "N"))
                            .text);
}

static void show_sweep_table(Page *page, const Record *record, Selection sweep)
{
    const Families families =
        families_of(where_family(all_runs(record), "group", select_first(sweep) == NO_ROW ? "large" : "sweep"));
    Exhibit table;
    table_begin(&table, page, "stiffness", NULL);
    table_cell(&table, "η");
    table_cell(&table, "N");
    race_header(&table, &families);
    for (const char *const *group = COLUMNS("sweep", "large"); *group; group++) {
        const Selection runs = where(all_runs(record), "group", *group);
        FOR_DISTINCT (row, runs, COLUMNS("parameters")) {
            const double swept = run_value(record, row, "eta");
            table_cell(&table, text_number(isnan(swept) ? run_parameter(record, row, "eta") : swept).text);
            table_cell(&table, csv_cell(runs.table, row, "N"));
            race_row(&table, &families, race_of(record, *group, row), STIFFNESS_ERROR);
        }
    }
    table_end(&table,
              text_of("Who wins at a state error of %s. " RACE_CAPTION, text_number(STIFFNESS_ERROR).text).text);
}

static void show_lossless(Page *page, const Record *record)
{
    const Selection series = side_file(record, "series.csv");
    const Text problem = problem_of(record, select_first(where(all_runs(record), "group", "lossless")));
    Figure figure;
    figure_begin(&figure, page, "stiffness-lossless-energy", AXES_LINEAR, "Time t", "Energy H");
    draw_runs(&figure, series, "t", "H");
    figure_end(&figure, text_of("The nearly lossless limit, without input: %s.", problem.text).text);

    figure_begin(&figure, page, "stiffness-lossless-auxiliary", AXES_LINEAR, "Time t", "Auxiliary energy r − C₀");
    FOR_DISTINCT (first, series, COLUMNS("run")) {
        const Selection run = where_like(series, first, COLUMNS("run"));
        const char *method = csv_cell(series.table, first, "method");
        figure_series(&figure, method, method, 1);
        FOR_ROWS (row, run)
            figure_point(&figure, csv_value(series.table, row, "t"),
                         csv_value(series.table, row, "H") + csv_value(series.table, row, "gap"));
    }
    figure_end(&figure, "The auxiliary energy of the same runs, which only EOP has. Without input it cannot rise; it "
                        "lies below H where the budget is active.");

    figure_begin(&figure, page, "stiffness-lossless-gap", AXES_LINEAR, "Time t", "Gap r − (H + C₀)");
    draw_runs(&figure, series, "t", "gap");
    figure_end(&figure, "The difference of the two, which is negative where the budget is active.");
}

static Text winners_by_viscosity(const Record *record)
{
    const Selection sweep = where(all_runs(record), "group", "sweep");
    Stretches stretches = {0};
    FOR_DISTINCT (row, sweep, COLUMNS("parameters"))
        stretches_add(&stretches, race_standing(race_of(record, "sweep", row), STIFFNESS_ERROR).winners.text,
                      text_number(run_value(record, row, "eta")).text);
    return stretches.text;
}

static void show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    const Selection sweep = where(runs, "group", "sweep");
    const int large = select_first(where(runs, "group", "large"));
    page_paragraph(page, "A smaller viscosity η makes the chain stiff, which limits the step of an explicit method.");
    const Text winners = winners_by_viscosity(record);
    if (is_standard(record) && winners.text[0])
        page_paragraph(page, "The fastest method, by η, is %s.", winners.text);
    show_sweep_figure(page, record, sweep);
    show_fronts(page, "stiffness-large", race_of(record, "large", large), &error_kinds[0]);
    show_sweep_table(page, record, sweep);
    show_lossless(page, record);
}

static void finding(Page *page, const Record *record)
{
    const Text winners = winners_by_viscosity(record);
    if (winners.text[0])
        page_item(page, "As the viscosity η falls and the chain stiffens,", "the fastest method is %s.", winners.text);
}

const Driver stiffness_driver = {
    .name = "stiffness",
    .title = "Stiffness",
    .summary = "Time at matched error as the viscosity eta falls from 0.4 to 1e-4, and the energy of\n"
               "a nearly lossless chain over a long time.",
    .repeats = 3,
    .run = run,
    .files = {"viscosity.csv", "series.csv"},
    .show = show,
    .finding = finding};
