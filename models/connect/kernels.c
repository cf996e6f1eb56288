/* Evaluating a connected model. */
#include "models/connect/connected.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 200 };

static void apply_unless_zero(const Sparse *matrix, double scale, const double *x, double *y)
{
    if (sparse_count(matrix) > 0)
        sparse_apply(matrix, scale, x, y);
}

/* y from the members' present inputs. After the first time only those outputs that may depend on them are asked for. */
static void find_outputs(ConnectedModel *self, const PhdaePoint *at, bool first)
{
    const Stack *stack = &self->stack;
    sparse_product_assign(&self->products.C, at->x, self->y);
    apply_unless_zero(&stack->linear.D, 1.0, self->u, self->y);
    const PhdaePoint joined = {at->t, at->x, self->u, NULL};
    for (const Callee *callee = stack->called; callee < stack->called + stack->called_count; callee++) {
        const EnsembleMember *member = &callee->member;
        if (first || callee->follows_u)
            callee_output(callee, &joined, self->y);
        else
            vector_copy(member->model->ports, self->passed_y + member->port, self->y + member->port);
    }
}

/* NaN counts as settled, since it has reached the inputs already. */
static bool outputs_have_settled(const ConnectedModel *self)
{
    const Sparse *K = &self->closure.K;
    if (memcmp(self->y, self->passed_y, (size_t)K->columns * sizeof(double)) == 0)
        return true;
    int moved = 0;
    for (int j = 0; j < K->columns; j++)
        moved |= (K->start[j] < K->start[j + 1]) &
                 (fabs(self->y[j] - self->passed_y[j]) > 16.0 * DBL_EPSILON * fabs(self->y[j]));
    return !moved;
}

/* Sets u and y. One sweep does it, and confirms that, unless a part has
 * feed-through that no trial point showed. More sweeps then solve the loop, or give NaN: never a wrong value. */
static void find_ports(ConnectedModel *self, const PhdaePoint *at)
{
    const int ports = self->ensemble.ports;
    vector_fill(ports, 0.0, self->open_u);
    apply_unless_zero(&self->closure.L, 1.0, at->x, self->open_u);
    sparse_apply(&self->ensemble.wiring.G, 1.0, at->u, self->open_u);
    vector_copy(ports, self->open_u, self->u);
    find_outputs(self, at, true);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        vector_copy(ports, self->open_u, self->u);
        sparse_product_add(&self->products.K, 1.0, self->y, self->u);
        if (!self->follows_u || sparse_count(&self->closure.K) == 0)
            return;
        vector_swap(&self->y, &self->passed_y);
        find_outputs(self, at, false);
        if (outputs_have_settled(self))
            return;
    }
    vector_fill(ports, NAN, self->u);
    vector_fill(ports, NAN, self->y);
}

void connected_residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    ConnectedModel *self = (ConnectedModel *)model;
    const Stack *stack = &self->stack;
    vector_fill(model->n, 0.0, result);
    if (model->whole) {
        find_ports(self, at);
        sparse_product_add(&self->products.A, -1.0, at->x, result);
        sparse_product_add(&self->products.B, 1.0, self->u, result);
        apply_unless_zero(&self->closure.T, 1.0, self->y, result);
        apply_unless_zero(&self->closure.V, -1.0, at->x, result);
    }
    for (const Callee *callee = stack->called; callee < stack->called + stack->called_count; callee++)
        callee_f(callee, AT(at->t, at->x, self->u), result);
    model_add_linear_part(model, at, rate, result);
}

int connected_jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values)
{
    ConnectedModel *self = (ConnectedModel *)model;
    vector_copy(sparse_count(&model->pencil), model->pencil.value, values);
    if (!model->whole)
        return 0;
    find_ports(self, at);
    const int evaluations = stack_linearize(&self->stack, AT(at->t, at->x, self->u), size);
    closure_update(&self->closure, self->work);
    const Sparse *jacobian = closure_jacobian(&self->closure);
    for (int k = 0; k < sparse_count(jacobian); k++)
        values[self->slot[k]] += jacobian->value[k];
    for (int j = 0; j < self->ensemble.ports; j++) {
        const int variable = self->ensemble.variable[j];
        if (variable >= 0)
            values[sparse_find(&model->pencil, variable, variable)] += 1.0;
    }
    return evaluations;
}

/* Each form is semidefinite only to the digits that it was given with. Unlike fmax, this keeps NaN. */
static double semidefinite(double value)
{
    return value < 0.0 ? 0.0 : value;
}

PhdaeEnergy connected_energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    ConnectedModel *self = (ConnectedModel *)model;
    const Stack *stack = &self->stack;
    const int n = model->n, ports = self->ensemble.ports;
    double *slope = gradient ? gradient : self->work;
    sparse_product_assign(&self->products.Q, at->x, self->effort);
    model_apply_effort(model, self->effort, slope, y);
    PhdaeEnergy energy = {semidefinite(0.5 * vector_dot(n, slope, at->x)), 0.0};
    sparse_product_assign(&self->products.R, self->effort, self->work);
    double loss = vector_dot(n, self->effort, self->work);
    if (self->follows_u || model->whole) {
        find_ports(self, at);
        loss += linear_terms_port_loss(&stack->terms, self->effort, self->u);
    } else {
        sparse_product_assign(&self->products.C, at->x, self->y);
    }
    if (sparse_count(&self->resistance) > 0) {
        sparse_product_assign(&self->products.resistance, self->y, self->work);
        loss += vector_dot(ports, self->y, self->work);
    }
    energy.dissipation = semidefinite(loss);
    for (const Callee *callee = stack->called; callee < stack->called + stack->called_count; callee++) {
        const EnsembleMember *member = &callee->member;
        const PhdaePoint point = callee_point(callee, AT(at->t, at->x, self->u));
        const PhdaeEnergy own = member->model->kernels->energy(member->model, &point,
                                                               gradient ? gradient + member->state : NULL, self->work);
        energy.stored += own.stored;
        energy.dissipation += own.dissipation;
    }
    sparse_apply_transpose(&self->ensemble.wiring.G, self->y, y);
    return energy;
}
