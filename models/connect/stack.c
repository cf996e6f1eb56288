#include "models/connect/stack.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/matrix_builder.h"
#include "models/structure/matrix_tools.h"

typedef enum Extent { STATES, PORTS } Extent;

/* One block-diagonal matrix: the extent of its rows and columns, and each member's block, which may be NULL. */
typedef struct Diagonal {
    Extent rows, columns;
    const Sparse *(*block)(const PhdaeModel *model);
    Sparse *result;
} Diagonal;

static const Sparse *E_of(const PhdaeModel *model)
{
    return &model->E;
}

static const Sparse *A_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &model->A : NULL;
}

static const Sparse *B_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &model->B : NULL;
}

static const Sparse *R_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &linear_model_terms(model)->R : NULL;
}

static const Sparse *P_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &linear_model_terms(model)->P : NULL;
}

static const Sparse *S_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &linear_model_terms(model)->S : NULL;
}

static const Sparse *N_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &linear_model_terms(model)->N : NULL;
}

static const Sparse *errors_of(const PhdaeModel *model)
{
    return linear_model_terms(model) ? &linear_model_terms(model)->A_errors : NULL;
}

static PhdaeStatus stack_diagonal(const Ensemble *ensemble, Diagonal diagonal, PhdaeMessage *message)
{
    PhdaeMatrixBuilder builder = {0};
    for (const EnsembleMember *member = ensemble->members; member < ensemble->members + ensemble->count; member++) {
        const int first[] = {[STATES] = member->state, [PORTS] = member->port};
        const Sparse *block = diagonal.block(member->model);
        if (block)
            matrix_add_block(&builder, first[diagonal.rows], first[diagonal.columns], block);
    }
    const int size[] = {[STATES] = ensemble->n, [PORTS] = ensemble->ports};
    return matrix_finish(&builder, size[diagonal.rows], size[diagonal.columns], diagonal.result, message);
}

static PhdaeStatus stack_Q(const Ensemble *ensemble, Sparse *Q, PhdaeMessage *message)
{
    PhdaeMatrixBuilder builder = {0};
    for (const EnsembleMember *member = ensemble->members; member < ensemble->members + ensemble->count; member++) {
        const LinearTerms *terms = linear_model_terms(member->model);
        if (terms)
            matrix_add_block(&builder, member->state, member->state, &terms->Q);
        for (int i = member->state; terms && !terms->Q.start && i < member->state + member->model->n; i++)
            phdae_matrix_add(&builder, i, i, 1.0);
    }
    return matrix_finish(&builder, ensemble->n, ensemble->n, Q, message);
}

static PhdaeStatus stack_linear_members(const Ensemble *ensemble, Stack *self, PhdaeMessage *message)
{
    StateSpace *linear = &self->linear;
    LinearTerms *terms = &self->terms;
    const Diagonal diagonals[] = {{STATES, STATES, A_of, &linear->A},
                                  {STATES, PORTS, B_of, &linear->B},
                                  {PORTS, PORTS, N_of, &linear->D},
                                  {STATES, STATES, R_of, &terms->R},
                                  {STATES, PORTS, P_of, &terms->P},
                                  {PORTS, PORTS, S_of, &terms->S},
                                  {STATES, STATES, errors_of, &terms->A_errors}};
    for (size_t k = 0; k < COUNT_OF(diagonals); k++)
        TRY(stack_diagonal(ensemble, diagonals[k], message));
    TRY(stack_Q(ensemble, &terms->Q, message));
    TRY(matrix_accumulate(&linear->D, 1.0, &terms->S, message));
    sparse_drop_zeros(&linear->D);
    Sparse sum; /* B + P, since a model's B stands for B - P */
    TRY(sparse_add(1.0, &linear->B, 2.0, &terms->P, &sum, message));
    sparse_drop_zeros(&sum);
    const PhdaeStatus status = matrix_inner(&sum, &terms->Q, &linear->C, message);
    sparse_free(&sum);
    return status;
}

static PhdaeStatus list_called_members(const Ensemble *ensemble, Stack *self, PhdaeMessage *message)
{
    int count = 0;
    for (int k = 0; k < ensemble->count; k++)
        count += !linear_model_terms(ensemble->members[k].model);
    self->called = ALLOCATE(Callee, count);
    self->dependence = calloc((size_t)count + 1, sizeof *self->dependence);
    if (!self->called || !self->dependence)
        return OUT_OF_MEMORY(message);
    for (const EnsembleMember *member = ensemble->members; member < ensemble->members + ensemble->count; member++) {
        if (linear_model_terms(member->model))
            continue;
        Dependence *dependence = self->dependence[self->called_count];
        self->called[self->called_count++] = callee_of(*member);
        for (int kind = 0; kind < DEPENDENCE_KINDS; kind++)
            TRY(dependence_create(member->model, (DependenceKind)kind, &dependence[kind], message));
    }
    return PHDAE_OK;
}

/* No two members share a column, so each block's values lie together, in their own order. */
static PhdaeStatus stack_slopes(Stack *self, PhdaeMessage *message)
{
    const Sparse *const linear[] = {&self->linear.A, &self->linear.B, &self->linear.C, &self->linear.D};
    Sparse *const slopes[] = {&self->slopes.A, &self->slopes.B, &self->slopes.C, &self->slopes.D};
    for (size_t k = 0; k < COUNT_OF(slopes); k++) {
        PhdaeMatrixBuilder builder = {0};
        matrix_add_block(&builder, 0, 0, linear[k]);
        for (int i = 0; i < self->called_count; i++) {
            const EnsembleMember member = self->called[i].member;
            const Dependence *dependence = self->dependence[i];
            const Sparse *const blocks[] = {&member.model->pencil,
                                            member.model->whole ? &dependence[F_ON_U].pattern : &member.model->B,
                                            &dependence[Y_ON_X].pattern, &dependence[Y_ON_U].pattern};
            matrix_add_block(&builder, k < 2 ? member.state : member.port, k % 2 ? member.port : member.state,
                             blocks[k]);
        }
        TRY(matrix_finish(&builder, linear[k]->rows, linear[k]->columns, slopes[k], message));
    }
    return PHDAE_OK;
}

typedef struct PortUse {
    bool driven; /* K feeds this input */
    bool looped; /* this output follows such an input at once */
    int reads;   /* the states that this output depends on */
} PortUse;

/* An output that K passes on is substituted into the inputs, unless it may be part of an algebraic loop, or that would
 * join many states to many. */
static PhdaeStatus choose_variables(Ensemble *ensemble, const StateSpace *slopes, PhdaeMessage *message)
{
    const Sparse *K = &ensemble->wiring.K, *B = &slopes->B, *D = &slopes->D;
    PortUse *port = ALLOCATE(PortUse, ensemble->ports);
    if (!port)
        return OUT_OF_MEMORY(message);
    for (int k = 0; k < sparse_count(K); k++)
        port[K->row[k]].driven = true;
    for (int k = 0; k < sparse_count(&slopes->C); k++)
        port[slopes->C.row[k]].reads++;
    for (int j = 0; j < ensemble->ports; j++)
        for (int k = D->start[j]; k < D->start[j + 1]; k++)
            port[D->row[k]].looped |= port[j].driven;
    for (int j = 0; j < ensemble->ports; j++) {
        double reaches = 0.0;
        for (int k = K->start[j]; k < K->start[j + 1]; k++)
            reaches += B->start[K->row[k] + 1] - B->start[K->row[k]];
        const bool passed_on = K->start[j] < K->start[j + 1];
        if (ensemble->variable[j] < 0 && passed_on && (port[j].looped || ensemble_fills_in(reaches, port[j].reads)))
            ensemble->variable[j] = ensemble->n++;
    }
    free(port);
    return PHDAE_OK;
}

static void state_space_free(StateSpace *space)
{
    sparse_free(&space->A);
    sparse_free(&space->B);
    sparse_free(&space->C);
    sparse_free(&space->D);
}

static void free_matrices(Stack *self)
{
    state_space_free(&self->linear);
    state_space_free(&self->slopes);
    linear_terms_free(&self->terms);
}

static PhdaeStatus stack_matrices(const Ensemble *ensemble, Stack *self, PhdaeMessage *message)
{
    free_matrices(self);
    TRY(stack_linear_members(ensemble, self, message));
    return stack_slopes(self, message);
}

PhdaeStatus stack_create(Ensemble *ensemble, Stack *stack, Sparse *E, PhdaeMessage *message)
{
    const int n = ensemble->n;
    TRY(list_called_members(ensemble, stack, message));
    TRY(stack_matrices(ensemble, stack, message));
    TRY(choose_variables(ensemble, &stack->slopes, message));
    if (ensemble->n > n)
        TRY(stack_matrices(ensemble, stack, message));
    return stack_diagonal(ensemble, (Diagonal){STATES, STATES, E_of, E}, message);
}

void stack_free(Stack *stack)
{
    for (int k = 0; k < stack->called_count; k++)
        for (int kind = 0; kind < DEPENDENCE_KINDS; kind++)
            dependence_free(&stack->dependence[k][kind]);
    free(stack->called);
    free(stack->dependence);
    free_matrices(stack);
}

static double *values_from(const Sparse *matrix, int column)
{
    return matrix->value + matrix->start[column];
}

int stack_linearize(Stack *stack, const PhdaePoint *at, const double *size)
{
    const StateSpace *slopes = &stack->slopes;
    int most = 0;
    for (int k = 0; k < stack->called_count; k++) {
        const EnsembleMember member = stack->called[k].member;
        const PhdaePoint point = callee_point(&stack->called[k], at);
        const double *own_size = size ? size + member.state : NULL;
        double *const values[] = {[F_ON_U] = values_from(&slopes->B, member.port),
                                  [Y_ON_X] = values_from(&slopes->C, member.state),
                                  [Y_ON_U] = values_from(&slopes->D, member.port)};
        int evaluations =
            member.model->kernels->jacobian(member.model, &point, own_size, values_from(&slopes->A, member.state));
        for (int kind = 0; kind < DEPENDENCE_KINDS; kind++)
            evaluations += dependence_slopes(&stack->dependence[k][kind], &point, own_size, values[kind]);
        most = evaluations > most ? evaluations : most;
    }
    return most;
}
