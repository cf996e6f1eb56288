/* PLATE of Hairer and Wanner, Solving Ordinary Differential Equations II, IV.10: a car drives over a damped plate,
 *     w'' + 1000 w' + 100 Laplace(Laplace(w)) = load.
 * The state is the deflections on a grid of 8 by 5, and then their velocities. */
#include "phdae/phdae.h"

#include <math.h>

enum { COLUMNS = 8, ROWS = 5, POINTS = COLUMNS * ROWS };

static const double spacing = 2.0 / (COLUMNS + 1);
static const double rigidity = 100.0;
static const double damping = 1000.0;

/* On five points, with zeros outside. */
static void laplace(const double *w, double *result)
{
    for (int k = 0; k < POINTS; k++) {
        const double along = (k % COLUMNS > 0 ? w[k - 1] : 0.0) + (k % COLUMNS < COLUMNS - 1 ? w[k + 1] : 0.0);
        const double across = (k >= COLUMNS ? w[k - COLUMNS] : 0.0) + (k < POINTS - COLUMNS ? w[k + COLUMNS] : 0.0);
        result[k] = (along + across - 4.0 * w[k]) / (spacing * spacing);
    }
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const double *velocity = at->x + POINTS;
    double curvature[POINTS];
    laplace(at->x, curvature);
    laplace(curvature, gradient);
    double H = 0.0;
    for (int k = 0; k < POINTS; k++) {
        gradient[k] *= rigidity;
        gradient[POINTS + k] = velocity[k];
        H += 0.5 * (rigidity * curvature[k] * curvature[k] + velocity[k] * velocity[k]);
    }
    return H;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    double gradient[2 * POINTS];
    hamiltonian(at, gradient);
    double *acceleration = f + POINTS;
    for (int k = 0; k < POINTS; k++) {
        f[k] = gradient[POINTS + k];
        acceleration[k] = -damping * f[k] - gradient[k];
    }
    for (int i = 0; i < COLUMNS; i++) { /* the wheels run on the second and the fourth row */
        const double front = at->t - (i + 1) * spacing - 2.0, rear = front - 3.0;
        const double load = 200.0 * (exp(-5.0 * front * front) + exp(-5.0 * rear * rear));
        acceleration[COLUMNS + i] += load;
        acceleration[3 * COLUMNS + i] += load;
    }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 2 * POINTS, .f = dynamics, .hamiltonian = hamiltonian, .t_end = 7.0};
    return phdae_model_create(&spec, model, message);
}
