#include "solvers/run/books.h"

#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

void books_create(Integrator *integrator, bool has_auxiliary)
{
    const PhdaeOptions *options = &integrator->job.options;
    const MethodSettings *settings = &integrator->stepper->settings;
    System *system = &integrator->system;
    Books *self = &integrator->books;
    *self =
        (Books){.has_sums = settings->corrected || (options->balance && system->energy != ENERGY_NONE),
                .relaxes = settings->relaxed,
                .has_r = has_auxiliary && (settings->corrected || settings->relaxed) && system->energy >= ENERGY_PORTS,
                .audit = {&integrator->constraint, .trusted = true}};
    balance_create(&self->balance, &self->audit, settings->corrected);
    self->auxiliary = (Auxiliary){.audit = &self->audit,
                                  .given_shift = options->c0 == 0.0 && settings->published ? 1.0 : options->c0,
                                  .published = settings->published,
                                  .adaptive = settings->adaptive,
                                  .solves_constraint = settings->solves_constraint,
                                  .c0 = NAN,
                                  .r = NAN,
                                  .port_work = NAN,
                                  .loss = NAN,
                                  .y = arena_vector(&system->arena, system->ports)};
}

/* The charge is what the impulse adds to the outputs, spread over a time in which they are linear in it. */
void books_take_impulse(Books *books, double t, const double *x, const double *impulse)
{
    System *system = books->audit.constraint->system;
    if (!books->has_sums || system->energy < ENERGY_PORTS || isnan(books->balance.evaluated))
        return;
    const double time = system->timeline.span > 0.0 ? system->timeline.span : 1.0;
    double *pushed = system->scratch[1];
    vector_sum(system->n, 1.0, x, 1.0 / time, impulse, pushed);
    Flow with;
    Flow without;
    power_evaluate(system, t, pushed, NULL, &with);
    power_evaluate(system, t, x, NULL, &without);
    balance_book_impulse(&books->balance, t, x, time * (with.supplied - without.supplied));
}

PhdaeStatus books_open(Books *books, double t, const double *x, bool scaled, PhdaeMessage *message)
{
    if (!books->has_sums && !books->has_r)
        return PHDAE_OK;
    EnergyBalance *balance = &books->balance;
    TRY(balance_open(balance, t, x, message));
    if (books->has_r && (scaled || !isnan(books->auxiliary.r)))
        TRY(auxiliary_open(&books->auxiliary, balance->corrects ? balance_stored(balance) : balance->evaluated,
                           message));
    return PHDAE_OK;
}

PhdaeStatus books_relax(Books *books, const Attempt *attempt, PhdaeMessage *message)
{
    return books->relaxes ? auxiliary_relax(&books->auxiliary, attempt->step, attempt->order, attempt->x, message)
                          : PHDAE_OK;
}

/* A step that is not going to be moved is only being looked at, which must change nothing. */
static PhdaeStatus add_inner_node(Integrator *self, double t, bool collocated, PhdaeMessage *message)
{
    double *x = self->lookout.x;
    if (self->books.balance.corrects && !self->books.balance.passive) {
        TRY(self->method->kind->interpolate(self->stepper, t, x, message));
        if (!collocated)
            TRY(constraint_meet(&self->constraint, self->noise.matrix, t, x,
                                self->method->info.adaptive ? CONSTRAINT_SHARE * self->scales.rtol : 0.0, message));
    } else {
        const double *state = NULL;
        TRY(integrator_state(self, t, &state, message));
    }
    balance_add_node(&self->books.balance, t, x);
    return PHDAE_OK;
}

/* A node that cannot be had only lowers the quadrature's order. */
static PhdaeStatus add_inner_nodes(Integrator *self, Step step, Quadrature rule, PhdaeMessage *message)
{
    for (int k = 0; k < rule.inner; k++)
        if (add_inner_node(self, step.start + rule.share[k] * step.length, rule.collocated, NULL) == PHDAE_NO_MEMORY)
            return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}

/* How far the balance may move a fixed step: by its own error. */
static double correction_bound(const Integrator *self, const Attempt *attempt)
{
    /* No quadrature knows the work of an input that the step has not resolved. */
    const bool outpaced = timeline_input_outpaces(&self->system.timeline, attempt->step.start, attempt->step.end);
    return outpaced ? 0.0 : fmax(attempt->estimate.error, LEAST_FIXED_ERROR);
}

static void note_settlement(Integrator *integrator, Settlement settlement)
{
    Books *self = &integrator->books;
    const EnergyBalance *balance = &self->balance;
    integrator->stepper->moved |= settlement == SETTLED_BY_MOVE;
    integrator->system.stats.uncorrected += settlement == LEFT_AS_DEFECT;
    if (self->has_r)
        auxiliary_follow(&self->auxiliary, balance_stored(balance), balance->last.flow.supplied,
                         balance->last.flow.dissipated);
}

static PhdaeStatus close_adaptive_step(Integrator *integrator, const Attempt *attempt, PhdaeMessage *message)
{
    EnergyBalance *balance = &integrator->books.balance;
    Stepper *stepper = integrator->stepper;
    const Step step = attempt->step;
    Quadrature rule = attempt->quadrature;
    Reading reading;
    stepper->moved = balance->rest == 0 && energy_audit_feels_constraint(balance->audit);
    const bool is_read = balance_read(balance, step, rule.inner > 0 ? 1 : POWER_MOST_NODES, stepper->x, &reading);
    if (balance->passive && integrator->final_only) {
        if (is_read)
            balance_pass(balance, step, reading);
        return PHDAE_OK;
    }
    const double *end = stepper->x;
    if (!is_read && energy_audit_feels_constraint(balance->audit))
        TRY(integrator_state(integrator, step.end, &end, message));
    reading = is_read ? reading : balance_reading(balance, step.end, end);
    if (balance_is_idle(balance, step, &reading) && rule.inner > 0)
        rule = (Quadrature){.least = 2, .most = 2};
    TRY(add_inner_nodes(integrator, step, rule, message));
    note_settlement(integrator, balance_book(balance, step, rule, 1.0, reading, stepper->x));
    return PHDAE_OK;
}

PhdaeStatus books_close(Integrator *integrator, const Attempt *attempt, PhdaeMessage *message)
{
    Books *self = &integrator->books;
    EnergyBalance *balance = &self->balance;
    Stepper *stepper = integrator->stepper;
    if (!self->has_sums)
        return PHDAE_OK;
    /* With no r to keep, a balance that is not true is given up. */
    balance->corrects &= self->audit.trusted || self->has_r;
    if (!balance->corrects && !integrator->job.options.balance)
        return PHDAE_OK;
    if (balance->corrects && integrator->method->info.adaptive)
        return close_adaptive_step(integrator, attempt, message);
    balance->passive = false;
    TRY(add_inner_nodes(integrator, attempt->step, attempt->quadrature, message));
    const double bound = balance->corrects ? correction_bound(integrator, attempt) : 0.0;
    const Settlement settlement = balance_close(balance, attempt->step, attempt->quadrature, bound, stepper->x);
    if (balance->corrects)
        note_settlement(integrator, settlement);
    return PHDAE_OK;
}
