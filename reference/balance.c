#include "reference/balance.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "reference/walk.h"

#include <math.h>

/* Rates at a point, or their integrals over an interval. */
typedef struct EnergyRates {
    double supplied;
    double dissipated;
} EnergyRates;

typedef struct Ledger {
    const Job *job;
    PhdaeModel *model;
    const PhdaeInput *input;
    PhdaeSample last; /* its state is kept in `x` */
    double excess;    /* of H's change over the port work, since the start */
    double defect;    /* since the start */
    double *x;
    double *work;
    double *constraint;
    double *u;
    double *y;
} Ledger;

static EnergyRates flow_at(const Ledger *ledger, double t, Side side, const double *x)
{
    input_value(ledger->input, t, side, ledger->u);
    const PhdaeEnergy energy = ledger->model->kernels->energy(ledger->model, AT(t, x, ledger->u), NULL, ledger->y);
    return (EnergyRates){vector_dot(ledger->model->ports, ledger->u, ledger->y), energy.dissipation};
}

static EnergyRates flow_over_interval(const Ledger *ledger, const Walk *walk, BalanceRule rule)
{
    const PhdaeSample *now = &walk->sample;
    const double dt = now->t - ledger->last.t;
    if (rule == BALANCE_TRAPEZOID) {
        const EnergyRates from = flow_at(ledger, ledger->last.t, SIDE_AFTER, ledger->x);
        const EnergyRates to = flow_at(ledger, now->t, SIDE_BEFORE, now->x);
        return (EnergyRates){dt * (from.supplied + to.supplied) / 2, dt * (from.dissipated + to.dissipated) / 2};
    }
    if (!isnan(now->r))
        return (EnergyRates){now->port_work, integrator_dissipated(walk->integrator)};
    vector_sum(ledger->model->n, 0.5, ledger->x, 0.5, now->x, ledger->work);
    const EnergyRates middle = flow_at(ledger, now->t - dt / 2, SIDE_BEFORE, ledger->work);
    return (EnergyRates){dt * middle.supplied, dt * middle.dissipated};
}

static void book_interval(Ledger *ledger, const PhdaeSample *now, EnergyRates flow, Balance *balance)
{
    const double excess = now->energy - ledger->last.energy - flow.supplied;
    ledger->excess += excess;
    ledger->defect += excess + flow.dissipated;
    balance->local_violation = fmax(balance->local_violation, excess);
    balance->cumulative_violation = fmax(balance->cumulative_violation, ledger->excess);
    balance->local_defect = fmax(balance->local_defect, fabs(excess + flow.dissipated));
    balance->cumulative_defect = fmax(balance->cumulative_defect, fabs(ledger->defect));
    if (!isnan(now->r))
        balance->aux_violation = fmax(balance->aux_violation, fmax(0, now->r - ledger->last.r - now->port_work));
}

static double constraint_residual(const Ledger *ledger, const PhdaeSample *now, Side side)
{
    PhdaeModel *model = ledger->model;
    if (model->structure.algebraic == 0)
        return 0;
    input_value(ledger->input, now->t, side, ledger->u);
    model->kernels->residual(model, AT(now->t, now->x, ledger->u), NULL, ledger->work);
    sparse_apply_transpose(&model->structure.left_null, ledger->work, ledger->constraint);
    return vector_max_norm(model->structure.algebraic, ledger->constraint);
}

/* A sample at a jump is the limit from the left, but the next interval starts with algebraic variables that have jumped
 * too. An integration that starts there finds them. */
static PhdaeStatus cross_jump(Ledger *ledger, double t, PhdaeMessage *message)
{
    Job restart = *ledger->job;
    restart.options.t_start = t;
    restart.options.x0 = ledger->x;
    Walk walk = walk_begin(&restart, WALK_EVERY_STEP, message);
    if (walk_next(&walk))
        vector_copy(ledger->model->n, walk.sample.x, ledger->x);
    return walk_end(&walk);
}

static PhdaeStatus keep_books(Ledger *ledger, Walk *walk, BalanceRule rule, Balance *balance)
{
    while (walk_next(walk)) {
        const PhdaeSample *now = &walk->sample;
        const double c0 = integrator_outcome(walk->integrator).stats.c0;
        if (walk->index > 0)
            book_interval(ledger, now, flow_over_interval(ledger, walk, rule), balance);
        balance->aux_gap = fmax(balance->aux_gap, fabs(now->r - (now->energy + c0)));
        balance->algebraic_defect = fmax(balance->algebraic_defect,
                                         constraint_residual(ledger, now, walk->index > 0 ? SIDE_BEFORE : SIDE_AFTER));
        ledger->last = *now;
        vector_copy(ledger->model->n, now->x, ledger->x);
        if (ledger->model->forced_constraint && input_next_jump(ledger->input, nextafter(now->t, -INFINITY)) == now->t)
            walk->status = cross_jump(ledger, now->t, walk->message);
    }
    return walk_end(walk);
}

PhdaeStatus balance_measure(const Job *job, BalanceRule rule, int intervals, Balance *balance, PhdaeMessage *message)
{
    *balance = (Balance){.aux_violation = NAN, .aux_gap = NAN};
    PhdaeModel *model = job->model;
    Ledger ledger = {.job = job,
                     .model = model,
                     .input = job->options.input ? job->options.input : model->input,
                     .x = vector_create(model->n),
                     .work = vector_create(model->n),
                     .constraint = ALLOCATE(double, model->structure.algebraic),
                     .u = ALLOCATE(double, model->ports),
                     .y = ALLOCATE(double, model->ports)};
    PhdaeStatus status = PHDAE_OK;
    if (ledger.x && ledger.work && ledger.constraint && ledger.u && ledger.y) {
        Walk walk = walk_begin(job, intervals, message);
        status = keep_books(&ledger, &walk, rule, balance);
    } else {
        status = OUT_OF_MEMORY(message);
    }
    free(ledger.x);
    free(ledger.work);
    free(ledger.constraint);
    free(ledger.u);
    free(ledger.y);
    return status;
}
