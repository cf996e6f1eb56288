/* BEAM of the Test Set for IVP Solvers, and of Hairer and Wanner, Solving Ordinary Differential Equations II, IV.1:
 * an inextensible elastic beam of 40 links, pushed at its free end until t = pi. The state is the links' angles, and
 * then their rates. Its fast modes are neither excited nor damped. */
#include "phdae/phdae.h"

#include <math.h>

enum { LINKS = 40 };

static const double pi = 3.14159265358979323846;
static const double stiffness = (double)LINKS * LINKS * LINKS * LINKS;

/* Minus the slope of the elastic energy. */
static double bending(const double *angle, int k)
{
    return stiffness * ((k > 0 ? angle[k - 1] : -angle[0]) - 2.0 * angle[k] + angle[k < LINKS - 1 ? k + 1 : k]);
}

/* Of the tridiagonal matrix C. */
static double diagonal(int k)
{
    return 2.0 - (k == 0) + (k == LINKS - 1);
}

/* angle'' = C v + D w, where v is the torque, C w = D v + angle'^2, and C + iD is the inverse of the complex mass
 * matrix. Beside their diagonals C and D hold the cosines c and the sines s of the joints. */
static void dynamics(const PhdaePoint *at, double *f)
{
    const double *angle = at->x, *rate = at->x + LINKS;
    const double push = at->t <= pi ? 1.5 * LINKS * LINKS * sin(at->t) * sin(at->t) : 0.0;
    double c[LINKS + 1] = {0}, s[LINKS + 1] = {0};            /* joint k lies before link k */
    double torque[LINKS + 2] = {0}, tension[LINKS + 2] = {0}; /* with a zero at each end */
    double *v = torque + 1, *w = tension + 1;
    for (int k = 0; k < LINKS; k++)
        v[k] = bending(angle, k) + (push > 0.0 ? push * (cos(angle[k]) + sin(angle[k])) : 0.0);
    for (int k = 1; k < LINKS; k++) {
        c[k] = cos(angle[k] - angle[k - 1]);
        s[k] = sin(angle[k] - angle[k - 1]);
    }
    double pivot[LINKS];
    for (int k = 0; k < LINKS; k++) {
        const double ratio = k > 0 ? c[k] / pivot[k - 1] : 0.0;
        pivot[k] = diagonal(k) - ratio * c[k];
        w[k] = s[k + 1] * v[k + 1] - s[k] * v[k - 1] + rate[k] * rate[k] + ratio * w[k - 1];
    }
    for (int k = LINKS - 1; k >= 0; k--)
        w[k] = (w[k] + c[k + 1] * w[k + 1]) / pivot[k];
    for (int k = 0; k < LINKS; k++) {
        f[k] = rate[k];
        f[LINKS + k] =
            diagonal(k) * v[k] - c[k] * v[k - 1] - c[k + 1] * v[k + 1] + s[k + 1] * w[k + 1] - s[k] * w[k - 1];
    }
}

/* The mass matrix is (LINKS - 1/2 - max(k, l)) cos(angle k - angle l). Running
 * sums over the links before and after k apply it in linear time. */
static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const double *angle = at->x, *rate = at->x + LINKS;
    double c[LINKS], s[LINKS], before[2] = {0}, after[2] = {0};
    for (int k = 0; k < LINKS; k++) {
        c[k] = cos(angle[k]);
        s[k] = sin(angle[k]);
        after[0] += (LINKS - 0.5 - k) * rate[k] * c[k];
        after[1] += (LINKS - 0.5 - k) * rate[k] * s[k];
    }
    double H = stiffness * angle[0] * angle[0];
    for (int k = 0; k < LINKS; k++) {
        const double weight = LINKS - 0.5 - k, bend = k > 0 ? angle[k] - angle[k - 1] : 0.0;
        const double a = weight * before[0] + after[0], b = weight * before[1] + after[1];
        gradient[k] = rate[k] * (c[k] * b - s[k] * a) - bending(angle, k);
        gradient[LINKS + k] = c[k] * a + s[k] * b;
        H += 0.5 * (gradient[LINKS + k] * rate[k] + stiffness * bend * bend);
        before[0] += rate[k] * c[k];
        before[1] += rate[k] * s[k];
        after[0] -= weight * rate[k] * c[k];
        after[1] -= weight * rate[k] * s[k];
    }
    return H;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 2 * LINKS, .f = dynamics, .hamiltonian = hamiltonian, .t_end = 5.0};
    return phdae_model_create(&spec, model, message);
}
