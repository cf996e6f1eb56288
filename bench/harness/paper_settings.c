#include "bench/harness/paper_settings.h"

#include <math.h>

const char *const PAPER_SOLVERS[2] = {"klu", "condensed"};
const double PAPER_STEPS[PAPER_STEP_COUNT] = {2e-2, 1e-2, 5e-3, 2.5e-3, 1.25e-3};
const char *const PAPER_SECOND_ORDER[PAPER_SECOND_ORDER_COUNT] = {"eop2", "midpoint-full", "midpoint-modified",
                                                                  "midpoint-simple"};

PhdaeStatus paper_load_chain(Experiment *experiment, int masses, double strength, Subject **chain)
{
    TRY(experiment_load(experiment, chain, "chain", "N=%d beta=%g beta_j=%g beta_r=%g", masses, 4 * strength,
                        4 * strength, 2 * strength));
    (*chain)->scheme = "published";
    (*chain)->newton = (NewtonTest){.tolerance = 1e-11, .most_corrections = 30};
    return PHDAE_OK;
}

PhdaeStatus paper_add_midpoint_comparison(Experiment *experiment, Subject *chain, double dt)
{
    const Lineup lineup = roster_lineup(&experiment->roster, PAPER_SECOND_ORDER, PAPER_SECOND_ORDER_COUNT);
    for (size_t s = 0; s < COUNT_OF(PAPER_SOLVERS); s++)
        for (int m = 0; m < lineup.count; m++)
            TRY(experiment_add(experiment, chain,
                               (Trial){.group = PAPER_SOLVERS[s],
                                       .options = {.method = lineup.names[m], .linear = PAPER_SOLVERS[s], .dt = dt},
                                       .may_fail = m >= lineup.own}));
    return PHDAE_OK;
}

PhdaeStatus paper_measure_accuracy(Experiment *experiment, const char *group, int step_count)
{
    static const char *const methods[] = {"eop1", "eop2", "midpoint-full"};
    Subject *subject = NULL;
    if (experiment->custom)
        TRY(experiment_load_given(experiment, &subject));
    else
        TRY(paper_load_chain(experiment, 64, 1, &subject));
    const Lineup lineup = roster_lineup(&experiment->roster, methods, COUNT_OF(methods));
    for (int m = 0; m < lineup.count; m++) {
        for (int halvings = 0; halvings < step_count; halvings++) {
            const double dt = ldexp(subject->problem.t_end / 500, -halvings);
            TRY(experiment_add(experiment, subject,
                               (Trial){.group = group,
                                       .options = {.method = lineup.names[m], .dt = dt},
                                       .may_fail = experiment->custom || m >= lineup.own}));
        }
    }
    return experiment_measure(experiment);
}
