#include "solvers/energy/audit.h"

#include "base/vector.h"
#include "solvers/energy/power.h"
#include "solvers/tuning.h"

#include <math.h>

/* The system's scratch vectors, as they are used here. The last is power_evaluate's. */
enum { POINT, GRADIENT, MOVE, OTHER_GRADIENT };

double energy_audit_rounding(const EnergyAudit *audit, double stored)
{
    const double known = ENERGY_ROUNDING * (fabs(stored) + audit->constraint->scales->energy);
    return known > audit->rounding ? known : audit->rounding;
}

static bool has_algebraic_slope(const System *system, const double *gradient)
{
    const Sparse *V = &system->structure->right_null;
    for (int j = 0; j < system->algebraic; j++) {
        double slope = 0.0;
        double terms = 0.0;
        for (int k = V->start[j]; k < V->start[j + 1]; k++) {
            slope += V->value[k] * gradient[V->row[k]];
            terms += fabs(V->value[k] * gradient[V->row[k]]);
        }
        if (fabs(slope) > AUDIT_DIFFERENCE_PRECISION * terms)
            return true;
    }
    return false;
}

/* Compares the change of H with the integral of its gradient, over ever wider moves from x. Rounding, as in 1 - cos q
 * near 0, is a gap that stops growing with the width. So is an H that barely stirs. A wrong gradient leaves one
 * that does not. */
static bool follows_gradient(EnergyAudit *self, double t, const double *x, double stored)
{
    System *system = self->constraint->system;
    double *const *work = system->scratch;
    const int n = system->n;
    double widest_gap = 0.0;
    double last_change = NAN;
    self->probes++;
    for (int k = 0; k < AUDIT_WIDTHS; k++) {
        const double width = AUDIT_LEAST_WIDTH * pow(10.0, k);
        vector_scatter(n, x, width, system->size, self->probes, work[POINT]);
        const PhdaePoint at = system_point(system, t, work[POINT]);
        const double change = system_energy(system, &at, work[OTHER_GRADIENT]).stored - stored;
        self->follows_constraint |= has_algebraic_slope(system, work[OTHER_GRADIENT]);
        vector_sum(n, 1.0, work[POINT], -1.0, x, work[MOVE]);
        vector_axpy(n, 1.0, work[GRADIENT], work[OTHER_GRADIENT]);
        const double gap = fabs(change - vector_dot(n, work[OTHER_GRADIENT], work[MOVE]) / 2);
        const double allowed = AUDIT_PRECISION * vector_absolute_dot(n, work[OTHER_GRADIENT], work[MOVE]);
        if (!isfinite(gap))
            return true;
        if (gap <= allowed + energy_audit_rounding(self, stored) || gap < AUDIT_GAP_GROWTH * widest_gap ||
            (k + 1 == AUDIT_WIDTHS && (change == 0.0 || last_change == 0.0))) {
            self->rounding = fmax(self->rounding, AUDIT_ROUNDING_MARGIN * fmax(gap, widest_gap));
            return true;
        }
        widest_gap = gap;
        last_change = change;
    }
    return false;
}

/* At a fixed state, so it is exactly 0 for an H that ignores t and u. */
static double time_derivative(const EnergyAudit *self, Step step, const double *x, double stored)
{
    System *system = self->constraint->system;
    const double end = system_point(system, step.end, x).t;
    const PhdaePoint at = system_point(system, step.start, x);
    const double change = stored - system_energy(system, &at, system->scratch[OTHER_GRADIENT]).stored;
    return fabs(change) > energy_audit_rounding(self, stored) && at.t < end ? change / (end - at.t) : 0.0;
}

/* Whether dH/dt is the net power at the state in POINT. What cannot be evaluated proves nothing. */
static bool balances(EnergyAudit *self, Step step)
{
    System *system = self->constraint->system;
    double *const *work = system->scratch;
    const double t = step.end;
    double *slope = work[MOVE];
    if (constraint_solve(self->constraint, t, work[POINT], 0.0, NULL) != PHDAE_OK)
        return true;
    const PhdaePoint at = system_point(system, t, work[POINT]);
    if (!self->follows_constraint)
        system_rate(system, &at, slope);
    else if (t >= system->timeline.inner_end ||
             constraint_slope(self->constraint, t, work[POINT], slope, work[GRADIENT], NULL) != PHDAE_OK)
        return true;
    Flow power;
    const double stored = power_evaluate(system, t, work[POINT], work[GRADIENT], &power);
    const double rate = vector_dot(system->n, work[GRADIENT], slope) + time_derivative(self, step, work[POINT], stored);
    const double terms =
        vector_absolute_dot(system->n, work[GRADIENT], slope) + fabs(power.supplied) + fabs(power.dissipated);
    const double precision =
        self->follows_constraint || system_has_index_two(system) ? AUDIT_DIFFERENCE_PRECISION : AUDIT_PRECISION;
    return !(fabs(rate - (power.supplied - power.dissipated)) > precision * terms);
}

/* Near rest the terms may all be rounding, so a state beside the solution must confirm a contradiction. */
static bool is_net_power(EnergyAudit *self, Step step, const double *x)
{
    System *system = self->constraint->system;
    vector_copy(system->n, x, system->scratch[POINT]);
    if (balances(self, step))
        return true;
    vector_scatter(system->n, x, AUDIT_NEARBY, system->size, self->probes, system->scratch[POINT]);
    return balances(self, step);
}

bool energy_audit(EnergyAudit *audit, Step step, const double *x)
{
    if (!audit->trusted)
        return false;
    System *system = audit->constraint->system;
    const PhdaePoint at = system_point(system, step.end, x);
    const double stored = system_energy(system, &at, system->scratch[GRADIENT]).stored;
    /* One sample of the rounding may be small by chance. */
    bool follows = false;
    for (int k = 0; k < AUDIT_SAMPLES; k++)
        follows |= follows_gradient(audit, step.end, x, stored);
    if (!follows)
        energy_audit_distrust(audit, step.end, "H does not change as its gradient says, or is lost in rounding");
    else if (!is_net_power(audit, step, x))
        energy_audit_distrust(audit, step.end,
                              "dH/dt is not the model's net power: H depends on t or needs the input's derivative, or "
                              "H, K and the outputs do not agree");
    return audit->trusted;
}

void energy_audit_distrust(EnergyAudit *audit, double t, const char *cause)
{
    if (audit->trusted)
        notes_say(&audit->constraint->system->notes,
                  "at t = %.6g %s; from there on steps are not corrected. phdae-check tells more", t, cause);
    audit->trusted = false;
}
