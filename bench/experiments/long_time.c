/* Beyond the paper: lossless models over long spans, or a given problem, with and without the energy balance. */
#include "bench/experiments/long_time_report.h"
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"

#include <math.h>

typedef struct LosslessProblem {
    const char *model;
    const char *settings;
    double t_end;
    double dt; /* at which the errors are traced against time */
    long most_steps;
} LosslessProblem;

/* The chain's dashpots are locked, but no harder than this: ida-stock carries their force eta (v - z), which would be
 * lost in rounding. The last two can be chaotic, so their spans are short enough for a reference to follow. */
static const LosslessProblem PROBLEMS[] = {{"pendulum", "", 2000, 0.05, 400000},
                                           {"rigid-body", "", 2000, 0.05, 200000},
                                           {"chain", "N=32 beta_r=0 eta=1e15 amplitude=0", 500, 0.025, 100000},
                                           {"sine-gordon", "N=12", 100, 0.025, 7000}};

static const char FIXED_RIVALS[] = "eop5,midpoint-full,gauss4,gauss6,avf";
static const double REFERENCE_RTOL = 1e-13;
static const double MOST_WORK = 1e9;
static const double GIVEN_WORK = 2e8; /* a user's model may be slow or stiff, and its user is waiting */
static const double QUICK_WORK = 2e7;
static const double QUICK_SPAN = 0.04;
static const double SLOW_SECONDS = 0.1; /* on the four models, far behind the fastest */
/* Up to the traced one. The coarsest steps still end on the sampling times, so that no interpolant is judged. */
enum { FIRST_RUNGS = 5, QUICK_RUNGS = 2 };

/* Raises `drift` to the largest change of H at the ends of the steps that lead to t. */
static PhdaeStatus step_to(Integrator *integrator, double t, double first_energy, double *drift, PhdaeMessage *message)
{
    while (integrator_time(integrator) < t) {
        PhdaeSample sample;
        TRY(integrator_step(integrator, message));
        TRY(integrator_sample(integrator, integrator_time(integrator), &sample, message));
        *drift = fmax(*drift, fabs(sample.energy / first_energy - 1));
    }
    return PHDAE_OK;
}

static PhdaeStatus trace_beside(Walk *exact, Integrator *integrator, const Trial *trial, Csv *csv)
{
    Deviation deviation = {0};
    double first_energy = NAN, drift = 0;
    while (walk_next(exact)) {
        PhdaeSample sample;
        if (exact->index == 0)
            first_energy = exact->sample.energy;
        TRY(step_to(integrator, exact->sample.t, first_energy, &drift, exact->message));
        TRY(integrator_sample(integrator, exact->sample.t, &sample, exact->message));
        deviation_add(&deviation, exact->model->n, &sample, &exact->sample);
        trial_begin_row(csv, trial);
        CSV_NUMBERS(csv, sample.t, deviation_relative(&deviation).state, drift);
        csv_end_row(csv);
    }
    return exact->status;
}

static PhdaeStatus trace(const Trial *trial, Csv *csv, PhdaeMessage *message)
{
    Integrator *integrator = NULL;
    TRY(integrator_create(&trial->run.job, &integrator, message));
    Walk exact = walk_begin(&trial->subject->reference.job, REFERENCE_INTERVALS, message);
    exact.status = trace_beside(&exact, integrator, trial, csv);
    integrator_destroy(integrator);
    return walk_end(&exact);
}

/* The traced setting is the last of the rungs that every ladder has. */
static Ladder ladder_of(const Experiment *experiment, const LosslessProblem *problem, const Entrant *entrant,
                        const char *energy)
{
    const MethodInfo *method = entrant->method;
    const bool quick = experiment->quick;
    const int first_rungs = quick && method->adaptive ? QUICK_RUNGS : FIRST_RUNGS;
    const double most_work = experiment->custom ? GIVEN_WORK : MOST_WORK;
    Ladder ladder = {.first = {.task.once = text_equal(method->name, "ida-stock"), /* no claim rests on it */
                               .group = "long-time",
                               .options = {.method = method->name, .energy = energy},
                               .atol = ATOL_NONE,
                               .sampling = SAMPLING_GRID,
                               .most_work = quick ? QUICK_WORK : most_work,
                               .may_fail = true},
                     .density = 1,
                     .least_rungs = first_rungs,
                     .most_rungs = quick ? first_rungs : 0,
                     .goal = {LONG_TIME_STATE_ERROR, LONG_TIME_ENERGY_ERROR},
                     .most_steps = problem->most_steps};
    if (method->order <= 2 && !entrant->named) /* by then it is far behind, and further runs would take a minute */
        ladder.most_steps /= 4;
    if (method->adaptive)
        ladder.first.options.rtol = LONG_TIME_TRACED_RTOL * pow(10, ladder.least_rungs - 1);
    else
        ladder.first.options.dt = ldexp(problem->dt, ladder.least_rungs - 1);
    return ladder;
}

static PhdaeStatus climb(Experiment *experiment, Subject *subject, const LosslessProblem *problem,
                         const Entrant *entrant)
{
    TRY(ladder_climb(experiment, subject, ladder_of(experiment, problem, entrant, "off")));
    const Ladder balanced = ladder_of(experiment, problem, entrant, "balance");
    Job probe = {.model = subject->problem.model, .options = balanced.first.options};
    probe.options.t_end = subject->problem.t_end;
    entrant_select(entrant, &probe.options);
    /* IDA cannot take the balance, and neither can a model without an energy. */
    if (experiment->last_trial->refused || job_check(&probe, NULL) != PHDAE_OK)
        return PHDAE_OK;
    return ladder_climb(experiment, subject, balanced);
}

/* Rounding may put the tight reference out of reach on a user's model, which then gets the usual one. */
static PhdaeStatus prepare_reference(Experiment *experiment, Subject *subject)
{
    subject->reference_options.on_grid = true;
    if (subject->reference_options.rtol > 0)
        return PHDAE_OK;
    subject->reference_options.rtol = REFERENCE_RTOL;
    const PhdaeStatus status = experiment_require_reference(experiment, subject);
    if (status != PHDAE_FAILED || !experiment->custom)
        return status;
    subject->reference_options.rtol = 0;
    return PHDAE_OK;
}

static PhdaeStatus race_on(Experiment *experiment, Subject *subject, const LosslessProblem *problem, Csv *drift)
{
    TRY(prepare_reference(experiment, subject));
    FOR_ENTRANTS (entrant, &experiment->roster)
        if (entrant->method->adaptive || entrant->named || list_has(FIXED_RIVALS, entrant->method->name))
            TRY(climb(experiment, subject, problem, entrant));
    for (Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->subject != subject || trial->run.status != PHDAE_OK)
            continue;
        trial->task.once = trial->task.once || (!experiment->custom && trial->task.cost > SLOW_SECONDS);
        if (trial->options.rtol == LONG_TIME_TRACED_RTOL || fabs(trial->options.dt / problem->dt - 1) < 0.01)
            TRY(trace(trial, drift, &experiment->message));
    }
    return PHDAE_OK;
}

static PhdaeStatus run_given(Experiment *experiment, Csv *drift)
{
    Subject *subject = NULL;
    TRY(experiment_load_given(experiment, &subject));
    const LosslessProblem given = {.dt = ldexp(subject->problem.t_end / REFERENCE_INTERVALS, 1 - FIRST_RUNGS),
                                   .most_steps = PROBLEMS[0].most_steps};
    return race_on(experiment, subject, &given, drift);
}

static PhdaeStatus run(Experiment *experiment)
{
    Csv drift;
    TRY(experiment_csv(experiment, "drift.csv", "run,method,t,state_error,energy_drift", &drift));
    if (experiment->custom)
        return run_given(experiment, &drift);
    for (const LosslessProblem *problem = PROBLEMS; problem < PROBLEMS + COUNT_OF(PROBLEMS); problem++) {
        Subject *subject = NULL;
        TRY(experiment_load(experiment, &subject, problem->model, "%s", problem->settings));
        subject->problem.t_end = round(problem->t_end * (experiment->quick ? QUICK_SPAN : 1));
        TRY(race_on(experiment, subject, problem, &drift));
    }
    return PHDAE_OK;
}

const Driver long_time_driver = {
    .name = "long-time",
    .title = "Long times",
    .summary = "State error and energy drift against time, and time against both errors, on four lossless\n"
               "models or on the problem given: with and without the energy balance, and by Gauss and AVF.",
    .repeats = 7,
    .patience = 0.3,
    .takes_problem = true,
    .run = run,
    .files = {"drift.csv"},
    .show = long_time_show,
    .question = "Does keeping the energy pay against Gauss and AVF?",
    .answer = long_time_answer};
