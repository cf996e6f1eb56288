/* Beyond the paper: time against error for every method, the orders of eop3 to eop5, and how eop follows rtol. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

#include <math.h>

static const double QUICK_GOAL = 1e-6;
static const double GENERAL_WORK = 2e7; /* for a model without a solver of its own, whose steps cost far more */
static const double NEWTON_WORK = 4e6;  /* and for fixed steps with a nonlinear constraint to solve in each */
static const double FEW_STEPS = 1000;   /* a model that affords no more gets the fewest rungs too */

enum { COARSEST_DIGITS = 3, FINEST_DIGITS = 9 }; /* the methods are compared at the state errors 10^-k */

/* How a method climbs. */
typedef struct Pace {
    const char *methods; /* a list */
    double steps;        /* at the coarsest setting of a fixed-step method */
    int density;
    bool loose_too; /* so that an adaptive method can be taken at its best */
    double work;    /* steps times unknowns at which its ladder ends, which holds the slow methods to seconds */
} Pace;

/* Close rivals get the finest ladders. The last row is for all other methods. */
static const Pace PACES[] = {
    {"eop1", 125, 1, .work = 2e8},
    {"eop2", 125, 1, .work = 5e8},
    {"eop3", 62.5, 1, .work = 5e8},
    {"eop4,eop5", 50, 2, .work = 5e8},
    {"gauss4,gauss6", 31.25, 1, .work = 6e7},
    {"eop,ida,dop853", 0, 4, true, 5e8},
    {"ida-stock", 0, 1, .work = 8e6},
    {"auto", 0, 4, .work = 5e8},
    {NULL, 62.5, 1, true, 6e7},
};

static PhdaeStatus compare(Experiment *experiment, Subject *subject, const MethodInfo *method)
{
    const Pace *pace = PACES;
    while (!list_has(pace->methods, method->name))
        pace++;
    const bool quick = experiment->quick;
    const double goal = quick ? QUICK_GOAL : REFERENCE_FLOOR;
    const PhdaeModel *model = subject->problem.model;
    const double most_work = model->nonlinear_constraint && !method->adaptive ? NEWTON_WORK : GENERAL_WORK;
    const double work = model->kernels->condensed ? pace->work : fmin(pace->work, most_work);
    const double affordable = fmax(250, work / model->n);
    Ladder ladder = {.first = {.group = "precision",
                               .options = {.method = method->name,
                                           .dt = !method->adaptive ? subject->problem.t_end / pace->steps : 0,
                                           .rtol = method->adaptive ? 1e-2 : 0},
                               .sampling = SAMPLING_GRID,
                               .may_fail = true},
                     .density = quick || affordable <= FEW_STEPS ? 1 : pace->density,
                     .least_rungs = 3,
                     .goal = {goal, goal},
                     .most_steps = (long)fmin(quick ? 8000 : 64000, affordable),
                     .may_stride = experiment->custom};
    TRY(ladder_climb(experiment, subject, ladder));
    if (!method->adaptive || !pace->loose_too)
        return PHDAE_OK;
    ladder.first.group = "precision-loose";
    ladder.first.atol = ATOL_EQUAL;
    return ladder_climb(experiment, subject, ladder);
}

static PhdaeStatus compare_all(Experiment *experiment, Subject *subject)
{
    FOR_ENTRANTS (entrant, &experiment->roster)
        TRY(compare(experiment, subject, entrant->method));
    return PHDAE_OK;
}

static PhdaeStatus study_orders(Experiment *experiment, Subject *subject)
{
    static const char *const methods[] = {"eop3", "eop4", "eop5"};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        const Trial first = {.group = "orders",
                             .options = {.method = methods[m], .dt = subject->problem.t_end / 250},
                             .may_fail = experiment->custom};
        TRY(ladder_climb(experiment, subject,
                         (Ladder){.first = first,
                                  .density = 1,
                                  .least_rungs = 2,
                                  .goal = {10 * REFERENCE_FLOOR, INFINITY},
                                  .most_steps = 4000}));
    }
    return PHDAE_OK;
}

static PhdaeStatus study_tolerance(Experiment *experiment, Subject *subject)
{
    /* On a user's problem it goes only as far as the reference can follow. */
    const Trial first = {.group = "tolerance",
                         .options = {.method = "eop", .rtol = 1e-3},
                         .sampling = SAMPLING_GRID,
                         .may_fail = experiment->custom};
    return ladder_climb(experiment, subject, (Ladder){.first = first, .density = 1, .most_rungs = 7});
}

static PhdaeStatus run_given(Experiment *experiment)
{
    Subject *subject = NULL;
    TRY(experiment_load_given(experiment, &subject));
    TRY(compare_all(experiment, subject));
    TRY(study_orders(experiment, subject));
    return study_tolerance(experiment, subject);
}

static PhdaeStatus run_built_in(Experiment *experiment)
{
    Subject *chain = NULL;
    Subject *small_chain = NULL;
    Subject *stress = NULL;
    Subject *resistor = NULL;
    TRY(experiment_load(experiment, &chain, "chain", "N=%d", experiment->quick ? 32 : 8192));
    TRY(experiment_load(experiment, &small_chain, "chain", "N=64"));
    TRY(experiment_load(experiment, &stress, "stress", NULL));
    TRY(experiment_load(experiment, &resistor, "resistor", NULL));

    TRY(compare_all(experiment, chain));
    TRY(compare_all(experiment, stress));
    TRY(study_orders(experiment, small_chain));
    TRY(study_orders(experiment, resistor));
    TRY(study_tolerance(experiment, small_chain));
    TRY(study_tolerance(experiment, stress));
    return study_tolerance(experiment, resistor);
}

static PhdaeStatus run(Experiment *experiment)
{
    TRY(experiment->custom ? run_given(experiment) : run_built_in(experiment));
    return tables_write_orders(experiment, "orders");
}

static void show_precision(Page *page, const Record *record, int row)
{
    const Race race = race_of(record, "precision", row);
    const Families families = families_of(race.runs);
    const Text name = text_of("work-precision-%s", model_of(record, row));
    for (int i = 0; i < ERROR_KIND_COUNT; i++)
        show_fronts(page, name.text, race, &error_kinds[i]);

    Exhibit table;
    table_begin(&table, page, name.text, NULL);
    table_cell(&table, "State error");
    race_header(&table, &families);
    for (int digits = COARSEST_DIGITS; digits <= FINEST_DIGITS; digits++) {
        if (fastest_within(race.runs, "state_error", pow(10, -digits)) == NO_ROW)
            continue;
        table_cell(&table, text_of("1e-%d", digits).text);
        race_row(&table, &families, race, pow(10, -digits));
    }
    table_end(&table, text_of("Who wins: %s. " RACE_CAPTION, problem_of(record, row).text).text);
}

static void show_tolerances(Page *page, const Record *record)
{
    const Selection runs = where(all_runs(record), "group", "tolerance");
    Figure figure;
    figure_begin(&figure, page, "work-precision-tolerance", AXES_LOG, "rtol", error_kinds[0].label);
    int dash = 0;
    FOR_DISTINCT (first, runs, COLUMNS("model")) {
        const Selection series = where_like(runs, first, COLUMNS("model"));
        figure_series(&figure, text_of("eop on %s", model_of(record, first)).text, "eop", ++dash);
        FOR_ROWS (row, series)
            figure_point(&figure, run_value(record, row, "rtol"), run_value(record, row, "state_error"));
    }
    draw_guide(&figure, runs, "rtol", "state_error", 1);
    figure_end(&figure, "The error that eop achieves against the tolerance that it was given.");
}

static void show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    page_paragraph(page,
                   "Every method, compared at the error that it achieved and not at the tolerance that it was "
                   "given. auto and eop have atol = rtol/100; the other adaptive methods have the better of two.");
    const Selection precision = where(runs, "group", "precision");
    FOR_DISTINCT (row, precision, COLUMNS("model"))
        show_precision(page, record, row);

    const Selection orders = where(runs, "group", "orders");
    if (record->custom)
        page_paragraph(page, "eop3 to eop5 show their full orders only on a smooth solution. A corner in the input, "
                             "as at the rows of most tables, holds them to order 2.");
    FOR_DISTINCT (row, orders, COLUMNS("model"))
        show_convergence(page, text_of("work-precision-orders-%s", model_of(record, row)).text,
                         where_like(orders, row, COLUMNS("model")), &error_kinds[0], problem_of(record, row).text);
    show_tolerances(page, record);
    FOR_DISTINCT (row, orders, COLUMNS("model")) {
        const Selection rows = where(side_file(record, "orders.csv"), "group", "orders");
        show_orders(page, text_of("work-precision-orders-%s", model_of(record, row)).text,
                    where(rows, "model", csv_cell(runs.table, row, "model")), problem_of(record, row).text);
    }
}

static void headline(Page *page, const Record *record)
{
    const Race race = race_of(record, "precision", 0);
    Stretches stretches = {0};
    for (int digits = COARSEST_DIGITS; digits <= FINEST_DIGITS; digits++)
        stretches_add(&stretches, race_standing(race, pow(10, -digits)).winners.text, text_of("1e-%d", digits).text);
    Text ratios = {""};
    for (const char *const *ours = COLUMNS("auto", "eop"); *ours; ours++) {
        const Estimate ida = cost_ratio(record, race_cost(race, "ida", 1e-6), race_cost(race, *ours, 1e-6), 1).estimate;
        if (isfinite(ida.value))
            text_add(&ratios, " and ", "%s times as long as %s (interval %s)", text_digits(ida.value, 3).text, *ours,
                     range_text(ida.interval).text);
    }
    const Text against = ratios.text[0] ? text_of(" At 1e-6, IDA takes %s.", ratios.text) : ratios;
    if (stretches.text.text[0])
        page_item(page, text_of("On %s,", problem_of(record, 0).text).text,
                  "the fastest method by state error is %s.%s", stretches.text.text, against.text);
}

const Driver work_precision_driver = {
    .name = "work-precision",
    .title = "Work and precision",
    .summary = "Time against the error achieved, for every method, on the chain at N = 8192 and the stress test\n"
               "or on the problem given. Also the observed orders of eop3 to eop5.",
    .repeats = 7,
    .patience = 0.6,
    .takes_problem = true,
    .run = run,
    .files = {"orders.csv"},
    .show = show,
    .headline = headline};
