#include "models/check/model_checks.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/structure/precision.h"

#include <math.h>

#define CHECK_BALANCE "power balance"
#define CHECK_DISSIPATION "K not negative"
#define CHECK_OUTPUT "y = B'e"
#define CHECK_PATTERN "pattern of the Jacobian"

/* Kernels compute in full precision, so their identities hold to rounding. */
static const double identity_tolerance = 1e-9;
/* The rates of algebraic variables come from a Jacobian, which may be one of differences. */
static const double rate_tolerance = 1e-5;

static const char *gradient_title(const PhdaeModel *model)
{
    return model->energy == ENERGY_EFFORT ? "E'e is the gradient of H" : "gradient of H";
}

static const char *jacobian_title(const PhdaeModel *model)
{
    return model->whole ? "Jacobian of f" : "Jacobian of g";
}

typedef struct PowerFlow {
    double gained; /* dH/dt by the equations */
    double supplied;
    double terms;
} PowerFlow;

static PowerFlow power_flow(const Sample *sample)
{
    const PhdaeModel *model = sample->model;
    const bool effort = model->energy == ENERGY_EFFORT;
    const double *diagonal = model->structure.diagonal;
    PowerFlow flow = {.terms = fabs(sample->energy.dissipation)};
    for (int i = 0; i < model->n; i++) {
        const double part = effort ? sample->e[i] * sample->f[i] : sample->gradient[i] * sample->rate[i];
        const double e = !effort && diagonal && diagonal[i] != 0.0 ? sample->gradient[i] / diagonal[i] : sample->e[i];
        flow.gained += part;
        flow.terms += fmax(fabs(part), fabs(e) * sample->f_terms[i]);
    }
    for (int port = 0; port < model->ports; port++) {
        flow.supplied += sample->u[port] * sample->y[port];
        flow.terms += fabs(sample->u[port] * sample->y[port]);
    }
    return flow;
}

static double imbalance(const Sample *sample)
{
    const PowerFlow flow = power_flow(sample);
    return flow.supplied - flow.gained - sample->energy.dissipation;
}

/* How much the imbalance changes when x is off the constraint by as little as a settled sample may be. */
static PhdaeStatus find_leeway(const Sample *sample, double *leeway, PhdaeMessage *message)
{
    PhdaeModel *model = sample->model;
    Sample near;
    const PhdaeStatus status = sample_create(model, &near, message);
    uint64_t seed = 1;
    for (int trial = 0; status == PHDAE_OK && trial < 4; trial++) {
        near.t = sample->t;
        vector_copy(model->ports, sample->u, near.u);
        vector_copy(model->n, sample->rate, near.rate);
        for (int i = 0; i < model->n; i++)
            near.x[i] = sample->x[i] * (1.0 + 1e-11 * sample_random(&seed));
        if (sample_evaluate(&near))
            *leeway = fmax(*leeway, fabs(imbalance(&near) - imbalance(sample)));
    }
    sample_free(&near);
    return status;
}

static bool needs_algebraic_rates(const Sample *sample)
{
    const Structure *structure = &sample->model->structure;
    if (sample->model->energy == ENERGY_EFFORT || structure->algebraic == 0)
        return false;
    bool needs = !structure->diagonal;
    for (int i = 0; i < sample->model->n && !needs; i++)
        needs = structure->diagonal[i] == 0.0 && sample->gradient[i] != 0.0;
    return needs;
}

static PhdaeStatus check_power_balance(const Sample *sample, PhdaeMessage *message)
{
    const PhdaeModel *model = sample->model;
    const PowerFlow flow = power_flow(sample);
    const double tolerance = needs_algebraic_rates(sample) ? rate_tolerance : identity_tolerance;
    double leeway = 0.0;
    if (model->structure.algebraic > 0)
        TRY(find_leeway(sample, &leeway, message));
    /* A multiplier's error lets a trace of the stored energy drift away. */
    if (sample->has_multipliers && sample->t_step > 0.0)
        leeway += identity_tolerance * vector_absolute_dot(model->n, sample->gradient, sample->x) / sample->t_step;
    if (fabs(imbalance(sample)) <= tolerance * flow.terms + leeway)
        return PHDAE_OK;
    return FAIL(message, PHDAE_BAD_MODEL,
                "at a sampled state u'y - dH/dt = %.12g, but K = %.12g; there u'y = %.6g, and f gives dH/dt = %.6g",
                flow.supplied - flow.gained, sample->energy.dissipation, flow.supplied, flow.gained);
}

static void check_dissipation(const Sample *sample, Findings *findings)
{
    const double K = sample->energy.dissipation;
    PhdaeMessage detail = {""};
    PhdaeVerdict verdict = PHDAE_CHECK_OK;
    if (K < -1e-3 * identity_tolerance * power_flow(sample).terms) {
        verdict = sample->remote ? PHDAE_CHECK_NOTE : PHDAE_CHECK_FAULT;
        message_set(&detail, "at a sampled state K = %.7g, so the model makes energy%s", K,
                    sample->remote ? " there, though not near its solution" : "");
    }
    findings_enter(findings, CHECK_DISSIPATION, verdict, detail.text);
}

static PhdaeStatus check_output(const Sample *sample, PhdaeMessage *message)
{
    const Sparse *B = &sample->model->B;
    for (int port = 0; port < B->columns; port++) {
        double sum = 0.0;
        double terms = 0.0;
        for (int k = B->start[port]; k < B->start[port + 1]; k++) {
            sum += B->value[k] * sample->e[B->row[k]];
            terms += fabs(B->value[k] * sample->e[B->row[k]]);
        }
        if (!(fabs(sum - sample->y[port]) <= identity_tolerance * terms))
            return FAIL(message, PHDAE_BAD_MODEL, "at a sampled state y(%d) = %.12g, but (B'e)(%d) = %.12g", port + 1,
                        sample->y[port], port + 1, sum);
    }
    return PHDAE_OK;
}

void checks_begin(const PhdaeModel *model, Findings *findings)
{
    static const char unreached[] = "no sampled state could be made consistent";
    const char *without_ports = model->energy == ENERGY_STORED ? "the model gives H, but not K and y" : "needs H";
    if (model->energy == ENERGY_NONE)
        findings_enter(findings, gradient_title(model), PHDAE_CHECK_NOTE,
                       "the model has no energy, so no method can keep its balance");
    findings_enter(findings, gradient_title(model), PHDAE_CHECK_SKIPPED, unreached);
    if (model->energy == ENERGY_EFFORT)
        findings_enter(findings, CHECK_OUTPUT, PHDAE_CHECK_SKIPPED, "");
    findings_enter(findings, CHECK_BALANCE, PHDAE_CHECK_SKIPPED,
                   model->energy < ENERGY_PORTS ? without_ports : unreached);
    findings_enter(findings, CHECK_DISSIPATION, PHDAE_CHECK_SKIPPED,
                   model->energy < ENERGY_PORTS ? without_ports : unreached);
    findings_enter(findings, CHECK_PATTERN, PHDAE_CHECK_SKIPPED, "");
    findings_enter(findings, jacobian_title(model), PHDAE_CHECK_SKIPPED, model->differenced ? "none is supplied" : "");
}

void checks_without_sample(const PhdaeModel *model, Findings *findings)
{
    findings_enter(findings, model->energy == ENERGY_NONE ? CHECK_PATTERN : gradient_title(model), PHDAE_CHECK_FAULT,
                   "the model gives NaN or Inf at every sampled state, however near x0");
}

/* An effort knows nothing of the input, so it need give the gradient only on the constraint without one. */
static bool has_gradient(const Sample *sample)
{
    const PhdaeModel *model = sample->model;
    if (model->energy != ENERGY_EFFORT || model->structure.algebraic == 0)
        return model->energy != ENERGY_NONE;
    return sample->on_constraint && (!model->forced_constraint || vector_max_norm(model->ports, sample->u) == 0.0);
}

PhdaeStatus checks_at_sample(const Sample *sample, Findings *findings, PhdaeMessage *message)
{
    const PhdaeModel *model = sample->model;
    const bool has_balance = model->energy >= ENERGY_PORTS && sample->on_constraint;
    const struct {
        const char *title;
        PhdaeStatus (*run)(const Sample *sample, PhdaeMessage *message);
        bool applies;
    } checks[] = {
        {gradient_title(model), check_gradient, has_gradient(sample)},
        {CHECK_BALANCE, check_power_balance, has_balance && !sample->fed_through},
        {CHECK_OUTPUT, check_output, model->energy == ENERGY_EFFORT},
        {CHECK_PATTERN, check_pattern, true},
        {jacobian_title(model), check_jacobian, !model->differenced},
    };
    PhdaeMessage detail = {""};
    for (size_t k = 0; k < COUNT_OF(checks); k++)
        if (checks[k].applies && findings_verdict_of(findings, checks[k].title) != PHDAE_CHECK_FAULT)
            TRY(findings_record(findings, checks[k].title, checks[k].run(sample, &detail), &detail, message));
    if (has_balance)
        check_dissipation(sample, findings);
    if (sample->fed_through)
        findings_enter(findings, CHECK_BALANCE, PHDAE_CHECK_NOTE,
                       "H depends on algebraic variables that follow the input or the time, so dH/dt needs du/dt");
    return PHDAE_OK;
}

/* The quadratic part of H may be taken at the origin or at the start: a double well is definite only at the latter. */
PhdaeStatus check_energy(Sample *start, Findings *findings, PhdaeMessage *message)
{
    const PhdaeModel *model = start->model;
    if (model->energy == ENERGY_NONE) {
        findings_enter(findings, CHECK_ENERGY, PHDAE_CHECK_SKIPPED, "needs H");
        return PHDAE_OK;
    }
    PhdaeMessage detail = {""};
    PhdaeStatus status = check_curvature(start, &detail);
    if (status == PHDAE_BAD_MODEL) {
        message_prepend(&detail, "at x0, ");
        vector_fill(model->n, 0.0, start->x);
        const PhdaeStatus at_origin = check_curvature(start, NULL);
        if (at_origin == PHDAE_NO_MEMORY)
            return OUT_OF_MEMORY(message);
        if (at_origin == PHDAE_OK)
            message_set(&detail, "at x = 0, though not at x0");
        status = at_origin;
    }
    return findings_record(findings, CHECK_ENERGY, status, &detail, message);
}

void check_start(Sample *start, Findings *findings)
{
    PhdaeMessage detail = {""};
    if (!sample_evaluate(start)) {
        message_set(&detail, "the model gives NaN or Inf at x0");
    } else if (sample_check_constraint(start, 8.0 * PRECISION_SIX_DIGITS, &detail) != PHDAE_OK) {
        message_prepend(&detail, "at t = %g, x0 ", start->t);
        message_append(&detail, "; an integration would move the algebraic variables to meet it");
    }
    findings_enter(findings, CHECK_START, detail.text[0] ? PHDAE_CHECK_FAULT : PHDAE_CHECK_OK, detail.text);
}
