#include "solvers/nonlinear/implicit.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

static void find_residual(Newton *newton, double *x, double *residual)
{
    Implicit *self = (Implicit *)newton;
    System *system = self->matrix->system;
    const PhdaePoint at = {self->t, x, self->u, NULL};
    const double *rate = x == self->base ? self->base_rate : self->rate;
    if (self->projection && constraint_solve_at(self->projection, &at, x, 0.0, NULL) != PHDAE_OK)
        vector_fill(newton->n, NAN, x);
    if (x != self->base) {
        const double *const terms[] = {x, self->base, self->base_rate};
        vector_combine(newton->n, self->base_rate ? 3 : 2, (const double[]){self->alpha, -self->alpha, 1.0}, terms,
                       self->rate);
    }
    system_residual(system, &at, rate, residual);
    /* What is left of a constraint that has been solved is the model's rounding. */
    const double *diagonal = system->structure->diagonal;
    for (int i = 0; self->projection && diagonal && i < newton->n; i++)
        residual[i] *= diagonal[i] != 0.0;
}

/* With factors for another alpha, a correction is right for stiff variables and off by the ratio for the others. This
 * splits the difference, as IDA's own solver does. */
void implicit_solve(const Implicit *implicit, double *b)
{
    StepMatrix *matrix = implicit->matrix;
    step_matrix_solve(matrix, b);
    if (implicit->alpha != matrix->alpha)
        vector_scale(implicit->newton.n, 2.0 / (1.0 + implicit->alpha / matrix->alpha), b, b);
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    vector_copy(newton->n, residual, correction);
    implicit_solve((const Implicit *)newton, correction);
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    Implicit *self = (Implicit *)newton;
    implicit_linearize(self, AT(self->t, x, self->u));
    TRY(implicit_factor(self, message));
    if (self->relative_tolerance > 0.0)
        implicit_weigh_rows(self, x, self->relative_tolerance);
    return PHDAE_OK;
}

/* A multiplier's correction counts by how far its force would move the others within the step. Where the constraint
 * bends, or the factors are for another alpha, a share of that is left for the next correction. */
static double norm_at_index_two(const Newton *newton, const double *correction)
{
    const Implicit *self = (const Implicit *)newton;
    const Scales *scales = self->scales;
    const System *system = scales->system;
    const double others = scales_error_but_multipliers(scales, correction);
    if (!system->nonlinear_constraint && self->alpha == self->matrix->alpha)
        return others;
    double *work = self->push + newton->n;
    vector_copy(newton->n, correction, work);
    system_drop_multipliers(system, work);
    vector_sum(newton->n, 1.0, correction, -1.0, work, work);
    step_matrix_force(self->matrix, work, self->push);
    for (int i = 0; i < newton->n; i++)
        work[i] = scales->weight[i] > 0.0 ? 1.0 / scales->weight[i] : INFINITY;
    const double pushed = system_relative_momentum(system, self->push, work) / self->matrix->alpha;
    return sqrt(others * others + pushed * pushed);
}

PhdaeStatus implicit_create(Implicit *implicit, StepMatrix *matrix, const Scales *scales, int stages,
                            PhdaeMessage *message)
{
    static const NewtonKind kind = {find_residual, solve, linearize};
    System *system = matrix->system;
    const int stride = (system->room + LANES - 1) / LANES * LANES;
    *implicit = (Implicit){.newton = {&kind, system->n, stages, stride, .rows.count = system->n},
                           .matrix = matrix,
                           .scales = scales,
                           .u = arena_vector(&system->arena, system->ports)};
    if (system_has_index_two(system)) {
        implicit->newton.stage_norm = norm_at_index_two;
        implicit->push = arena_vector(&system->arena, 2 * system->n);
    }
    newton_create(&implicit->newton, &system->arena);
    implicit->rate = arena_reserve(&system->arena, system->n);
    double *mass = implicit->inverse_mass = system->keeps_stiffness ? NULL : arena_reserve(&system->arena, system->n);
    TRY(arena_status(&system->arena, message));
    if (mass)
        system_row_masses(system, mass);
    for (int i = 0; mass && i < system->n; i++) {
        implicit->massless |= mass[i] == 0.0;
        mass[i] = mass[i] > 0.0 ? 1.0 / mass[i] : 0.0;
    }
    return PHDAE_OK;
}

void implicit_set_time(Implicit *implicit, const PhdaePoint *at)
{
    implicit->t = at->t;
    for (int port = 0; port < implicit->matrix->system->ports; port++)
        implicit->u[port] = at->u[port];
}

void implicit_linearize(Implicit *implicit, const PhdaePoint *at)
{
    step_matrix_linearize(implicit->matrix, at);
    implicit->newton.age.wasted = 0.0;
}

bool implicit_is_stale(const Implicit *implicit, bool refactors)
{
    const StepMatrix *matrix = implicit->matrix;
    const double price = DIFFERENCE_PRICE * (double)matrix->differences +
                         (refactors && matrix->linearized ? 0.0 : JACOBIAN_PRICE + matrix->solver->factor_cost);
    return !matrix->system->linear && jacobian_is_stale(&implicit->newton.age, price);
}

PhdaeStatus implicit_factor(Implicit *implicit, PhdaeMessage *message)
{
    implicit->rows_weighed &= implicit->matrix->alpha == implicit->alpha;
    implicit->newton.mismatch = 0.0;
    const PhdaeStatus status = step_matrix_factor(implicit->matrix, implicit->alpha, message);
    if (status == PHDAE_FAILED)
        jacobian_age_note(&implicit->newton.age, NAN, 0);
    return status;
}

void implicit_weigh_rows(Implicit *implicit, const double *x, double relative_tolerance)
{
    if (implicit->rows_weighed && relative_tolerance == implicit->relative_tolerance)
        return;
    implicit->rows_weighed = true;
    implicit->relative_tolerance = relative_tolerance;
    const RowBounds rows = implicit->newton.rows;
    const Scales *scales = implicit->scales;
    double *scale = implicit->rate;
    double *terms = rows.rounding;
    for (int i = 0; i < rows.count; i++)
        scale[i] = fabs(x[i]) + scales->absolute[i] / scales->rtol;
    step_matrix_terms(implicit->matrix, scale, terms);
    for (int i = 0; i < rows.count; i++) {
        const double inverse_mass = implicit->inverse_mass ? implicit->inverse_mass[i] : 1.0;
        const double harmless =
            inverse_mass > 0.0 ? ROW_SLACK * implicit->alpha * scale[i] / inverse_mass : MASSLESS_ROW_SLACK * terms[i];
        rows.slack[i] = relative_tolerance * harmless + ROW_SLACK_ROUNDING * terms[i];
        rows.rounding[i] = inverse_mass > 0.0 ? rows.slack[i] : ROW_ROUNDING * terms[i];
    }
}

double implicit_reach(const Implicit *implicit, const double *residual, double share, const double *earlier)
{
    const double *weight = implicit->scales->weight;
    const double *inverse_mass = implicit->inverse_mass;
    const int n = implicit->newton.n;
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        Lanes excess = lanes_abs(lanes_load(residual + i, count));
        if (earlier)
            excess = lanes_max((Lanes){0}, excess - share * lanes_abs(lanes_load(earlier + i, count)));
        excess *= lanes_load(weight + i, count);
        if (inverse_mass)
            excess *= lanes_load(inverse_mass + i, count);
        squares += excess * excess;
    });
    return sqrt(lanes_sum(squares) / n) / implicit->alpha;
}
