/* Beyond the paper: time against error for every method, the orders of eop3 to eop5, and how eop follows rtol. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/tables.h"

#include <math.h>

static const double QUICK_GOAL = 1e-6;
static const double GENERAL_WORK = 2e7; /* for a model without a solver of its own, whose steps cost far more */
static const double NEWTON_WORK = 4e6;  /* and for fixed steps with a nonlinear constraint to solve in each */
static const double FEW_STEPS = 1000;   /* a model that affords no more gets the fewest rungs too */

typedef struct Contender {
    const char *method;
    double steps; /* at the coarsest setting of a fixed-step method */
    double rtol;  /* or of an adaptive one */
    int density;
    bool loose_too; /* so that each of the close rivals can be taken at its best */
    double work;    /* steps times unknowns at which its ladder ends, which holds the slow methods to seconds */
} Contender;

static const Contender CONTENDERS[] = {
    {"eop1", .steps = 125, .density = 1, .work = 2e8},
    {"eop2", .steps = 125, .density = 1, .work = 5e8},
    {"eop3", .steps = 62.5, .density = 1, .work = 5e8},
    {"eop4", .steps = 50, .density = 2, .work = 5e8},
    {"eop5", .steps = 50, .density = 2, .work = 5e8},
    {"midpoint-full", .steps = 62.5, .density = 1, .work = 6e7},
    {"midpoint-modified", .steps = 62.5, .density = 1, .work = 6e7},
    {"midpoint-simple", .steps = 62.5, .density = 1, .work = 6e7},
    {"eop", .rtol = 1e-2, .density = 4, .loose_too = true, .work = 5e8},
    {"ida", .rtol = 1e-2, .density = 4, .loose_too = true, .work = 5e8},
    {"dop853", .rtol = 1e-2, .density = 4, .loose_too = true, .work = 5e8},
    {"ida-stock", .rtol = 1e-2, .density = 1, .work = 8e6},
};

static PhdaeStatus compare(Experiment *experiment, Subject *subject, const Contender *contender)
{
    const bool quick = experiment->quick;
    const double goal = quick ? QUICK_GOAL : REFERENCE_FLOOR;
    const PhdaeModel *model = subject->problem.model;
    const double most_work = model->nonlinear_constraint && contender->steps > 0 ? NEWTON_WORK : GENERAL_WORK;
    const double work = model->kernels->condensed ? contender->work : fmin(contender->work, most_work);
    const double affordable = fmax(250, work / model->n);
    Ladder ladder = {.first = {.group = "precision",
                               .method = contender->method,
                               .dt = contender->steps > 0 ? subject->problem.t_end / contender->steps : 0,
                               .rtol = contender->rtol,
                               .sampling = SAMPLING_GRID,
                               .may_fail = true},
                     .density = quick || affordable <= FEW_STEPS ? 1 : contender->density,
                     .least_rungs = 3,
                     .goal = {goal, goal},
                     .most_steps = (long)fmin(quick ? 8000 : 64000, affordable),
                     .may_stride = experiment->custom};
    TRY(ladder_climb(experiment, subject, ladder));
    if (!contender->loose_too)
        return PHDAE_OK;
    ladder.first.group = "precision-loose";
    ladder.first.loose = true;
    return ladder_climb(experiment, subject, ladder);
}

static PhdaeStatus compare_all(Experiment *experiment, Subject *subject)
{
    for (size_t i = 0; i < COUNT_OF(CONTENDERS); i++)
        TRY(compare(experiment, subject, &CONTENDERS[i]));
    return PHDAE_OK;
}

static PhdaeStatus study_orders(Experiment *experiment, Subject *subject)
{
    static const char *const methods[] = {"eop3", "eop4", "eop5"};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        const Setting first = {.group = "orders",
                               .method = methods[m],
                               .dt = subject->problem.t_end / 250,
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
    const Setting first = {
        .group = "tolerance", .method = "eop", .rtol = 1e-3, .sampling = SAMPLING_GRID, .may_fail = experiment->custom};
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

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "work-precision",
        .summary = "Time against the error achieved, for every method, on the chain at N = 8192 and the stress test\n"
                   "or on the problem given. Also the observed orders of eop3 to eop5.",
        .repeats = 9,
        .takes_problem = true,
        .run = run};
    return driver_main(&driver, argc, argv);
}
