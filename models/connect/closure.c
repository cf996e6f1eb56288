#include "models/connect/closure.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/matrix_builder.h"
#include "models/structure/matrix_tools.h"

/* The derivatives by one argument while the ports are still open. */
typedef struct OpenSlopes {
    const Sparse *minus_f, *y, *u;
} OpenSlopes;

/* The outputs that K passes on do not follow the inputs that it drives, so one round settles u. */
static PhdaeStatus chain_rule_create(const Closure *self, const StateSpace *slopes, OpenSlopes open, ChainRule *rule,
                                     PhdaeMessage *message)
{
    ChainLink *link = rule->link;
    const Sparse *first_y = &link[0].result, *u = &link[1].result, *y = &link[2].result, *minus_f = &link[3].result;
    link[0] = (ChainLink){open.y, 1.0, &slopes->D, open.u, {0}};
    link[1] = (ChainLink){open.u, 1.0, &self->K, first_y, {0}};
    link[2] = (ChainLink){open.y, 1.0, &slopes->D, u, {0}};
    link[3] = (ChainLink){open.minus_f, -1.0, &slopes->B, u, {0}};
    link[4] = (ChainLink){minus_f, -1.0, &self->T, y, {0}};
    for (; link < rule->link + CHAIN_LINKS; link++) {
        Sparse product;
        TRY(sparse_multiply(link->left, link->right, &product, message));
        const PhdaeStatus status = sparse_add(1.0, link->base, link->scale, &product, &link->result, message);
        sparse_free(&product);
        TRY(status);
    }
    return PHDAE_OK;
}

static void chain_rule_free(ChainRule *rule)
{
    for (int k = 0; k < CHAIN_LINKS; k++)
        sparse_free(&rule->link[k].result);
}

static void add_column(const Sparse *matrix, int column, double scale, double *sum)
{
    for (int k = matrix->start[column]; k < matrix->start[column + 1]; k++)
        sum[matrix->row[k]] += scale * matrix->value[k];
}

static void update_link(ChainLink *link, double *work)
{
    const Sparse *right = link->right;
    Sparse *result = &link->result;
    for (int j = 0; j < result->columns; j++) {
        for (int k = result->start[j]; k < result->start[j + 1]; k++)
            work[result->row[k]] = 0.0;
        add_column(link->base, j, 1.0, work);
        for (int k = right->start[j]; k < right->start[j + 1]; k++)
            add_column(link->left, right->row[k], link->scale * right->value[k], work);
        for (int k = result->start[j]; k < result->start[j + 1]; k++)
            result->value[k] = work[result->row[k]];
    }
}

void closure_update(Closure *closure, double *work)
{
    for (int k = 0; k < CHAIN_LINKS; k++)
        update_link(&closure->by_state.link[k], work);
}

static PhdaeStatus split_wiring(const Ensemble *ensemble, Closure *self, PhdaeMessage *message)
{
    const Sparse *K = &ensemble->wiring.K, *C = &ensemble->wiring.C;
    const int n = ensemble->n, ports = ensemble->ports;
    PhdaeMatrixBuilder L = {0}, rest = {0}, T = {0}, V = {0};
    matrix_add_block(&L, 0, 0, C);
    for (int j = 0; j < C->columns; j++)
        for (int k = C->start[j]; k < C->start[j + 1]; k++)
            phdae_matrix_add(&T, j, C->row[k], -C->value[k]);
    for (int j = 0; j < ports; j++) {
        const int variable = ensemble->variable[j];
        for (int k = K->start[j]; k < K->start[j + 1]; k++)
            phdae_matrix_add(variable < 0 ? &rest : &L, K->row[k], variable < 0 ? j : variable, K->value[k]);
        if (variable >= 0) {
            phdae_matrix_add(&T, variable, j, 1.0);
            phdae_matrix_add(&V, variable, variable, 1.0);
        }
    }
    const PhdaeStatus statuses[] = {
        matrix_finish(&L, ports, n, &self->L, message), matrix_finish(&rest, ports, ports, &self->K, message),
        matrix_finish(&T, n, ports, &self->T, message), matrix_finish(&V, n, n, &self->V, message)};
    for (size_t k = 0; k < COUNT_OF(statuses); k++)
        TRY(statuses[k]);
    return PHDAE_OK;
}

PhdaeStatus closure_create(const Ensemble *ensemble, const StateSpace *slopes, Closure *closure, PhdaeMessage *message)
{
    TRY(split_wiring(ensemble, closure, message));
    return chain_rule_create(closure, slopes, (OpenSlopes){&slopes->A, &slopes->C, &closure->L}, &closure->by_state,
                             message);
}

PhdaeStatus closure_input_matrix(const Closure *closure, const StateSpace *slopes, const Sparse *G, Sparse *B,
                                 PhdaeMessage *message)
{
    Sparse no_f = {0}, no_y = {0};
    ChainRule rule = {0};
    PhdaeStatus status = sparse_create(slopes->A.rows, G->columns, 0, &no_f, message);
    if (status == PHDAE_OK)
        status = sparse_create(G->rows, G->columns, 0, &no_y, message);
    if (status == PHDAE_OK)
        status = chain_rule_create(closure, slopes, (OpenSlopes){&no_f, &no_y, G}, &rule, message);
    if (status == PHDAE_OK)
        status = sparse_add(-1.0, &rule.link[CHAIN_LINKS - 1].result, 0.0, &no_f, B, message);
    chain_rule_free(&rule);
    sparse_free(&no_f);
    sparse_free(&no_y);
    return status;
}

/* The same chain rule, on magnitudes whose signs make every term add. */
PhdaeStatus closure_terms(const Closure *closure, const StateSpace *slopes, Sparse *terms, PhdaeMessage *message)
{
    Closure joints = {0};
    StateSpace sizes = {0};
    const Sparse *const given[] = {&slopes->B, &closure->T, &slopes->A, &slopes->C,
                                   &slopes->D, &closure->L, &closure->K};
    Sparse *const made[] = {&sizes.B, &joints.T, &sizes.A, &sizes.C, &sizes.D, &joints.L, &joints.K};
    PhdaeStatus status = PHDAE_OK;
    for (size_t k = 0; k < COUNT_OF(made) && status == PHDAE_OK; k++)
        status = matrix_magnitudes(given[k], made[k], message);
    if (status == PHDAE_OK) {
        vector_scale(sparse_count(&sizes.B), -1.0, sizes.B.value, sizes.B.value);
        vector_scale(sparse_count(&joints.T), -1.0, joints.T.value, joints.T.value);
        status =
            chain_rule_create(&joints, &sizes, (OpenSlopes){&sizes.A, &sizes.C, &joints.L}, &joints.by_state, message);
    }
    if (status == PHDAE_OK)
        status = matrix_copy(closure_jacobian(&joints), terms, message);
    for (size_t k = 0; k < COUNT_OF(made); k++)
        sparse_free(made[k]);
    chain_rule_free(&joints.by_state);
    return status;
}

void closure_free(Closure *closure)
{
    sparse_free(&closure->L);
    sparse_free(&closure->K);
    sparse_free(&closure->T);
    sparse_free(&closure->V);
    chain_rule_free(&closure->by_state);
}
