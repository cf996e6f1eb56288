#include "solvers/energy/projection.h"

#include "base/vector.h"
#include "solvers/tuning.h"

/* A direction d: the state itself, or size^2 grad H. */
typedef struct Direction {
    double slope; /* grad H . d */
    double norm;
} Direction;

KERNEL Lanes gradient_direction(const double *size, const double *gradient, int i, int count)
{
    const Lanes own = lanes_load(size + i, count);
    return own * (own * lanes_load(gradient + i, count));
}

/* The gradient is the shortest way, but it magnifies stiff modes, which the next steps then have to damp, and it breaks
 * linear relations among the variables. The state does neither, and serves wherever H changes along it about as fast.
 * Each change of direction jolts the steps, so the state is kept while it will do. */
static Direction find_direction(Projection *self, const double *gradient, const double *x)
{
    const Scales *scales = self->audit->constraint->scales;
    const int n = scales->system->n;
    const double *size = scales->size;
    const double *weight = scales->weight;
    Lanes slope[2] = {{0}};
    Lanes squares[2] = {{0}};
    FOR_BLOCKS(n, i, count, {
        const Lanes d[] = {gradient_direction(size, gradient, i, count), lanes_load(x + i, count)};
        UNROLLED
        for (int k = 0; k < 2; k++) {
            const Lanes weighted = d[k] * lanes_load(weight + i, count);
            slope[k] += d[k] * lanes_load(gradient + i, count);
            squares[k] += weighted * weighted;
        }
    });
    const Direction steepest = {lanes_sum(slope[0]), sqrt(lanes_sum(squares[0]) / n)};
    const Direction state = {lanes_sum(slope[1]), sqrt(lanes_sum(squares[1]) / n)};
    const double share = self->along_state ? KEPT_DIRECTION_SHARE : NEW_DIRECTION_SHARE;
    const bool along_state = fabs(state.slope) / state.norm > share * steepest.slope / steepest.norm;
    self->unchecked_moves *= along_state == self->along_state;
    self->along_state = along_state;
    return along_state ? state : steepest;
}

/* result = x + factor d */
static void move(const Projection *self, const double *gradient, const double *x, double factor, double *result)
{
    const Scales *scales = self->audit->constraint->scales;
    const int n = scales->system->n;
    const double *size = scales->size;
    if (self->along_state)
        vector_sum(n, 1.0, x, factor, x, result);
    else
        FOR_BLOCKS(n, i, count,
                   lanes_store(result + i, count,
                               lanes_load(x + i, count) + factor * gradient_direction(size, gradient, i, count)));
}

/* By the secant method, from a first guess. */
static bool search(Projection *self, const EnergyTarget *target, Direction direction, double factor, double *x)
{
    Constraint *constraint = self->audit->constraint;
    System *system = constraint->system;
    const bool follows = self->audit->follows_constraint;
    const bool constrained = follows || system_has_index_two(system);
    double *moved = system->scratch[0];
    double last_factor = 0.0;
    double last_left = target->excess;
    for (int moves = 0; moves < PROJECTION_MOST_MOVES && fabs(factor) * direction.norm <= target->bound; moves++) {
        move(self, target->gradient, x, factor, moved);
        if (constrained &&
            (follows ? constraint_solve : constraint_project)(constraint, target->t, moved, 0.0, NULL) != PHDAE_OK)
            return false;
        const PhdaePoint at = system_point(system, target->t, moved);
        const double left = (system_energy(system, &at, NULL).stored - target->stored) + target->excess;
        if (moves == 0) {
            const double length = factor * direction.norm;
            const double bend = fmax(fabs(left), ENERGY_ROUNDING * fabs(target->stored));
            const double rtol = constraint->scales->rtol;
            /* Below rounding it cannot be seen, but the sizes themselves span about the energy in play. */
            self->curvature = fabs(left) < bend
                                  ? fmin(bend / (length * length), constraint->scales->energy * rtol * rtol)
                                  : bend / (length * length);
            self->unchecked_moves = constrained ? 0 : PROJECTION_UNCHECKED_MOVES;
        }
        if (fabs(left) <= target->precision) {
            vector_copy(system->n, moved, x);
            return true;
        }
        const double next = factor - left * (factor - last_factor) / (left - last_left);
        last_factor = factor;
        last_left = left;
        factor = next;
    }
    return false;
}

bool projection_move(Projection *projection, const EnergyTarget *target, double *x)
{
    const Direction direction = find_direction(projection, target->gradient, x);
    const double factor = -target->excess / direction.slope;
    const double length = fabs(factor) * direction.norm;
    const bool straight = PROJECTION_CAUTION * projection->curvature * length * length <= target->precision;
    if (!(straight && length <= target->bound && projection->unchecked_moves > 0))
        return search(projection, target, direction, factor, x);
    projection->unchecked_moves--;
    move(projection, target->gradient, x, factor, x);
    return true;
}
