#include "solvers/energy/balance.h"

#include "solvers/tuning.h"

#include <math.h>

static System *system_of(const EnergyBalance *self)
{
    return self->audit->constraint->system;
}

void balance_create(EnergyBalance *balance, EnergyAudit *audit, bool corrects)
{
    System *system = audit->constraint->system;
    *balance = (EnergyBalance){.corrects = corrects,
                               .audit = audit,
                               .projection.audit = audit,
                               .gradient = arena_reserve(&system->arena, system->n),
                               .evaluated = NAN,
                               .lowest = INFINITY,
                               .highest = -INFINITY,
                               .step.end = -INFINITY,
                               .unexplained = INFINITY};
}

/* What counts as exact. */
static double precision(const EnergyBalance *self)
{
    return energy_audit_rounding(self->audit, self->evaluated) + BALANCE_EXACTNESS * (self->highest - self->lowest);
}

/* What lies within the precision stays in the books for later. To remove it all at once would jolt the steps. */
static double find_excess(const EnergyBalance *self)
{
    const double excess = fabs(self->unbooked) - precision(self);
    return excess <= 0.0 ? 0.0 : copysign(excess, self->unbooked);
}

static void enter_energy(EnergyBalance *self, double stored)
{
    self->unbooked += isnan(self->evaluated) ? 0.0 : stored - self->evaluated;
    self->evaluated = stored;
}

static void extend_range(EnergyBalance *self, double stored)
{
    self->lowest = stored < self->lowest ? stored : self->lowest;
    self->highest = stored > self->highest ? stored : self->highest;
}

static void enter_power(EnergyBalance *self, double t, Flow power)
{
    const double size = fabs(power.supplied) + fabs(power.dissipated);
    self->largest_power = size > self->largest_power ? size : self->largest_power;
    self->least_loss = power.dissipated < self->least_loss ? power.dissipated : self->least_loss;
    if (self->table.count == 0 || t > self->table.t)
        power_extend(&self->table, t, power);
}

PhdaeStatus balance_open(EnergyBalance *balance, double t, const double *x, PhdaeMessage *message)
{
    Flow power;
    const double stored = power_evaluate(system_of(balance), t, x, balance->gradient, &power);
    if (!isfinite(stored + power.supplied + power.dissipated))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    enter_energy(balance, stored);
    extend_range(balance, stored);
    if (fabs(balance->unbooked) > BALANCE_LEFTOVER * precision(balance)) {
        balance->sums.flow.supplied += balance->unbooked;
        balance->unbooked = 0.0;
    }
    balance->table.count = balance->rest = balance->last_rest = 0;
    balance->readings = POWER_MOST_NODES;
    enter_power(balance, t, power);
    return PHDAE_OK;
}

void balance_book_impulse(EnergyBalance *balance, double t, const double *x, double supplied)
{
    const double lost = supplied - (balance_reading(balance, t, x).stored - balance->evaluated);
    balance->sums.flow.supplied += lost > 0.0 ? lost : 0.0;
    balance->sums.flow.dissipated += lost > 0.0 ? lost : 0.0;
}

void balance_add_node(EnergyBalance *balance, double t, const double *x)
{
    Flow power;
    power_evaluate(system_of(balance), t, x,
                   system_of(balance)->energy < ENERGY_PORTS ? system_of(balance)->scratch[0] : NULL, &power);
    enter_power(balance, t, power);
}

/* A polynomial through values of K that are not negative may still dip below zero. */
static Flow integrate_power(EnergyBalance *self, Step step, Quadrature rule)
{
    System *system = system_of(self);
    self->nodes = rule.most;
    Flow flow = power_integrate(&self->table, step.start, step.end, rule.least, &self->nodes);
    if (flow.dissipated < 0.0 && !self->has_sources) {
        const double in_play = self->largest_power + self->audit->constraint->scales->energy / system->timeline.span;
        self->has_sources = self->least_loss < -SOURCE_SHARE * in_play;
        if (self->has_sources)
            notes_say(&system->notes,
                      "K is negative at t = %.6g, so the model is not passive, and `dissipated` can fall", step.end);
        else
            flow.dissipated = 0.0;
    }
    return flow;
}

/* Audits come ever more seldom, and sooner while the mismatches add up to many steps' errors. */
static bool is_audit_due(const EnergyBalance *self, double bound)
{
    const Scales *scales = self->audit->constraint->scales;
    const bool suspicious = self->unexplained > AUDIT_SUSPICION * bound * scales->rtol * scales->energy;
    return (double)self->steps > (suspicious      ? AUDIT_LEAST_SPACING
                                  : self->passive ? AUDIT_PASSIVE_SPACING
                                                  : AUDIT_MOST_SPACING) *
                                     (double)self->last_audit;
}

static void audit_if_due(EnergyBalance *self, Step step, double bound, const double *x)
{
    if (!is_audit_due(self, bound))
        return;
    energy_audit(self->audit, step, x);
    self->last_audit = self->steps;
    self->unexplained = 0.0;
}

/* The energy in an error of the size of the tolerance. */
static double tolerated(const EnergyBalance *self)
{
    const Scales *scales = self->audit->constraint->scales;
    return scales->rtol * scales->energy;
}

/* A mismatch that is small beside the step's loss is as likely the quadrature's error as the state's. */
static bool settles_in_books(EnergyBalance *self, double excess)
{
    const bool has_ports = system_of(self)->energy >= ENERGY_PORTS;
    const double loss = fabs(self->last.flow.dissipated);
    const double net = fabs(self->last.flow.supplied) + self->step.length * fabs(self->table.difference[0].supplied);
    const double share = has_ports ? BOOKED_SHARE * loss : BOOKED_SHARE_OF_NET * net;
    /* A passive step cannot be moved instead, nor can its mismatch bring on an audit. */
    const double most = !self->passive ? share
                                       : fmax(fmin(share, PASSIVE_LOSS * tolerated(self)),
                                              fmin(has_ports ? loss : INFINITY, tolerated(self)));
    if (!(fabs(excess) <= most))
        return false;
    self->adjustment = has_ports ? (Flow){0.0, -excess} : (Flow){excess, 0.0};
    self->unbooked -= excess;
    return true;
}

static Settlement settle(EnergyBalance *self, double bound, double *x)
{
    if (self->passive)
        return settles_in_books(self, find_excess(self)) ? SETTLED_IN_BOOKS : LEFT_AS_DEFECT;
    if (find_excess(self) != 0.0)
        audit_if_due(self, self->step, bound, x);
    const double excess = find_excess(self);
    if (!isfinite(excess))
        energy_audit_distrust(self->audit, self->step.end, "H or the power is not finite");
    if (!self->audit->trusted)
        return LEFT_AS_DEFECT;
    self->unexplained += fabs(excess);
    if (settles_in_books(self, excess))
        return SETTLED_IN_BOOKS;
    const EnergyTarget target = {self->step.end, self->evaluated, self->gradient, excess, precision(self), bound};
    if (projection_move(&self->projection, &target, x))
        return SETTLED_BY_MOVE;
    self->unexplained = INFINITY;
    /* So near the rounding of H a search fails by chance, and the mismatch can wait for the next. */
    return fabs(self->unbooked) <= BALANCE_LEFTOVER * precision(self) ? SETTLED_IN_BOOKS : LEFT_AS_DEFECT;
}

Reading balance_reading(const EnergyBalance *balance, double t, const double *x)
{
    Reading reading;
    reading.stored = power_evaluate(system_of(balance), t, x, balance->gradient, &reading.power);
    return reading;
}

static Reading read_end(EnergyBalance *self, Step step, double *x)
{
    if (self->corrects && self->audit->trusted && energy_audit_feels_constraint(self->audit))
        (void)(self->audit->follows_constraint ? constraint_solve : constraint_project)(self->audit->constraint,
                                                                                        step.end, x, 0.0, NULL);
    const Reading reading = balance_reading(self, step.end, x);
    extend_range(self, reading.stored);
    return reading;
}

bool balance_read(EnergyBalance *balance, Step step, int history, double *x, Reading *reading)
{
    balance->steps++;
    if (balance->rest > 0) {
        balance->rest--;
        balance->readings = 0;
        return false;
    }
    *reading = read_end(balance, step, x);
    const bool has_ports = system_of(balance)->energy >= ENERGY_PORTS;
    const double loss = step.length * (has_ports ? reading->power.dissipated : fabs(reading->power.supplied));
    const double dwarfing = loss / (tolerated(balance) + energy_audit_rounding(balance->audit, reading->stored));
    const bool was_passive = balance->passive;
    /* After a rest, the quadrature needs its earlier nodes again. */
    balance->passive = balance->audit->trusted && (dwarfing >= PASSIVE_LOSS || balance->readings++ < history);
    balance->last_rest = balance->passive && dwarfing >= RESTING_LOSS
                             ? balance->last_rest + (balance->last_rest < BALANCE_LONGEST_REST)
                             : 0;
    balance->rest = balance->last_rest;
    if (balance->passive)
        audit_if_due(balance, step, 1.0, x);
    else if (was_passive)
        balance->unbooked = 0.0;
    return true;
}

bool balance_is_idle(const EnergyBalance *balance, Step step, const Reading *reading)
{
    const Flow before = balance->table.difference[0];
    const double power = fabs(before.supplied) + fabs(before.dissipated) + fabs(reading->power.supplied) +
                         fabs(reading->power.dissipated);
    return step.length * power <= IDLE_SHARE * balance->audit->constraint->scales->energy;
}

void balance_pass(EnergyBalance *balance, Step step, Reading reading)
{
    enter_energy(balance, reading.stored);
    enter_power(balance, step.end, reading.power);
    balance->least_loss = reading.power.dissipated;
}

Settlement balance_close(EnergyBalance *balance, Step step, Quadrature rule, double bound, double *x)
{
    balance->steps++;
    return balance_book(balance, step, rule, bound, read_end(balance, step, x), x);
}

Settlement balance_book(EnergyBalance *balance, Step step, Quadrature rule, double bound, Reading reading, double *x)
{
    const bool corrects = balance->corrects && balance->audit->trusted;
    const Flow power = reading.power;
    enter_energy(balance, reading.stored);
    if (!rule.open)
        enter_power(balance, step.end, power);
    Booking *line = &balance->last;
    *line = (Booking){integrate_power(balance, step, rule), 0.0};
    balance->least_loss = power.dissipated;
    balance->unbooked -= line->flow.supplied - line->flow.dissipated;
    balance->adjustment = (Flow){0.0, 0.0};
    balance->step = step;

    const Settlement settlement = corrects ? settle(balance, bound, x) : LEFT_AS_DEFECT;
    if (settlement == LEFT_AS_DEFECT) {
        line->defect = corrects ? find_excess(balance) : balance->unbooked;
        balance->unbooked -= line->defect;
    }
    line->flow.supplied += balance->adjustment.supplied;
    line->flow.dissipated += balance->adjustment.dissipated;
    balance->sums.flow.supplied += line->flow.supplied;
    balance->sums.flow.dissipated += line->flow.dissipated;
    balance->sums.defect += line->defect;
    return settlement;
}

/* The part of the last step's line that lies after t. */
static Booking rest_of_step(const EnergyBalance *self, double t)
{
    if (t >= self->step.end)
        return (Booking){{0.0, 0.0}, 0.0};
    const double share = (self->step.end - t) / (self->step.end - self->step.start);
    int nodes = self->nodes;
    Flow rest = power_integrate(&self->table, t, self->step.end, nodes, &nodes);
    rest.supplied += share * self->adjustment.supplied;
    rest.dissipated += share * self->adjustment.dissipated;
    if (!self->has_sources)
        rest.dissipated = fmin(fmax(rest.dissipated, 0.0), self->last.flow.dissipated);
    return (Booking){rest, share * self->last.defect};
}

Booking balance_sums_at(const EnergyBalance *balance, double t)
{
    const Booking rest = rest_of_step(balance, t);
    const Booking *sums = &balance->sums;
    return (Booking){{sums->flow.supplied - rest.flow.supplied, sums->flow.dissipated - rest.flow.dissipated},
                     sums->defect - rest.defect};
}

void balance_cut(EnergyBalance *balance, double t, double stored)
{
    if (t >= balance->step.end)
        return;
    const Booking rest = rest_of_step(balance, t);
    balance->sums = balance_sums_at(balance, t);
    enter_energy(balance, stored);
    balance->sums.defect += balance->unbooked + (rest.flow.supplied - rest.flow.dissipated + rest.defect);
    balance->unbooked = 0.0;
    balance->step.end = t;
}
