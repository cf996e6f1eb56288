/* A model's derivatives against central differences. A mismatch is a fault only if it stays put as the step shrinks,
 * which neither truncation, nor rounding, nor a kink nearby does. Large models are probed in many variables at once,
 * and bisection then finds the one at fault. */
#include "models/check/sample.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/connect/connected.h"

#include <float.h>
#include <math.h>

enum { MOST_SINGLY = 256, GROUPS = 8, STEP_SIZES = 5 };

static const double first_step = 1e-3;

typedef struct ProbedValue {
    double claimed;  /* the derivative in the present direction, as the model gives it */
    double allowed;  /* the mismatch that passes */
    double terms;    /* the size of what is added up in the output */
    double measured; /* by the last difference */
    bool open;       /* no step size has decided yet */
    bool faulty;
} ProbedValue;

typedef struct Probe Probe;
struct Probe {
    const Sample *sample;
    void (*evaluate)(const Probe *probe, double *result); /* at `x` */
    int outputs;
    Sparse claimed; /* outputs x n */
    double *slack;  /* the error allowed in each entry of that */
    ProbedValue *output;
    double *x;
    double *y;
    double *ahead;
    double *behind;
};

typedef struct ColumnRange {
    int first;
    int end;
} ColumnRange;

static PhdaeStatus probe_allocate(Probe *probe, int entries, PhdaeMessage *message)
{
    const PhdaeModel *model = probe->sample->model;
    probe->slack = ALLOCATE(double, entries);
    probe->output = ALLOCATE(ProbedValue, probe->outputs);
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

static void predict(Probe *probe, ColumnRange range)
{
    const Sparse *claimed = &probe->claimed;
    for (int i = 0; i < probe->outputs; i++)
        probe->output[i] = (ProbedValue){.terms = probe->output[i].terms, .open = true};
    for (int j = range.first; j < range.end; j++) {
        for (int k = claimed->start[j]; k < claimed->start[j + 1]; k++) {
            probe->output[claimed->row[k]].claimed += claimed->value[k] * probe->sample->step[j];
            probe->output[claimed->row[k]].allowed += probe->slack[k] * fabs(probe->sample->step[j]);
        }
    }
}

static void move(Probe *probe, ColumnRange range, double h)
{
    for (int j = range.first; j < range.end; j++)
        probe->x[j] = probe->sample->x[j] + h * probe->sample->step[j];
}

static void evaluate_around(Probe *probe, ColumnRange range, double h)
{
    move(probe, range, h);
    probe->evaluate(probe, probe->ahead);
    move(probe, range, -h);
    probe->evaluate(probe, probe->behind);
    move(probe, range, 0.0);
}

static void weigh(ProbedValue *output, double difference, double h)
{
    const double mismatch = difference - output->claimed;
    const double last_mismatch = output->measured - output->claimed;
    const double rounding = 8.0 * DBL_EPSILON * output->terms / h;
    if (!isfinite(output->claimed) && isfinite(difference)) {
        output->measured = difference;
        output->faulty = true;
        output->open = false;
    } else if (h < first_step && rounding > 0.1 * fabs(last_mismatch)) {
        output->open = false;
    } else {
        output->open = !(fabs(mismatch) <= output->allowed + rounding);
        output->faulty = output->open && h < first_step && fabs(mismatch - last_mismatch) <= 0.1 * fabs(mismatch);
        output->measured = difference;
    }
}

/* The first output whose derivative in the range's variables is wrong, or -1. */
static int first_faulty(Probe *probe, ColumnRange range)
{
    predict(probe, range);
    double h = first_step;
    bool open = true;
    for (int size = 0; open && size < STEP_SIZES; size++) {
        evaluate_around(probe, range, h);
        open = false;
        for (int i = 0; i < probe->outputs; i++) {
            if (probe->output[i].open)
                weigh(&probe->output[i], (probe->ahead[i] - probe->behind[i]) / (2.0 * h), h);
            open = open || probe->output[i].open;
        }
        h /= 10.0;
    }
    for (int i = 0; i < probe->outputs; i++)
        if (probe->output[i].faulty)
            return i;
    return -1;
}

/* A step far too long or too short for the model's own scales also gives a steady mismatch: a sine averages out, and
 * exp(x) - 1 does not see a change of 1e-20. So the derivative passes if any step confirms it. */
static bool is_confirmed(Probe *probe, int row, int column)
{
    const ProbedValue *output = &probe->output[row];
    const double margin = 0.05 * fabs(output->measured - output->claimed);
    const double step = fabs(probe->sample->step[column]);
    const double shortest = DBL_EPSILON * fmax(8.0 * output->terms / margin, 1e3 * fabs(probe->x[column]) / step);
    const ColumnRange range = {column, column + 1};
    bool confirmed = false;
    for (int power = -14; !confirmed && power < 300 && (power < 0 || pow(10.0, power) * step < 1e-4); power++) {
        const double h = pow(10.0, power);
        if (!(h >= shortest))
            continue;
        evaluate_around(probe, range, h);
        const double difference = (probe->ahead[row] - probe->behind[row]) / (2.0 * h);
        confirmed = difference != 0.0 && fabs(difference - output->claimed) <= margin;
    }
    return confirmed;
}

typedef struct Fault {
    int row; /* -1: there is none */
    int column;
    double claimed;
    double measured;
} Fault;

static Fault bisect(Probe *probe, ColumnRange range)
{
    if (first_faulty(probe, range) < 0)
        return (Fault){.row = -1};
    while (range.end - range.first > 1) {
        const ColumnRange lower = {range.first, range.first + (range.end - range.first) / 2};
        range = first_faulty(probe, lower) >= 0 ? lower : (ColumnRange){lower.end, range.end};
    }
    Fault fault = {.row = first_faulty(probe, range), .column = range.first};
    if (fault.row >= 0 && is_confirmed(probe, fault.row, fault.column))
        fault.row = -1;
    if (fault.row >= 0) {
        const ProbedValue output = probe->output[fault.row];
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
        fault = bisect(probe, (ColumnRange){first, first + width < n ? first + width : n});
    return fault;
}

static void evaluate_energy(const Probe *probe, double *result)
{
    const Sample *sample = probe->sample;
    *result = sample->model->kernels->energy(sample->model, AT(sample->t, probe->x, sample->u), NULL, probe->y).stored;
}

static PhdaeStatus judge_gradient(Probe *probe, PhdaeMessage *message)
{
    const Sample *sample = probe->sample;
    const PhdaeModel *model = sample->model;
    const Sparse *E = &model->E, *V = &model->structure.right_null;
    TRY(probe_allocate(probe, model->n, message));
    double terms = fabs(sample->energy.stored);
    for (int j = 0; j < model->n; j++) {
        probe->claimed.start[j + 1] = j + 1;
        probe->claimed.row[j] = 0;
        probe->claimed.value[j] = sample->gradient[j];
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            probe->slack[j] += 1e-5 * fabs(E->value[k] * sample->e[E->row[k]]);
        probe->slack[j] = fmax(probe->slack[j], 1e-5 * fabs(sample->gradient[j]));
        terms += fabs(sample->gradient[j] * sample->x[j]);
    }
    /* Along an algebraic variable H may be level only as far as the constraint is met. */
    for (int k = 0; model->energy == ENERGY_EFFORT && k < sparse_count(V); k++)
        if (sample->step[V->row[k]] != 0.0)
            probe->slack[V->row[k]] += 1e-9 * terms / fabs(sample->step[V->row[k]]);
    probe->output->terms = terms * sqrt(model->n);
    const Fault fault = find_fault(probe);
    if (fault.row < 0)
        return PHDAE_OK;
    const int j = fault.column + 1;
    return FAIL(message, PHDAE_BAD_MODEL, "at x(%d) = %.6g, %s(%d) = %.7g, but differences give dH/dx(%d) = %.7g", j,
                sample->x[fault.column], model->energy == ENERGY_EFFORT ? "(E'e)" : "gradient", j, fault.claimed, j,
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
    sample_g(probe->sample, probe->x, result);
}

static PhdaeStatus judge_jacobian(Probe *probe, PhdaeMessage *message)
{
    const Sample *sample = probe->sample;
    const PhdaeModel *model = sample->model;
    const Sparse *A = &model->pencil;
    Sparse *Dg = &probe->claimed;
    TRY(probe_allocate(probe, sparse_count(A), message));
    for (int i = 0; i < model->n; i++)
        probe->output[i].terms = sample->f_terms[i];
    for (int j = 0; j < model->n; j++) {
        /* A difference loses half the digits of its row's terms. */
        const double rounding =
            connected_has_differenced_ports(model) && sample->x[j] != 0.0 ? 1e-7 / fabs(sample->x[j]) : 0.0;
        Dg->start[j + 1] = A->start[j + 1];
        for (int k = A->start[j]; k < A->start[j + 1]; k++) {
            Dg->row[k] = A->row[k];
            Dg->value[k] = sample->jacobian[k] - A->value[k];
            probe->slack[k] =
                1e-4 * fabs(Dg->value[k]) + 1e-12 * fabs(A->value[k]) + rounding * sample->f_terms[A->row[k]];
        }
    }
    const Fault fault = find_fault(probe);
    if (fault.row < 0)
        return PHDAE_OK;
    const double sign = model->whole ? -1.0 : 1.0;
    return FAIL(message, PHDAE_BAD_MODEL,
                "at x(%d) = %.6g, differences give d%c(%d)/dx(%d) = %.7g, but the Jacobian has %.7g", fault.column + 1,
                sample->x[fault.column], model->whole ? 'f' : 'g', fault.row + 1, fault.column + 1,
                sign * fault.measured, sign * fault.claimed + 0.0);
}

PhdaeStatus check_jacobian(const Sample *sample, PhdaeMessage *message)
{
    Probe probe = {.sample = sample, .evaluate = evaluate_g, .outputs = sample->model->n};
    const PhdaeStatus status = judge_jacobian(&probe, message);
    probe_free(&probe);
    return status;
}
