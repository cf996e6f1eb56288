/* Tells a model whose H, K and y contradict each other. No step could meet its balance without going wrong. */
#include "solvers/energy/balance.h"

#include "base/vector.h"
#include "solvers/methods/method.h"

#include <math.h>

/* dH/dt by a central difference along the slope. */
static double energy_rate(Integrator *integrator, const PhdaePoint *at, const double *slope, double time)
{
    PhdaeModel *model = integrator->model;
    double *moved = integrator->work[2];
    double stored[2];
    for (int side = 0; side < 2; side++) {
        vector_sum(model->dynamic, 1.0, at->x, side ? time : -time, slope, moved);
        stored[side] = model_energy(model, AT(at->t, moved, at->u), NULL, integrator->balance.y).stored;
    }
    return (stored[1] - stored[0]) / (2 * time);
}

static bool contradicts(Integrator *integrator, double t, const double *given)
{
    const EnergyBalance *self = &integrator->balance;
    const Scales *scales = &integrator->scales;
    const int n = integrator->model->dynamic;
    double *x = integrator->work[0];
    double *slope = integrator->work[1];
    vector_copy(n, given, x);
    PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    if (constraint_solve(integrator->constraint, &at, x, 0.0, NULL) != PHDAE_OK)
        return false;
    if (!self->follows_constraint)
        ode_consistent_rate(integrator->ode, &at, slope);
    else if (ode_slope(integrator->ode, &integrator->timeline, t, x, slope, integrator->work[2], NULL) != PHDAE_OK)
        return false;
    at = timeline_point(&integrator->timeline, t, x);
    Flow power;
    const double stored = balance_evaluate(integrator, &at, &power);

    double speed = 0.0;
    for (int i = 0; i < n; i++) {
        const double size = fabs(x[i]) > scales->size[i] ? fabs(x[i]) : scales->size[i];
        speed = fabs(slope[i]) > speed * size && size > 0.0 ? fabs(slope[i]) / size : speed;
    }
    speed = fmax(speed, 1e-3 / integrator->timeline.span);
    const double net = power.supplied - power.dissipated;
    const double terms = vector_absolute_dot(n, self->gradient, slope) + fabs(power.supplied) + fabs(power.dissipated);
    const double rounding = 4 * balance_scatter(integrator, stored);
    /* Near rest a narrow difference is lost in rounding, though the steps' defects already are not. */
    const double time = fmin(fmax(1e-4 / speed, 1e3 * rounding / terms), 0.1 / speed);
    const double imbalance = energy_rate(integrator, &at, slope, time) - net;
    const double precision = self->follows_constraint ? 1e-4 : 1e-7; /* of the slope */
    if (!(fabs(imbalance) > precision * terms + rounding / time))
        return false;
    /* The errors of the difference itself change with its width. */
    return fabs(energy_rate(integrator, &at, slope, time / 5) - net - imbalance) < 0.1 * fabs(imbalance);
}

bool balance_audit(Integrator *integrator, double t, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    if (!self->trusted || integrator->model->kernels->reduced || t >= integrator->timeline.inner_end)
        return self->trusted;
    const PhdaeStats counted = integrator->outcome.stats;
    self->trusted = !contradicts(integrator, t, x);
    integrator->outcome.stats = counted;
    if (!self->trusted)
        integrator_note(integrator,
                        "at t = %.6g dH/dt is not the model's net power: it needs the input's derivative, or H, K and "
                        "the outputs do not agree; from there on steps are not corrected. phdae-check tells more",
                        t);
    return self->trusted;
}
