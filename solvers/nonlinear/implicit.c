#include "solvers/nonlinear/implicit.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static void find_residual(Newton *newton, double *x, double *residual)
{
    Implicit *self = (Implicit *)newton;
    Integrator *integrator = self->integrator;
    const PhdaePoint at = {self->t, x, self->u, NULL};
    const double *rate = x == self->base ? self->base_rate : self->rate;
    if (self->projects && constraint_solve(integrator->constraint, &at, x, 0.0, NULL) != PHDAE_OK)
        vector_fill(newton->n, NAN, x);
    if (x != self->base) {
        const double *const terms[] = {x, self->base, self->base_rate};
        vector_combine(newton->n, self->base_rate ? 3 : 2, (const double[]){self->alpha, -self->alpha, 1.0}, terms,
                       self->rate);
    }
    model_residual(integrator->model, &at, rate, residual);
    integrator->outcome.stats.residuals++;
    /* What is left of a constraint that has been solved is the model's rounding. */
    const double *diagonal = integrator->model->structure.diagonal;
    for (int i = 0; self->projects && diagonal && i < newton->n; i++)
        residual[i] *= diagonal[i] != 0.0;
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    vector_copy(newton->n, residual, correction);
    step_matrix_solve(&((Implicit *)newton)->integrator->matrix, correction);
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    Implicit *self = (Implicit *)newton;
    StepMatrix *matrix = &self->integrator->matrix;
    step_matrix_linearize(matrix, AT(self->t, x, self->u));
    TRY(step_matrix_factor(matrix, self->alpha, message));
    if (self->relative_tolerance > 0.0)
        implicit_weigh_rows(self, x, self->relative_tolerance);
    return PHDAE_OK;
}

/* What Gershgorin's theorem leaves of each diagonal entry of E, once that is scaled to a unit diagonal. */
static void find_masses(const Sparse *E, double *diagonal, double *mass)
{
    for (int j = 0; j < E->columns; j++) {
        const int k = sparse_find(E, j, j);
        mass[j] = diagonal[j] = k < 0 ? 0.0 : fabs(E->value[k]);
    }
    for (int j = 0; j < E->columns; j++)
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            if (E->row[k] != j && E->value[k] != 0.0)
                mass[E->row[k]] -= fabs(E->value[k]) * sqrt(diagonal[E->row[k]] / diagonal[j]);
    for (int i = 0; i < E->columns; i++)
        mass[i] = mass[i] > 1e-3 * diagonal[i] ? mass[i] : 0.0;
}

static void weigh_masses(Implicit *self)
{
    const PhdaeModel *model = self->integrator->model;
    double *mass = self->inverse_mass;
    double *matters = self->rate;
    find_masses(&model->E, matters, mass);
    /* Solving a nonlinear constraint leaves a residual in the linear rows too. */
    vector_fill(model->n, model->nonlinear_constraint, matters);
    for (int k = 0; k < sparse_count(&model->g_pattern); k++)
        matters[model->g_pattern.row[k]] = 1.0;
    for (int i = 0; i < model->n; i++) {
        self->massless |= matters[i] != 0.0 && mass[i] == 0.0;
        mass[i] = mass[i] > 0.0 ? matters[i] / mass[i] : 0.0;
    }
}

bool implicit_create(Implicit *implicit, Integrator *integrator)
{
    static const NewtonKind kind = {find_residual, solve, linearize};
    const PhdaeModel *model = integrator->model;
    *implicit = (Implicit){.integrator = integrator, .u = vector_create(model->ports)};
    double **const vectors[] = {&implicit->rate, &implicit->inverse_mass};
    if (!implicit->u || !newton_create(&implicit->newton, &kind, model->dynamic, model->dynamic, model->n) ||
        !vector_reserve_all(model->dynamic, model->kernels->reduced ? 1 : 2, vectors))
        return false;
    if (implicit->inverse_mass)
        weigh_masses(implicit);
    return true;
}

void implicit_free(Implicit *implicit)
{
    newton_free(&implicit->newton);
    free(implicit->u);
    free(implicit->inverse_mass);
    free(implicit->rate);
}

void implicit_set_time(Implicit *implicit, const PhdaePoint *at)
{
    implicit->t = at->t;
    for (int port = 0; port < implicit->integrator->model->ports; port++)
        implicit->u[port] = at->u[port];
}

void implicit_weigh_rows(Implicit *implicit, const double *x, double relative_tolerance)
{
    Newton *newton = &implicit->newton;
    const Integrator *integrator = implicit->integrator;
    const Scales *scales = &integrator->scales;
    double *scale = implicit->rate;
    double *terms = newton->rounding;
    implicit->relative_tolerance = relative_tolerance;
    const double share = scales_size_share(scales) / scales->rtol;
    for (int i = 0; i < newton->n; i++)
        scale[i] = fabs(x[i]) + share * scales->size[i] + scales->atol / scales->rtol;
    if (!implicit->inverse_mass) {
        vector_scale(newton->n, implicit->alpha * (5 * relative_tolerance + 100 * DBL_EPSILON), scale, newton->slack);
        vector_copy(newton->n, newton->slack, newton->rounding);
        return;
    }
    step_matrix_terms(&integrator->matrix, scale, terms);
    for (int i = 0; i < newton->n; i++) {
        const double inverse_mass = implicit->inverse_mass[i];
        const double harmless = inverse_mass > 0.0 ? 5 * implicit->alpha * scale[i] / inverse_mass : 0.05 * terms[i];
        newton->slack[i] = relative_tolerance * harmless + 100 * DBL_EPSILON * terms[i];
        newton->rounding[i] = inverse_mass > 0.0 ? newton->slack[i] : 8 * DBL_EPSILON * terms[i];
    }
}
