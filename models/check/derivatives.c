/* A model's derivatives against central differences. A mismatch is a fault only if it stays put as the step shrinks,
 * which neither truncation, nor rounding, nor a kink nearby does. Large models are probed in many variables at once,
 * and bisection then finds the one at fault. */
#include "models/check/sample.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>

enum { MOST_SINGLY = 256, GROUPS = 8, STEP_SIZES = 5 };

static const double first_step = 1e-3;

typedef struct Output {
    double claimed;  /* the derivative in the present direction, as the model gives it */
    double allowed;  /* the mismatch that passes */
    double terms;    /* the size of what is added up in the output */
    double measured; /* by the last difference */
    bool open;       /* no step size has decided yet */
    bool faulty;
} Output;

typedef struct Probe Probe;
struct Probe {
    const Sample *sample;
    void (*evaluate)(const Probe *probe, double *result); /* at `x` */
    int outputs;
    Sparse claimed; /* outputs x n */
    double *slack;  /* the error allowed in each entry of that */
    Output *output;
    double *x;
    double *y;
    double *ahead;
    double *behind;
};

typedef struct Range {
    int first;
    int end;
} Range;

static PhdaeStatus probe_allocate(Probe *probe, int entries, PhdaeMessage *message)
{
    const PhdaeModel *model = probe->sample->model;
    probe->slack = ALLOCATE(double, entries);
    probe->output = ALLOCATE(Output, probe->outputs);
    probe->x = vector_create(model->n);
    probe->y = vector_create(model->ports);
    probe->ahead = vector_create(probe->outputs);
    probe->behind = vector_create(probe->outputs);
    if (!probe->slack || !probe->output || !probe->x || !probe->y || !probe->ahead || !probe->behind)
        return OUT_OF_MEMORY(message);
    vector_copy(model->n, probe->sample->x, probe->x);
    return sparse_create(probe->outputs, model->n, entries, &probe->claimed, message);
}

static void probe_free(Probe *probe)
{
    sparse_free(&probe->claimed);
    free(probe->slack);
    free(probe->output);
    free(probe->x);
    free(probe->y);
    free(probe->ahead);
    free(probe->behind);
}

static void predict(Probe *probe, Range range)
{
    const Sparse *claimed = &probe->claimed;
    for (int i = 0; i < probe->outputs; i++)
        probe->output[i] = (Output){.terms = probe->output[i].terms, .open = true};
    for (int j = range.first; j < range.end; j++) {
        for (int k = claimed->start[j]; k < claimed->start[j + 1]; k++) {
            probe->output[claimed->row[k]].claimed += claimed->value[k] * probe->sample->step[j];
            probe->output[claimed->row[k]].allowed += probe->slack[k] * fabs(probe->sample->step[j]);
        }
    }
}

static void move(Probe *probe, Range range, double h)
{
    for (int j = range.first; j < range.end; j++)
        probe->x[j] = probe->sample->x[j] + h * probe->sample->step[j];
}

static void weigh(Output *output, double difference, double h)
{
    const double mismatch = difference - output->claimed;
    const double last_mismatch = output->measured - output->claimed;
    const double rounding = 8.0 * DBL_EPSILON * output->terms / h;
    if (!isfinite(output->claimed)) {
        output->measured = difference;
        output->faulty = true;
        output->open = false;
    } else if (h < first_step && rounding > 0.1 * fabs(last_mismatch)) {
        output->open = false;
    } else {
        output->open = !(fabs(mismatch) <= output->allowed + rounding);
        output->faulty = output->open && h < first_step && fabs(mismatch - last_mismatch) <= 0.25 * fabs(mismatch);
        output->measured = difference;
    }
}

/* The first output whose derivative in the range's variables is wrong, or -1. */
static int first_faulty(Probe *probe, Range range)
{
    predict(probe, range);
    double h = first_step;
    bool open = true;
    for (int size = 0; open && size < STEP_SIZES; size++) {
        move(probe, range, h);
        probe->evaluate(probe, probe->ahead);
        move(probe, range, -h);
        probe->evaluate(probe, probe->behind);
        open = false;
        for (int i = 0; i < probe->outputs; i++) {
            if (probe->output[i].open)
                weigh(&probe->output[i], (probe->ahead[i] - probe->behind[i]) / (2.0 * h), h);
            open = open || probe->output[i].open;
        }
        h /= 10.0;
    }
    move(probe, range, 0.0);
    for (int i = 0; i < probe->outputs; i++)
        if (probe->output[i].faulty)
            return i;
    return -1;
}

typedef struct Fault {
    int row; /* -1: there is none */
    int column;
    double claimed;
    double measured;
} Fault;

static Fault bisect(Probe *probe, Range range)
{
    if (first_faulty(probe, range) < 0)
        return (Fault){.row = -1};
    while (range.end - range.first > 1) {
        const Range lower = {range.first, range.first + (range.end - range.first) / 2};
        range = first_faulty(probe, lower) >= 0 ? lower : (Range){lower.end, range.end};
    }
    Fault fault = {.row = first_faulty(probe, range), .column = range.first};
    if (fault.row >= 0) {
        const Output output = probe->output[fault.row];
        fault.claimed = output.claimed / probe->sample->step[fault.column];
        fault.measured = output.measured / probe->sample->step[fault.column];
    }
    return fault;
}

static Fault find_fault(Probe *probe)
{
    const int n = probe->claimed.columns;
    const int width = n <= MOST_SINGLY ? 1 : (n + GROUPS - 1) / GROUPS;
    Fault fault = {.row = -1};
    for (int first = 0; fault.row < 0 && first < n; first += width)
        fault = bisect(probe, (Range){first, first + width < n ? first + width : n});
    return fault;
}

static void evaluate_energy(const Probe *probe, double *result)
{
    PhdaeModel *model = probe->sample->model;
    *result = model->kernels->energy(model, AT(0.0, probe->x, NULL), NULL, probe->y).stored;
}

static PhdaeStatus judge_gradient(Probe *probe, PhdaeMessage *message)
{
    const Sample *sample = probe->sample;
    const Sparse *E = &sample->model->E;
    TRY(probe_allocate(probe, E->columns, message));
    sparse_apply_transpose(E, sample->e, probe->claimed.value);
    double terms = fabs(sample->energy.stored);
    for (int j = 0; j < E->columns; j++) {
        probe->claimed.start[j + 1] = j + 1;
        probe->claimed.row[j] = 0;
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            probe->slack[j] += 1e-5 * fabs(E->value[k] * sample->e[E->row[k]]);
        terms += fabs(probe->claimed.value[j] * sample->x[j]);
    }
    probe->output->terms = terms * sqrt(E->columns);
    const Fault fault = find_fault(probe);
    if (fault.row < 0)
        return PHDAE_OK;
    return FAIL(message, PHDAE_BAD_MODEL, "at x(%d) = %.6g, (E'e)(%d) = %.7g, but differences give dH/dx(%d) = %.7g",
                fault.column + 1, sample->x[fault.column], fault.column + 1, fault.claimed, fault.column + 1,
                fault.measured);
}

PhdaeStatus check_gradient(const Sample *sample, PhdaeMessage *message)
{
    Probe probe = {.sample = sample, .evaluate = evaluate_energy, .outputs = 1};
    const PhdaeStatus status = judge_gradient(&probe, message);
    probe_free(&probe);
    return status;
}

static void evaluate_g(const Probe *probe, double *result)
{
    PhdaeModel *model = probe->sample->model;
    model->kernels->residual(model, AT(0.0, probe->x, probe->sample->no_input), NULL, result);
    sparse_apply(&model->A, 1.0, probe->x, result);
    vector_scale(model->n, -1.0, result, result);
}

static PhdaeStatus judge_jacobian(Probe *probe, PhdaeMessage *message)
{
    const Sample *sample = probe->sample;
    PhdaeModel *model = sample->model;
    const Sparse *A = &model->pencil;
    Sparse *Dg = &probe->claimed;
    TRY(probe_allocate(probe, sparse_count(A), message));
    model->kernels->jacobian(model, AT(0.0, sample->x, NULL), NULL, Dg->value);
    for (int i = 0; i < model->n; i++)
        probe->output[i].terms = sample->f_terms[i];
    for (int j = 0; j < model->n; j++) {
        Dg->start[j + 1] = A->start[j + 1];
        for (int k = A->start[j]; k < A->start[j + 1]; k++) {
            Dg->row[k] = A->row[k];
            Dg->value[k] -= A->value[k];
            /* The model's own Jacobian may come from one-sided differences. */
            probe->slack[k] = 1e-4 * fabs(Dg->value[k]);
            if (sparse_find(&model->g_pattern, A->row[k], j) >= 0)
                probe->slack[k] += 1e-7 * sample->f_terms[A->row[k]] / fabs(sample->step[j]);
        }
    }
    const Fault fault = find_fault(probe);
    if (fault.row < 0)
        return PHDAE_OK;
    message_set(message, "at x(%d) = %.6g, differences give dg(%d)/dx(%d) = %.7g, but ", fault.column + 1,
                sample->x[fault.column], fault.row + 1, fault.column + 1, fault.measured);
    if (sparse_find(&model->g_pattern, fault.row, fault.column) < 0)
        message_append(message, "g_pattern lacks that entry, {%d, %d} counting from 0", fault.row, fault.column);
    else
        message_append(message, "the Jacobian has %.7g", fault.claimed);
    return PHDAE_BAD_MODEL;
}

PhdaeStatus check_jacobian(const Sample *sample, PhdaeMessage *message)
{
    Probe probe = {.sample = sample, .evaluate = evaluate_g, .outputs = sample->model->n};
    const PhdaeStatus status = judge_jacobian(&probe, message);
    probe_free(&probe);
    return status;
}
