/* A direct solver has complex factors. An iterative one has none, so its real solves are repeated.
 *
 * With P = alpha E + M, K = P^-1 alpha E and s = mu - 1, the system is (I + sK) x = P^-1 b. Richardson's step
 * x += r / (1 + s theta) multiplies the residual r by s (theta - K) / (1 + s theta). For a passive model the spectrum
 * of K lies in the disc over [0, 1], with stiff modes at 0 and slow ones at 1. So the Rayleigh quotient of r, as
 * theta, removes the modes that dominate r, and contracts if |s|^2 < 2 (|mu| + Re mu). */
#include "solvers/system/complex.h"

#include "base/vector.h"
#include "solvers/tuning.h"

PhdaeStatus complex_create(ComplexSolver *solver, StepMatrix *matrix, PhdaeMessage *message)
{
    System *system = matrix->system;
    *solver = (ComplexSolver){.matrix = matrix};
    if (!matrix->solver->create_complex) {
        solver->residual = arena_vector(&system->arena, COMPLEX_PARTS * system->room);
        solver->image = arena_vector(&system->arena, COMPLEX_PARTS * system->room);
        return arena_status(&system->arena, message);
    }
    const PhdaeStatus status = matrix->solver->create_complex(matrix->solver, &solver->factors, message);
    if (solver->factors) {
        solver->factors->next = matrix->complex_factors;
        matrix->complex_factors = solver->factors;
    }
    return status;
}

PhdaeStatus complex_factor(ComplexSolver *solver, ComplexNumber mu, PhdaeMessage *message)
{
    const StepMatrix *matrix = solver->matrix;
    solver->mu = mu;
    if (!solver->factors)
        return PHDAE_OK;
    matrix->system->stats.factorizations++;
    const PhdaeStatus status = solver->factors->factor(solver->factors, scalar_scaled(matrix->alpha, mu),
                                                       matrix->linearized ? &matrix->jacobian : NULL, message);
    return status == PHDAE_FAILED ? FAIL(message, status, SINGULAR_MATRIX) : status;
}

/* Finds image = K residual. Returns theta, and writes the residual's squared norm. */
static double find_image(const ComplexSolver *self, double *square)
{
    System *system = self->matrix->system;
    const double *weight = self->matrix->solver->weight;
    Lanes squares = {0};
    Lanes products = {0};
    for (int part = 0; part < COMPLEX_PARTS; part++) {
        const double *residual = self->residual + part * system->room;
        double *image = self->image + part * system->room;
        vector_fill(system->n, 0.0, image);
        system_add_E(system, self->matrix->alpha, residual, image);
        step_matrix_solve(self->matrix, image);
        FOR_BLOCKS(system->n, i, count, {
            const Lanes weighted = lanes_load(weight + i, count) * lanes_load(residual + i, count);
            squares += weighted * weighted;
            products += weighted * lanes_load(weight + i, count) * lanes_load(image + i, count);
        });
    }
    *square = lanes_sum(squares);
    return fmax(0.0, fmin(1.0, lanes_sum(products) / *square));
}

/* Takes Richardson's step, and returns the new residual's squared norm. x is kept one step ahead: it includes the new
 * residual times *omega, which costs no solve. */
static double relax(const ComplexSolver *self, double theta, ComplexNumber *omega, double *x, int apart)
{
    enum { PARTS = COMPLEX_PARTS };
    const ComplexSolver s = *self;
    const int room = s.matrix->system->room;
    const double *weight = s.matrix->solver->weight;
    const ComplexNumber shift = {s.mu.re - 1.0, s.mu.im};
    const ComplexNumber now = scalar_inverse(PARTS, (ComplexNumber){1.0 + theta * shift.re, theta * shift.im});
    const ComplexLanes change = block_all((ComplexNumber){now.re - omega->re, now.im - omega->im});
    const ComplexLanes factor = block_all(scalar_product(PARTS, now, shift));
    Lanes squares = {0};
    FOR_BLOCKS(s.matrix->system->n, i, count, {
        const ComplexLanes old = block_load(PARTS, s.residual + i, room, count);
        const ComplexLanes image = block_load(PARTS, s.image + i, room, count);
        const ComplexLanes r =
            block_product(PARTS, factor, (ComplexLanes){theta * old.re - image.re, theta * old.im - image.im});
        const ComplexLanes stepped = block_add_product(PARTS, block_load(PARTS, x + i, apart, count), change, old);
        const ComplexLanes weighted = block_scaled(lanes_load(weight + i, count), r);
        block_store(PARTS, s.residual + i, room, count, r);
        block_store(PARTS, x + i, apart, count, block_add_product(PARTS, stepped, block_all(now), r));
        squares += weighted.re * weighted.re + weighted.im * weighted.im;
    });
    *omega = now;
    return lanes_sum(squares);
}

static void iterate(const ComplexSolver *self, double *b, int apart)
{
    const System *system = self->matrix->system;
    for (int part = 0; part < COMPLEX_PARTS; part++) {
        step_matrix_solve(self->matrix, b + part * apart);
        vector_copy(system->n, b + part * apart, self->residual + part * system->room);
    }
    ComplexNumber omega = {1.0, 0.0};
    double goal = 0.0;
    for (int sweep = 0; sweep < COMPLEX_MOST_SWEEPS; sweep++) {
        double before = 0.0;
        const double theta = find_image(self, &before);
        const double after = relax(self, theta, &omega, b, apart);
        goal = sweep == 0 ? COMPLEX_REDUCTION * COMPLEX_REDUCTION * before : goal;
        if (!isfinite(after))
            break;
        if (after == 0.0 || after * (after / before) <= goal)
            return;
    }
    vector_fill(system->n, NAN, b);
}

void complex_solve(ComplexSolver *solver, double *b, int apart)
{
    if (!solver->factors) {
        iterate(solver, b, apart);
        return;
    }
    solver->matrix->system->stats.solves++;
    solver->factors->solve(solver->factors, b, apart);
}
