/* The paper's three-state stress test, whose energy, interconnection and damping all switch with tanh(beta q). */
#include "models/builtin.h"
#include "models/parameters.h"

#include <math.h>

enum { Q, P, Z };

typedef struct Stress {
    double beta, mu, kappa, gamma, omega, nu, c, rho;
} Stress;

/* The state-dependent parts of the effort of q, of J and of R; or their derivatives. */
typedef struct Switched {
    double effort, psi, chi;
} Switched;

static Switched switched(const Stress *s, double t)
{
    return (Switched){s->mu * t * t * t, s->kappa * t * t * t, s->gamma * t * t};
}

static void nonlinearity(void *data, const double *x, double *g)
{
    const Stress *s = data;
    const Switched part = switched(s, tanh(s->beta * x[Q]));
    const double effort = x[Q] + part.effort;
    g[Q] = s->nu * part.effort + part.chi * effort - part.psi * x[P];
    g[P] = s->omega * part.effort + part.psi * effort + part.chi * x[P];
}

static void jacobian(void *data, const double *x, double *values)
{
    const Stress *s = data;
    const double t = tanh(s->beta * x[Q]);
    const double dt = s->beta * (1.0 - t * t);
    const Switched part = switched(s, t);
    const Switched slope = {3.0 * s->mu * t * t * dt, 3.0 * s->kappa * t * t * dt, 2.0 * s->gamma * t * dt};
    const double effort = x[Q] + part.effort;
    values[0] = s->nu * slope.effort + slope.chi * effort + part.chi * (1.0 + slope.effort) - slope.psi * x[P];
    values[1] = -part.psi;
    values[2] = s->omega * slope.effort + slope.psi * effort + part.psi * (1.0 + slope.effort) + slope.chi * x[P];
    values[3] = part.chi;
}

/* From t = tanh(v), in forms that neither cancel near zero nor overflow. */
static double log_cosh(double v, double t)
{
    return fabs(v) < 1.0 ? -0.5 * log1p(-t * t) : fabs(v) - log1p(fabs(t));
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const Stress *s = data;
    const double t = tanh(s->beta * x[Q]);
    const Switched part = switched(s, t);
    effort[Q] = x[Q] + part.effort;
    effort[P] = x[P];
    effort[Z] = x[Z];
    const double well = s->beta > 0.0 ? s->mu / s->beta * (log_cosh(s->beta * x[Q], t) - 0.5 * t * t) : 0.0;
    return (PhdaeEnergy){0.5 * (x[Q] * x[Q] + x[P] * x[P]) + well,
                         (s->nu + part.chi) * (effort[Q] * effort[Q] + x[P] * x[P]) + s->rho * x[Z] * x[Z]};
}

PhdaeStatus stress_create(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    Stress s;
    s.beta = phdae_parameter(parameters, "beta", 32.0, 0.0, INFINITY);
    s.mu = phdae_parameter(parameters, "mu", 0.5, 0.0, INFINITY);
    s.kappa = phdae_parameter(parameters, "kappa", 1.0, -INFINITY, INFINITY);
    s.gamma = phdae_parameter(parameters, "gamma", 0.05, 0.0, INFINITY);
    s.omega = phdae_parameter(parameters, "omega", 1.0, -INFINITY, INFINITY);
    s.nu = phdae_parameter(parameters, "nu", 0.05, 0.0, INFINITY);
    s.c = phdae_parameter(parameters, "c", 1.0, -INFINITY, INFINITY);
    s.rho = parameter_positive(parameters, "rho", 1.0);

    static const PhdaeEntry E[] = {{Q, Q, 1}, {P, P, 1}};
    static const PhdaeEntry B[] = {{P, 0, 1}};
    static const PhdaeEntry pattern[] = {{Q, Q, 0}, {Q, P, 0}, {P, Q, 0}, {P, P, 0}};
    const PhdaeEntry A[] = {{Q, Q, s.nu}, {Q, P, -s.omega}, {P, Q, s.omega}, {P, P, s.nu},
                            {P, Z, s.c},  {Z, P, -s.c},     {Z, Z, s.rho}};
    const PhdaeModelSpec spec = {.states = 3,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(B),
                                 .energy = energy,
                                 .g = nonlinearity,
                                 .g_pattern = PHDAE_MATRIX(pattern),
                                 .g_jacobian = jacobian,
                                 .data = &s};
    return pulsed_model_create(spec, sizeof s, parameters, model, message);
}
