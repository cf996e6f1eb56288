#include "models/check/model_checks.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/check/sample.h"
#include "models/linear_model.h"
#include "models/structure/precision.h"

#include <math.h>

/* Kernels compute in full precision, so their identities hold to rounding. */
static const double identity_tolerance = 1e-9;
/* How far the samples lie from the start. The large ones come first, since they show a nonlinear fault best. */
static const double reaches[] = {0.9, 0.9, 0.9, 0.3, 0.1, 0.01};

static double power_terms(const Sample *sample)
{
    double sum = fabs(sample->energy.dissipation);
    for (int i = 0; i < sample->model->n; i++)
        sum += fabs(sample->e[i]) * sample->f_terms[i];
    return sum;
}

static PhdaeStatus check_power_balance(const Sample *sample, PhdaeMessage *message)
{
    const double drawn = -vector_dot(sample->model->n, sample->e, sample->f);
    if (!(fabs(drawn - sample->energy.dissipation) <= identity_tolerance * power_terms(sample)))
        return FAIL(message, PHDAE_BAD_MODEL,
                    "at a sampled state the equations lose the power e'(Ax + g) = %.12g, but K = %.12g", drawn,
                    sample->energy.dissipation);
    return PHDAE_OK;
}

static PhdaeStatus check_dissipation(const Sample *sample, PhdaeMessage *message)
{
    if (sample->energy.dissipation < -1e-3 * identity_tolerance * power_terms(sample))
        return FAIL(message, PHDAE_BAD_MODEL, "at a sampled state K = %.7g, so the model makes energy",
                    sample->energy.dissipation);
    return PHDAE_OK;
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

typedef struct SampledCheck {
    const char *title;
    PhdaeStatus (*run)(const Sample *sample, PhdaeMessage *message);
} SampledCheck;

static const SampledCheck sampled_checks[] = {
    {"E'e is the gradient of H", check_gradient},
    {"power balance", check_power_balance},
    {"K not negative", check_dissipation},
    {"y = B'e", check_output},
    {"Jacobian of g", check_jacobian},
};

static PhdaeStatus check_samples(const SampledCheck *check, Sample *sample, const double *x0, Findings *findings,
                                 PhdaeMessage *message)
{
    PhdaeMessage detail = {""};
    PhdaeStatus status = PHDAE_OK;
    int drawn = 0;
    for (size_t k = 0; status == PHDAE_OK && k < COUNT_OF(reaches); k++) {
        if (sample_draw(sample, x0, reaches[k], 0x9e3779b97f4a7c15U * (k + 1))) {
            drawn++;
            status = check->run(sample, &detail);
        }
    }
    if (drawn == 0)
        status = FAIL(&detail, PHDAE_BAD_MODEL, "the model gives NaN or Inf at every sampled state, however near x0");
    return findings_record(findings, check->title, status, &detail, message);
}

/* The quadratic part of H may be taken at the origin or at the start: a double well is definite only at the latter. */
static PhdaeStatus check_energy(Sample *sample, const double *x0, PhdaeMessage *message)
{
    PhdaeModel *model = sample->model;
    const PhdaeStatus status = check_curvature(model, x0, message);
    if (status != PHDAE_BAD_MODEL)
        return status;
    vector_fill(model->n, 0.0, sample->x);
    if (vector_max_norm(model->n, x0) > 0.0 && check_curvature(model, sample->x, NULL) == PHDAE_OK) {
        message_set(message, "at x = 0, though not at x0");
        return PHDAE_OK;
    }
    message_prepend(message, "at x0, ");
    return PHDAE_BAD_MODEL;
}

static PhdaeStatus check_kernels(Sample *sample, const double *x0, Findings *findings, PhdaeMessage *message)
{
    const PhdaeModel *model = sample->model;
    for (size_t k = 0; k < COUNT_OF(sampled_checks); k++)
        TRY(check_samples(&sampled_checks[k], sample, x0, findings, message));
    PhdaeMessage detail;
    structure_describe(&model->structure, &detail); /* a model of higher index is never made */
    TRY(findings_record(findings, CHECK_INDEX, PHDAE_OK, &detail, message));
    return findings_record(findings, CHECK_ENERGY, check_energy(sample, x0, &detail), &detail, message);
}

/* W^T (f + Bu) = 0, to the six digits that x0 may have been saved with. */
static PhdaeStatus check_constraint(const Sample *sample, PhdaeMessage *message)
{
    const Sparse *W = &sample->model->structure.left_null;
    for (int column = 0; column < W->columns; column++) {
        double sum = 0.0;
        double terms = 0.0;
        int largest = W->start[column];
        for (int k = W->start[column]; k < W->start[column + 1]; k++) {
            sum += W->value[k] * sample->f[W->row[k]];
            terms += fabs(W->value[k]) * sample->f_terms[W->row[k]];
            if (fabs(W->value[k] * sample->f[W->row[k]]) > fabs(W->value[largest] * sample->f[W->row[largest]]))
                largest = k;
        }
        if (!(fabs(sum) <= 8.0 * PRECISION_SIX_DIGITS * terms))
            return FAIL(message, PHDAE_BAD_MODEL,
                        "at t = 0, x0 misses the algebraic equation %s row %d by %.7g; an integration would move the "
                        "algebraic variables to meet it",
                        W->start[column + 1] - W->start[column] > 1 ? "that includes" : "in", W->row[largest] + 1,
                        fabs(sum));
    }
    return PHDAE_OK;
}

static PhdaeStatus check_start(Sample *sample, const double *x0, PhdaeMessage *message)
{
    const PhdaeModel *model = sample->model;
    vector_copy(model->n, x0, sample->x);
    if (!sample_evaluate(sample))
        return FAIL(message, PHDAE_BAD_MODEL, "the model gives NaN or Inf at x0");
    double *u = sample->y;
    input_value(model->input, 0.0, SIDE_AFTER, u);
    sparse_apply(&model->B, 1.0, u, sample->f);
    sparse_apply_magnitudes(&model->B, 1.0, u, sample->f_terms);
    return check_constraint(sample, message);
}

PhdaeStatus model_check(PhdaeModel *model, const double *x0, Findings *findings, PhdaeMessage *message)
{
    const double *start = x0 ? x0 : model->x0;
    const Findings *of_matrices = linear_model_findings(model);
    findings->count = 0;
    if (of_matrices)
        *findings = *of_matrices;
    Sample sample;
    PhdaeMessage detail = {""};
    PhdaeStatus status = sample_create(model, &sample, message);
    if (status == PHDAE_OK && !of_matrices)
        status = check_kernels(&sample, start, findings, message);
    if (status == PHDAE_OK)
        status = findings_record(findings, CHECK_START, check_start(&sample, start, &detail), &detail, message);
    sample_free(&sample);
    return status;
}
