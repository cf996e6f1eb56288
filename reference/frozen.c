#include "reference/frozen.h"

#include "base/status.h"
#include "base/vector.h"
#include "reference/walk.h"
#include "solvers/linear/linear.h"

#include <math.h>

enum { STATES = 3 };
static const double ORIGIN[STATES] = {0};

typedef struct Matrix {
    double column[STATES][STATES];
} Matrix;

/* The root of the Gram matrix's largest eigenvalue, by the trigonometric solution of its cubic. */
static double spectral_norm(const Matrix *matrix)
{
    double g[STATES][STATES];
    for (int i = 0; i < STATES; i++)
        for (int j = 0; j < STATES; j++)
            g[i][j] = vector_dot(STATES, matrix->column[i], matrix->column[j]);
    const double mean = (g[0][0] + g[1][1] + g[2][2]) / 3;
    double squares = 0;
    for (int i = 0; i < STATES; i++) {
        g[i][i] -= mean;
        squares += vector_dot(STATES, g[i], g[i]);
    }
    const double spread = sqrt(squares / 6);
    const double determinant = g[0][0] * (g[1][1] * g[2][2] - g[1][2] * g[1][2]) -
                               g[0][1] * (g[0][1] * g[2][2] - g[1][2] * g[0][2]) +
                               g[0][2] * (g[0][1] * g[1][2] - g[1][1] * g[0][2]);
    const double cosine = fmax(-1, fmin(1, determinant / (2 * spread * spread * spread)));
    return sqrt(mean + 2 * spread * cos(acos(cosine) / 3));
}

/* Df(x) - Df(0) */
static Matrix jacobian_change(PhdaeModel *model, const double *x)
{
    double at_origin[STATES * STATES];
    double at_x[STATES * STATES];
    model->kernels->jacobian(model, AT(0.0, ORIGIN, NULL), NULL, at_origin);
    model->kernels->jacobian(model, AT(0.0, x, NULL), NULL, at_x);
    Matrix change = {0};
    for (int j = 0; j < STATES; j++)
        for (int k = model->pencil.start[j]; k < model->pencil.start[j + 1]; k++)
            change.column[j][model->pencil.row[k]] = at_origin[k] - at_x[k];
    return change;
}

/* I - M0^-1 M = (2E/dt - Df(0))^-1 (Df - Df(0)), and the solver holds the factors of the first. */
static void add_midpoint(PhdaeModel *model, LinearSolver *solver, const double *x, const double *exact, Frozen *frozen)
{
    Matrix change = jacobian_change(model, exact);
    frozen->reference_variation = fmax(frozen->reference_variation, spectral_norm(&change));
    change = jacobian_change(model, x);
    frozen->variation = fmax(frozen->variation, spectral_norm(&change));
    for (int j = 0; j < STATES; j++)
        solver->solve(solver, change.column[j]);
    frozen->contraction = fmax(frozen->contraction, spectral_norm(&change));
}

static PhdaeStatus follow(const Job *midpoint, LinearSolver *solver, Integrator *reference, Frozen *frozen,
                          PhdaeMessage *message)
{
    const double dt = midpoint->options.dt;
    double at_origin[STATES * STATES];
    midpoint->model->kernels->jacobian(midpoint->model, AT(0.0, ORIGIN, NULL), NULL, at_origin);
    TRY(solver->factor(solver, 2 / dt, &(Jacobian){.values = at_origin}, message));
    double x[STATES] = {0};
    Walk walk = walk_begin(midpoint, WALK_EVERY_STEP, message);
    while (walk_next(&walk)) {
        if (walk.index > 0) {
            PhdaeSample exact;
            vector_sum(STATES, 0.5, x, 0.5, walk.sample.x, x);
            walk.status = integrator_sample(reference, walk.sample.t - dt / 2, &exact, message);
            if (walk.status == PHDAE_OK)
                add_midpoint(midpoint->model, solver, x, exact.x, frozen);
        }
        vector_copy(STATES, walk.sample.x, x);
    }
    return walk_end(&walk);
}

PhdaeStatus frozen_measure(const Job *midpoint, const Job *reference, Frozen *frozen, PhdaeMessage *message)
{
    *frozen = (Frozen){0};
    if (midpoint->model->n != STATES)
        return FAIL(message, PHDAE_BAD_INPUT, "the frozen-Jacobian diagnostic needs %d states, not %d", STATES,
                    midpoint->model->n);
    LinearSolver *solver = NULL;
    Integrator *exact = NULL;
    TRY(linear_create(midpoint->model, "band", &solver, message));
    PhdaeStatus status = integrator_create(reference, &exact, message);
    if (status == PHDAE_OK) {
        status = follow(midpoint, solver, exact, frozen, message);
        integrator_destroy(exact);
    }
    linear_destroy(solver);
    return status;
}
