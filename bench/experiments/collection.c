/* Beyond the paper: work against precision on the collection, with each method at its default settings. */
#include "bench/experiments/collection_report.h"
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "models/catalogue.h"

#include <math.h>
#include <string.h>

static const double SLOW_SECONDS = 0.05;
static const double MOST_WORK = 1e8;         /* a second or two */
static const double MOST_STOCK_WORK = 2.5e7; /* ida-stock takes ida's steps, at several times the cost */
static const double QUICK_WORK = 1e6;
static const double QUICK_SPAN = 0.05;       /* of the model's own */
static const char FIXED_RIVALS[] = "gauss6"; /* the others at a fixed step take minutes, and run when named */
static const double COARSEST_STEPS = REFERENCE_INTERVALS / 4.0; /* from the third rung on, steps end on the samples */
enum { IDS_PER_MODEL = 1000 }; /* so that models which ran apart can be put in one file */

static const char *model_name(int index)
{
    for (int i = 0; model_at(i); i++)
        if (model_at(i)->in_collection && index-- == 0)
            return model_at(i)->name;
    return NULL;
}

static PhdaeStatus load(Experiment *experiment, const char *name, Subject **subject)
{
    TRY(experiment_load(experiment, subject, name, NULL));
    const PhdaeModel *model = (*subject)->problem.model;
    if (experiment->quick && model->size != model->n) /* it has the parameter N */
        TRY(experiment_load(experiment, subject, name, "N=8"));
    (*subject)->problem.t_end *= experiment->quick ? QUICK_SPAN : 1;
    (*subject)->reference_options.scaled = (*subject)->reference_options.on_grid = true;
    return PHDAE_OK;
}

/* Without a reference the method gets one row that says so, and the other models go on. */
static PhdaeStatus add_unjudged(Experiment *experiment, Subject *subject, Trial trial, const PhdaeMessage *cause)
{
    trial.unjudged = trial.measured = true;
    const Trial *before = experiment->last_trial;
    TRY(experiment_add(experiment, subject, trial));
    if (experiment->last_trial != before) {
        experiment->last_trial->run.status = PHDAE_FAILED;
        experiment->last_trial->run.failure = *cause;
    }
    return PHDAE_OK;
}

static PhdaeStatus race_on(Experiment *experiment, Subject *subject)
{
    const PhdaeStatus status = experiment_require_reference(experiment, subject);
    const PhdaeMessage cause = experiment->message;
    if (status != PHDAE_OK && status != PHDAE_FAILED)
        return status;
    FOR_ENTRANTS (entrant, &experiment->roster) {
        const MethodInfo *method = entrant->method;
        if (!method->adaptive && !entrant->named && !list_has(FIXED_RIVALS, method->name))
            continue;
        const double most_work = text_equal(method->name, "ida-stock") ? MOST_STOCK_WORK : MOST_WORK;
        const double coarsest_rtol = experiment->quick ? 1e-4 : 1e-3;
        const Trial first = {.group = "collection",
                             .options = {.method = method->name,
                                         .rtol = method->adaptive ? coarsest_rtol : 0,
                                         .dt = method->adaptive ? 0 : subject->problem.t_end / COARSEST_STEPS},
                             .atol = ATOL_NONE,
                             .sampling = SAMPLING_GRID,
                             .most_work = experiment->quick ? QUICK_WORK : most_work,
                             .may_fail = true};
        const Ladder ladder = {.first = first,
                               .density = 1,
                               .least_rungs = experiment->quick || subject->problem.model->n >= LEAST_LARGE ? 2 : 5,
                               .goal = {pow(10, -FINE_DIGITS), INFINITY}};
        TRY(status == PHDAE_OK ? ladder_climb(experiment, subject, ladder)
                               : add_unjudged(experiment, subject, first, &cause));
    }
    return PHDAE_OK;
}

static bool is_same_ladder(const Trial *trial, const Trial *other)
{
    return other && other->subject == trial->subject && other->options.method == trial->options.method;
}

/* Whether the errors of two neighbours lie on both sides of one at which the methods are compared, or end short of it.
 */
static bool is_decisive(const Trial *coarse, const Trial *fine)
{
    const double error = pow(10, -COARSE_DIGITS);
    return is_same_ladder(fine, coarse) && fine->run.status == PHDAE_OK &&
           ((coarse->run.state_error > error && fine->run.state_error <= error) || !is_same_ladder(fine, fine->next) ||
            fine->next->run.status != PHDAE_OK);
}

/* A slow run that only adds a point to a curve is timed once. So are those of ida-stock. */
static void spare_rounds(Experiment *experiment)
{
    const Trial *before = NULL;
    for (Trial *trial = experiment->trials; trial; before = trial, trial = trial->next) {
        const bool decisive = !is_same_ladder(trial, before) ? trial->run.state_error <= pow(10, -COARSE_DIGITS)
                                                             : is_decisive(before, trial);
        const bool needed = (decisive || (trial->next && is_decisive(trial, trial->next))) &&
                            !text_equal(trial->options.method, "ida-stock");
        trial->task.once = trial->task.cost > SLOW_SECONDS && !needed;
    }
}

static PhdaeStatus run(Experiment *experiment)
{
    for (int i = 0; model_name(i); i++) {
        if (!list_has(experiment->models, model_name(i)))
            continue;
        Subject *subject = NULL;
        experiment->last_id = i * IDS_PER_MODEL;
        TRY(load(experiment, model_name(i), &subject));
        TRY(race_on(experiment, subject));
    }
    spare_rounds(experiment);
    return PHDAE_OK;
}

const Driver collection_driver = {
    .name = "collection",
    .title = "The collection",
    .summary = "Time against the error achieved, on each model of the collection, for every adaptive\n"
               "method, gauss6 and any method that is named, all at their default settings.",
    .repeats = 9,
    .patience = 0.3,
    .model_name = model_name,
    .run = run,
    .show = collection_show,
    .picture = collection_picture,
    .headline = collection_headline,
    .question = "Which method should I use?",
    .answer = collection_answer};
