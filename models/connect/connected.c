/* Making a connected model. */
#include "models/connect/connected.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/explicit_constraint.h"
#include "models/structure/index.h"
#include "models/structure/precision.h"

#include <math.h>

static void release(PhdaeModel *model)
{
    ConnectedModel *self = (ConnectedModel *)model;
    SparseProduct *const products[] = {&self->products.A,         &self->products.B, &self->products.C,
                                       &self->products.Q,         &self->products.R, &self->products.K,
                                       &self->products.resistance};
    for (size_t k = 0; k < COUNT_OF(products); k++)
        sparse_product_free(products[k]);
    double *const vectors[] = {self->u, self->y, self->open_u, self->passed_y, self->effort, self->work};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        free(vectors[k]);
    free(self->slot);
    free(model->derived);
    sparse_free(&self->resistance);
    closure_free(&self->closure);
    stack_free(&self->stack);
    ensemble_free(&self->ensemble);
}

static const ModelKernels kernels = {
    .residual = connected_residual, .jacobian = connected_jacobian, .energy = connected_energy, .release = release};

bool connected_has_differenced_ports(const PhdaeModel *model)
{
    return model->kernels == &kernels && model->whole;
}

/* A plugin's model is not taken apart, since the code of its members is unloaded with it. */
static PhdaeStatus find_ensemble(const PhdaeConnection *connection, Ensemble *ensemble, PhdaeMessage *message)
{
    const Ensemble **inner = calloc(connection->part_count + 1, sizeof(const Ensemble *));
    if (!inner)
        return OUT_OF_MEMORY(message);
    for (size_t k = 0; connection->parts && k < connection->part_count; k++)
        if (connection->parts[k] && connection->parts[k]->kernels == &kernels && !connection->parts[k]->plugin)
            inner[k] = &((const ConnectedModel *)connection->parts[k])->ensemble;
    const PhdaeStatus status = ensemble_create(connection, inner, ensemble, message);
    free((void *)inner);
    return status;
}

static void describe(ConnectedModel *self)
{
    PhdaeModel *model = &self->base;
    const Stack *stack = &self->stack;
    model->n = self->ensemble.n;
    model->ports = self->ensemble.wiring.G.columns;
    model->energy = ENERGY_PORTS;
    model->whole = stack->called_count > 0;
    self->follows_u = sparse_count(&stack->linear.D) + sparse_count(&stack->terms.P) > 0;
    for (int k = 0; k < stack->called_count; k++) {
        const PhdaeModel *part = stack->called[k].member.model;
        model->differenced |= part->differenced && sparse_count(&part->g_pattern) > 0;
        model->interpreted |= part->interpreted;
        self->follows_u |= stack->called[k].follows_u;
    }
}

/* Typical sizes serve only if every variable has one. */
static PhdaeStatus inherit_defaults(const PhdaeConnection *connection, PhdaeModel *model, PhdaeMessage *message)
{
    double **const vectors[] = {&model->x0, &model->nominal};
    model->derived = ALLOCATE(bool, model->n);
    if (!model->derived || !vector_create_all(model->n, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    int first = 0, sized = 0;
    for (size_t k = 0; k < connection->part_count; k++) {
        const PhdaeModel *part = connection->parts[k];
        const double *x0 = connection->x0 ? connection->x0 + first : part->x0;
        if (!vector_is_finite(part->n, x0))
            return FAIL(message, PHDAE_BAD_INPUT, "x0 is not finite in the states of parts[%zu]", k);
        vector_copy(part->n, x0, model->x0 + first);
        for (int i = 0; part->nominal && i < part->n; i++, sized++)
            model->nominal[first + i] = part->nominal[i];
        for (int i = 0; part->derived && i < part->n; i++)
            model->derived[first + i] = part->derived[i];
        model->t_end = fmax(model->t_end, part->t_end);
        first += part->n;
    }
    for (int i = first; i < model->n; i++)
        model->derived[i] = true;
    if (sized < model->n) {
        free(model->nominal);
        model->nominal = NULL;
    }
    return phdae_input_create(model->ports, &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec)}, &model->input, message);
}

static PhdaeStatus make_matrices(ConnectedModel *self, PhdaeMessage *message)
{
    PhdaeModel *model = &self->base;
    const int n = model->n;
    TRY(sparse_create(n, n, 0, model->whole ? &model->A : &model->g_pattern, message));
    TRY(sparse_add(1.0, closure_jacobian(&self->closure), 1.0, &self->closure.V,
                   model->whole ? &model->g_pattern : &model->A, message));
    if (model->whole)
        return sparse_create(n, model->ports, 0, &model->B, message);
    TRY(closure_input_matrix(&self->closure, &self->stack.slopes, &self->ensemble.wiring.G, &model->B, message));
    sparse_drop_zeros(&model->B);
    if (!vector_is_finite(sparse_count(&model->A), model->A.value) ||
        !vector_is_finite(sparse_count(&model->B), model->B.value))
        return FAIL(message, PHDAE_BAD_INPUT, "the entries of the connected model's matrices overflow");
    return PHDAE_OK;
}

static PhdaeStatus prepare_kernels(ConnectedModel *self, PhdaeMessage *message)
{
    const Stack *stack = &self->stack;
    TRY(wiring_resistance(&self->ensemble.wiring.K, &self->resistance, message));
    sparse_drop_zeros(&self->resistance);
    TRY(sparse_product_create(&self->resistance, false, &self->products.resistance, message));
    TRY(sparse_product_create(&stack->linear.C, false, &self->products.C, message));
    TRY(sparse_product_create(&stack->terms.Q, false, &self->products.Q, message));
    TRY(sparse_product_create(&stack->terms.R, false, &self->products.R, message));
    TRY(sparse_product_create(&self->closure.K, false, &self->products.K, message));
    double **const of_ports[] = {&self->u, &self->y, &self->open_u, &self->passed_y};
    self->effort = vector_create(self->base.n);
    self->work = vector_create(self->base.n + self->ensemble.ports);
    return vector_create_all(self->ensemble.ports, COUNT_OF(of_ports), of_ports) && self->effort && self->work
               ? PHDAE_OK
               : OUT_OF_MEMORY(message);
}

static PhdaeStatus prepare_for_calls(ConnectedModel *self, PhdaeMessage *message)
{
    const Sparse *jacobian = closure_jacobian(&self->closure);
    self->slot = ALLOCATE(int, sparse_count(jacobian));
    if (!self->slot)
        return OUT_OF_MEMORY(message);
    for (int j = 0; j < jacobian->columns; j++)
        for (int k = jacobian->start[j]; k < jacobian->start[j + 1]; k++)
            self->slot[k] = sparse_find(&self->base.pencil, jacobian->row[k], j);
    TRY(sparse_product_create(&self->stack.linear.A, false, &self->products.A, message));
    TRY(sparse_product_create(&self->stack.linear.B, false, &self->products.B, message));
    return model_add_explicit_form(&self->base, message);
}

/* An entry of A may be no more than what failed to cancel, within a part or between them. */
static PhdaeStatus settle_linear_index(ConnectedModel *self, PhdaeMessage *message)
{
    PhdaeModel *model = &self->base;
    Sparse terms, errors;
    TRY(closure_terms(&self->closure, &self->stack.slopes, &terms, message));
    PhdaeStatus status = sparse_add(PRECISION_ROUNDING, &terms, 1.0, &self->stack.terms.A_errors, &errors, message);
    if (status == PHDAE_OK)
        status = index_settle(&model->E, &model->structure, &model->A, &errors, message);
    sparse_free(&terms);
    sparse_free(&errors);
    return status;
}

/* A refusal of the index names variables, so say whose they are. */
static void append_layout(const PhdaeConnection *connection, PhdaeMessage *message)
{
    const size_t most_listed = 6;
    int last = 0;
    message_append(message, ". In the connected model");
    for (size_t k = 0; k < connection->part_count; k++) {
        last += connection->parts[k]->n;
        if (k < most_listed || k + 1 == connection->part_count)
            message_append(message, ", parts[%zu] ends at x(%d)", k, last);
    }
    message_append(message, ", and the ties and loops follow; look for a tie that is repeated, or a loop of "
                            "feed-through without resistance");
}

static PhdaeStatus build(ConnectedModel *self, const PhdaeConnection *connection, PhdaeMessage *message)
{
    PhdaeModel *model = &self->base;
    TRY(find_ensemble(connection, &self->ensemble, message));
    TRY(stack_create(&self->ensemble, &self->stack, &model->E, message));
    TRY(closure_create(&self->ensemble, &self->stack.slopes, &self->closure, message));
    describe(self);
    TRY(inherit_defaults(connection, model, message));
    TRY(make_matrices(self, message));
    TRY(prepare_kernels(self, message));
    PhdaeStatus status = model_finish(model, message);
    if (status == PHDAE_OK && !model->whole && model->structure.algebraic > 0)
        status = settle_linear_index(self, message);
    if (status == PHDAE_BAD_MODEL)
        append_layout(connection, message);
    TRY(status);
    return model->whole ? prepare_for_calls(self, message) : PHDAE_OK;
}

PhdaeStatus phdae_model_connect(const PhdaeConnection *connection, PhdaeModel **model, PhdaeMessage *message)
{
    if (!model)
        return FAIL(message, PHDAE_BAD_INPUT, "the place for the model is NULL");
    *model = NULL;
    PhdaeConnection ours;
    TRY(memory_import(&ours, sizeof ours, SIZE_THROUGH(PhdaeConnection, x0), connection, "PhdaeConnection", message));
    ConnectedModel *self = ALLOCATE(ConnectedModel, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->base.kernels = &kernels;
    const PhdaeStatus status = build(self, &ours, message);
    if (status == PHDAE_OK)
        *model = &self->base;
    else
        phdae_model_destroy(&self->base);
    return status;
}
