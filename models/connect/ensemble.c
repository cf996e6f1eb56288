#include "models/connect/ensemble.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/matrix_builder.h"

/* Two ports that each fan out to many members would give K a full block, so their parts stay whole. */
static PhdaeStatus keep_wide_parts_whole(const PhdaeConnection *connection, const Sparse *K, const Ensemble **inner,
                                         PhdaeMessage *message)
{
    struct {
        size_t part;
        int width;
    } *port = calloc((size_t)K->columns + 1, sizeof *port);
    if (!port)
        return OUT_OF_MEMORY(message);
    for (size_t k = 0, p = 0; k < connection->part_count; k++)
        for (int j = 0; j < connection->parts[k]->ports; j++, p++) {
            port[p].part = k;
            port[p].width = inner[k] ? inner[k]->wiring.G.start[j + 1] - inner[k]->wiring.G.start[j] : 1;
        }
    for (int j = 0; j < K->columns; j++)
        for (int k = K->start[j]; k < K->start[j + 1]; k++)
            if (ensemble_fills_in(port[K->row[k]].width, port[j].width))
                inner[port[j].part] = inner[port[K->row[k]].part] = NULL;
    free(port);
    return PHDAE_OK;
}

/* The wiring within the parts, with the parts' own ports as its input. */
typedef struct InnerWiring {
    PhdaeMatrixBuilder K, G, C;
    int ports;
} InnerWiring;

static void add_member(Ensemble *self, EnsembleMember member)
{
    member.model->holders++;
    self->members[self->count++] = member;
}

static void add_part(Ensemble *self, PhdaeModel *part, const Ensemble *inner, InnerWiring *within)
{
    const int state = self->n, port = self->ports;
    if (inner) {
        for (const EnsembleMember *member = inner->members; member < inner->members + inner->count; member++)
            add_member(self, (EnsembleMember){member->model, state + member->state, port + member->port});
        for (int j = 0; j < inner->ports; j++)
            self->variable[self->ports++] = inner->variable[j] < 0 ? -1 : state + inner->variable[j];
        matrix_add_block(&within->K, port, port, &inner->wiring.K);
        matrix_add_block(&within->G, port, within->ports, &inner->wiring.G);
        matrix_add_block(&within->C, port, state, &inner->wiring.C);
    } else {
        add_member(self, (EnsembleMember){part, state, port});
        for (int j = 0; j < part->ports; j++) {
            phdae_matrix_add(&within->G, port + j, within->ports + j, 1.0);
            self->variable[self->ports++] = -1;
        }
    }
    self->n += part->n;
    within->ports += part->ports;
}

/* With F for the fan-out from the parts' ports to the members':  K += F K F^T,  G = F G,  and C gains F C. */
static PhdaeStatus compose(Ensemble *self, InnerWiring *within, const Sparse *F, const Wiring *outer,
                           PhdaeMessage *message)
{
    Sparse transposed = {0}, half = {0}, K = {0}, C = {0};
    PhdaeStatus status = sparse_transpose(F, &transposed, message);
    if (status == PHDAE_OK)
        status = sparse_multiply(F, &outer->K, &half, message);
    if (status == PHDAE_OK)
        status = sparse_multiply(&half, &transposed, &K, message);
    if (status == PHDAE_OK)
        status = sparse_multiply(F, &outer->C, &C, message);
    matrix_add_block(&within->K, 0, 0, &K);
    matrix_add_block(&within->C, 0, self->n, &C);
    self->n += C.columns;
    Sparse *const used[] = {&transposed, &half, &K, &C};
    for (size_t k = 0; k < COUNT_OF(used); k++)
        sparse_free(used[k]);
    TRY(status);
    TRY(matrix_finish(&within->K, self->ports, self->ports, &self->wiring.K, message));
    TRY(matrix_finish(&within->C, self->ports, self->n, &self->wiring.C, message));
    sparse_drop_zeros(&self->wiring.K);
    return sparse_multiply(F, &outer->G, &self->wiring.G, message);
}

static PhdaeStatus gather(const PhdaeConnection *connection, const Ensemble *const *inner, const Wiring *outer,
                          Ensemble *self, PhdaeMessage *message)
{
    size_t members = 0, ports = 0;
    for (size_t k = 0; k < connection->part_count; k++) {
        members += inner[k] ? (size_t)inner[k]->count : 1;
        ports += (size_t)(inner[k] ? inner[k]->ports : connection->parts[k]->ports);
    }
    self->members = ALLOCATE(EnsembleMember, members);
    self->variable = ALLOCATE(int, ports);
    if (!self->members || !self->variable)
        return OUT_OF_MEMORY(message);
    InnerWiring within = {0};
    for (size_t k = 0; k < connection->part_count; k++)
        add_part(self, connection->parts[k], inner[k], &within);
    Sparse fan_out;
    PhdaeStatus status = matrix_finish(&within.G, self->ports, within.ports, &fan_out, message);
    if (status == PHDAE_OK)
        status = compose(self, &within, &fan_out, outer, message);
    sparse_free(&fan_out);
    phdae_matrix_free(&within.K);
    phdae_matrix_free(&within.C);
    return status;
}

PhdaeStatus ensemble_create(const PhdaeConnection *connection, const Ensemble **inner, Ensemble *ensemble,
                            PhdaeMessage *message)
{
    Wiring outer = {0};
    PhdaeStatus status = wiring_import(connection, &outer, message);
    if (status == PHDAE_OK)
        status = keep_wide_parts_whole(connection, &outer.K, inner, message);
    if (status == PHDAE_OK)
        status = gather(connection, inner, &outer, ensemble, message);
    wiring_free(&outer);
    return status;
}

void ensemble_free(Ensemble *ensemble)
{
    for (int k = 0; k < ensemble->count; k++)
        phdae_model_destroy(ensemble->members[k].model);
    free(ensemble->members);
    free(ensemble->variable);
    wiring_free(&ensemble->wiring);
}
