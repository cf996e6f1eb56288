#include "solvers/energy/auxiliary.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

typedef struct Relaxation {
    double stored; /* before it */
    double work;
    double budget;
    double shift; /* C0, or more if the energy in play has outgrown it */
    double xi;
} Relaxation;

PhdaeStatus auxiliary_open(Auxiliary *auxiliary, double stored, PhdaeMessage *message)
{
    const Scales *scales = auxiliary->audit->constraint->scales;
    System *system = scales->system;
    vector_copy(system->ports, system->y, auxiliary->y);
    const double change = stored - auxiliary->stored;
    auxiliary->stored = stored;
    if (!isnan(auxiliary->r)) {
        auxiliary->r += fabs(change) > ENERGY_ROUNDING * auxiliary->r ? change : 0.0;
        return PHDAE_OK;
    }
    const double shift =
        auxiliary->given_shift > 0.0 ? auxiliary->given_shift : SHIFT_OVER_ENERGY * scales->energy + 2 * fabs(stored);
    auxiliary->c0 = system->stats.c0 = shift > 0.0 ? shift : 1.0;
    auxiliary->r = stored + auxiliary->c0;
    auxiliary->port_work = 0.0;
    auxiliary->first_energy = stored;
    if (auxiliary->r <= 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "C0 = %g is too small: H(x0) + C0 = %g must be positive; raise %s",
                    auxiliary->c0, auxiliary->r, option_name(system->notes.called_from_c, "c0").text);
    return PHDAE_OK;
}

/* r + work, rounded down so that r cannot grow by more than the work. */
static double budget_of(double r, double work)
{
    const double budget = r + work;
    return budget - r > work ? nextafter(budget, -INFINITY) : budget;
}

void auxiliary_follow(Auxiliary *auxiliary, double stored, double work, double loss)
{
    const double budget = budget_of(auxiliary->r, work);
    auxiliary->r = stored + auxiliary->c0 < budget ? stored + auxiliary->c0 : budget;
    auxiliary->stored = stored;
    auxiliary->port_work = work;
    auxiliary->loss = loss;
}

static const char *find_trouble(const Auxiliary *self, const Relaxation *relaxation)
{
    if (relaxation->budget + (relaxation->shift - self->c0) <= 0.0 || relaxation->stored + relaxation->shift <= 0.0)
        return "the energy budget is no longer positive: C0 is too small, or the scheme is unstable";
    if (fabs(1.0 - relaxation->xi) > LARGEST_RELAXATION)
        return "xi is far from 1: the scheme is unstable, or the energy dwarfs C0";
    /* A large C0 hides all from xi, so the overdraft is also held against the problem's own scale. An input that the
     * step does not resolve can put one step's work wrong. */
    const double created =
        relaxation->stored + self->c0 - relaxation->budget - fmax(self->largest_flow, fabs(relaxation->work));
    const double in_play = self->audit->constraint->scales->energy + self->energy_range + SHIFT_ROUNDING * self->c0;
    if (!self->published && created > LARGEST_CREATION * in_play)
        return "the scheme is unstable, and creates energy that the ports have not supplied, or the model does so "
               "itself and needs the energy option \"balance\"";
    return NULL;
}

/* A fixed step has no error test, so it is judged here. The published scheme only warns. */
static PhdaeStatus judge(Auxiliary *self, Step step, const Relaxation *relaxation, const double *x,
                         PhdaeMessage *message)
{
    const char *trouble =
        self->adaptive || self->warned || !self->audit->trusted ? NULL : find_trouble(self, relaxation);
    if (trouble && !self->published)
        return energy_audit(self->audit, step, x) ? FAIL(message, PHDAE_FAILED, "%s", trouble) : PHDAE_OK;
    if (trouble)
        notes_say(&self->audit->constraint->system->notes, "warning: at t = %.10g: %s; shorten the step", step.start,
                  trouble);
    self->warned |= trouble != NULL;
    return PHDAE_OK;
}

/* An adaptive step is not moved by more than its tolerance. */
static double find_factor(const Auxiliary *self, double xi, int order)
{
    double power = 1.0;
    for (int i = 0; i <= order; i++)
        power *= 1.0 - xi;
    const bool within = !self->adaptive || fabs(power) <= self->audit->constraint->scales->rtol;
    return self->audit->trusted && within ? 1.0 - power : 1.0;
}

PhdaeStatus auxiliary_relax(Auxiliary *auxiliary, Step step, int order, double *x, PhdaeMessage *message)
{
    Constraint *constraint = auxiliary->audit->constraint;
    System *system = constraint->system;
    const double *mean_u = timeline_mean_input(&system->timeline, step.start, step.end);
    const PhdaePoint at = system_point(system, step.end, x);
    const PhdaeEnergy energy = system_energy(system, &at, NULL);
    double power = 0.0;
    for (int port = 0; port < system->ports; port++) {
        power += mean_u[port] * (order == 1 ? system->y[port] : 0.5 * (system->y[port] + auxiliary->y[port]));
        auxiliary->y[port] = system->y[port];
    }
    const double work = step.length * power;
    const double loss = step.length * energy.dissipation;
    Relaxation relaxation = {energy.stored, work, budget_of(auxiliary->r, work), auxiliary->c0, 0.0};
    if (!isfinite(energy.stored + loss + relaxation.budget))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    /* No forecast knows how far H will fall, but whatever moves sets energy flowing. In a stiff model one step's flow
     * can dwarf all that is stored. */
    if (auxiliary->given_shift == 0.0)
        relaxation.shift =
            fmax(relaxation.shift, SHIFT_OVER_ENERGY * (auxiliary->energy_range +
                                                        fmax(auxiliary->largest_flow, fabs(work) + fabs(loss))));
    relaxation.xi =
        (relaxation.budget + (relaxation.shift - auxiliary->c0)) / (energy.stored + relaxation.shift + loss);
    TRY(judge(auxiliary, step, &relaxation, x, message));
    const double factor = find_factor(auxiliary, relaxation.xi, order);
    double stored = energy.stored;
    if (factor != 1.0) {
        vector_scale(system->n, factor, x, x);
        if (auxiliary->solves_constraint)
            TRY(constraint_solve(constraint, step.end, x, 0.0, message));
        const PhdaePoint relaxed = system_point(system, step.end, x);
        stored = system_energy(system, &relaxed, NULL).stored;
        if (!isfinite(stored))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    }
    auxiliary_follow(auxiliary, stored, work, loss);
    auxiliary->energy_range = fmax(auxiliary->energy_range, fabs(energy.stored - auxiliary->first_energy));
    auxiliary->largest_flow = fmax(auxiliary->largest_flow, fmax(fabs(work), fabs(loss)));
    return PHDAE_OK;
}
