#include "bench/gate/work.h"

#include "reference/reference.h"

#include <math.h>
#include <string.h>
#include <sundials/sundials_version.h>

static const long most_steps = 100000;

/* Rounding can tip a Newton test, and in an adaptive method the choice of a step, which moves all later ones. */
static const double newton_share = 0.005;
static const double constraint_share = 0.03; /* that iteration goes on down to rounding level */
static const double adaptive_share = 0.03;
static const double adaptive_least = 2;
static const double error_factor = 1.001;
static const double adaptive_error_factor = 1.5;

static bool is_of_family(const Case *which, const char *family)
{
    return strncmp(which->method, family, strlen(family)) == 0;
}

static double counter_slack(const Case *which, Quantity quantity, double count)
{
    if (method_named(which->method)->adaptive)
        return count > 0 || quantity == REJECTED ? fmax(adaptive_least, adaptive_share * count) : 0;
    if (quantity == CONSTRAINT_SOLVES)
        return ceil(constraint_share * count);
    return is_of_family(which, "midpoint") && quantity != STEPS ? ceil(newton_share * count) : 0;
}

static Range allowed_values(const Case *which, Quantity quantity, double expected)
{
    if (quantity >= STATE_ERROR) {
        const double factor = method_named(which->method)->adaptive ? adaptive_error_factor : error_factor;
        return (Range){expected / factor, expected * factor};
    }
    const double slack = counter_slack(which, quantity, expected);
    return (Range){fmax(0, expected - slack), expected + slack};
}

static double ratio_to(double expected, double value)
{
    return value == expected ? 1 : value / expected;
}

static bool was_measured(const CaseWork *work)
{
    for (Quantity q = 0; q < QUANTITY_COUNT; q++)
        if (!isfinite(work->of[q]))
            return false;
    return work->of[STEPS] > 0;
}

void work_judge(const Case *which, const CaseWork *expected, const CaseWork *measured, GateFinding *line)
{
    if (!was_measured(measured)) {
        line->verdict = RULING_BROKEN;
        message_set(&line->note, "it took no step, or its errors are not finite");
        return;
    }
    double most_used = -1;
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        const double before = expected->of[q], now = measured->of[q];
        const Range allowed = allowed_values(which, q, before);
        const double room = now > before ? allowed.high - before : before - allowed.low;
        const double used = now == before ? 0 : fabs(now - before) / room;
        if (used > 1)
            message_append(&line->note, "%s%s was %.6g, is %.6g", most_used > 1 ? "; " : "", quantity_name(q), before,
                           now);
        if (used > most_used) {
            most_used = used;
            const double ratio = ratio_to(before, now);
            line->quantity = quantity_name(q);
            line->ratio = (Estimate){ratio, {ratio, ratio}};
            line->allowed = (Range){ratio_to(before, allowed.low), ratio_to(before, allowed.high)};
        }
    }
    line->verdict = most_used > 1 ? RULING_REGRESSION : RULING_PASS;
}

/* The counters are those of a run as it is timed, without the dense output that the errors need. */
static PhdaeStatus measure_job(const Job *job, Reference *reference, CaseWork *work, PhdaeMessage *message)
{
    const Job problem = {.model = job->model, .options.t_end = job->options.t_end};
    TRY(reference_create(&problem, (ReferenceOptions){0}, reference, message));
    Comparison comparison;
    TRY(reference_compare(reference, job, SAMPLING_GRID, (Budget){.steps = most_steps}, &comparison, message));
    if (comparison.status != PHDAE_OK)
        return FAIL(message, PHDAE_FAILED, "%s", comparison.failure.text);
    const Errors errors = deviation_relative(&comparison.deviation);
    TRY(reference_vouch(reference, errors, message));

    Outcome outcome;
    TRY(job_run(job, NULL, &outcome, message));
    const PhdaeStats *stats = &outcome.stats;
    *work = (CaseWork){{[STEPS] = (double)stats->steps,
                        [REJECTED] = (double)stats->rejected,
                        [RESIDUALS] = (double)stats->residuals,
                        [JACOBIANS] = (double)stats->jacobians,
                        [FACTORIZATIONS] = (double)stats->factorizations,
                        [SOLVES] = (double)stats->solves,
                        [CONSTRAINT_SOLVES] = (double)stats->constraint_solves,
                        [STATE_ERROR] = errors.state,
                        [ENERGY_ERROR] = job->model->energy == ENERGY_NONE ? 0 : errors.energy}};
    return PHDAE_OK;
}

static PhdaeStatus measure(const Case *which, CaseWork *work, PhdaeMessage *message)
{
    PhdaeModel *model = NULL;
    PhdaeStatus status = case_load(which, &model, message);
    if (status == PHDAE_OK) {
        const Job job = case_job(which, model);
        Reference reference = {0};
        status = measure_job(&job, &reference, work, message);
        reference_free(&reference);
    }
    phdae_model_destroy(model);
    if (status != PHDAE_OK)
        message_prepend(message, "%s failed: ", which->name);
    return status;
}

PhdaeStatus work_record(Baseline *baseline, PhdaeMessage *message)
{
    baseline->lacking = 0;
    SUNDIALSGetVersion(baseline->sundials, BASELINE_TEXT_SIZE);
    for (int i = 0; i < CASE_COUNT; i++) {
        TRY(measure(case_at(i), &baseline->work[i], message));
        if (!was_measured(&baseline->work[i]))
            return FAIL(message, PHDAE_FAILED, "%s took no step, or its errors are not finite", case_at(i)->name);
    }
    return PHDAE_OK;
}

void work_compare(const Baseline *baseline, GateFindings *findings)
{
    char sundials[BASELINE_TEXT_SIZE] = "";
    SUNDIALSGetVersion(sundials, sizeof sundials);
    for (int i = 0; i < CASE_COUNT; i++) {
        const Case *which = case_at(i);
        GateFinding *line = findings_add(findings, LAYER_WORK, which->name, "all");
        if (!baseline_has(baseline, i)) {
            line->verdict = RULING_INCONCLUSIVE;
            message_set(&line->note, "not compared, since the baseline is older than this case");
            continue;
        }
        CaseWork work;
        if (measure(which, &work, &line->note) != PHDAE_OK)
            continue;
        work_judge(which, &baseline->work[i], &work, line);
        if (line->verdict != RULING_BROKEN && is_of_family(which, "ida") && strcmp(sundials, baseline->sundials) != 0) {
            line->verdict = RULING_INCONCLUSIVE;
            message_set(&line->note, "not compared, since SUNDIALS is %s here and %s in the baseline", sundials,
                        baseline->sundials);
        }
    }
}
