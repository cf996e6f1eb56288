/* A model in the time s = -t. f changes its sign, and so do y and K, which keeps the power balance true. */
#include "phdae/evaluate.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/model.h"

typedef struct Reversal {
    PhdaeModel *model;
    double unused_outputs[];
} Reversal;

static void right_hand_side(const PhdaePoint *at, double *f)
{
    PhdaeModel *model = ((const Reversal *)at->data)->model;
    phdae_model_f(model, -at->t, at->x, at->u, f);
    vector_scale(model->n, -1.0, f, f);
}

static void jacobian(const PhdaePoint *at, double *values)
{
    PhdaeModel *model = ((const Reversal *)at->data)->model;
    phdae_model_jacobian(model, -at->t, at->x, at->u, values);
    vector_scale(sparse_count(&model->pencil), -1.0, values, values);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    PhdaeModel *model = ((const Reversal *)at->data)->model;
    const PhdaeEnergy energy = phdae_model_energy(model, -at->t, at->x, at->u, gradient, y);
    vector_scale(model->ports, -1.0, y, y);
    return (PhdaeEnergy){energy.stored, -energy.dissipation};
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    return power_balance(at, gradient, ((Reversal *)at->data)->unused_outputs).stored;
}

static void input(void *data, double t, double *u)
{
    input_value(((const Reversal *)data)->model->input, -t, SIDE_BEFORE, u);
}

/* Times that repeat must stay in [0, period), so a 0 stays first. */
static const double *reverse_times(const double *times, size_t count, double period, double *reversed)
{
    const size_t kept = period > 0.0 && count > 0 && times[0] == 0.0;
    for (size_t k = 0; k < count; k++)
        reversed[k] = k < kept ? 0.0 : period - times[count - 1 + kept - k];
    return reversed;
}

/* Takes over `self`. `entries` has room for the pattern twice, and `times` for the corners and the jumps. */
static PhdaeStatus create(Reversal *self, PhdaeEntry *entries, double *times, PhdaeModel **reversed,
                          PhdaeMessage *message)
{
    const PhdaeModel *model = self->model;
    const PhdaeInput *own = model->input;
    const size_t places = phdae_model_pattern(model, entries);
    size_t masses = 0;
    for (size_t k = 0; k < places; k++)
        if (entries[k].value != 0.0)
            entries[places + masses++] = entries[k];
    const PhdaeInputSpec reversed_input = {
        .size = sizeof reversed_input,
        .value = input,
        .data = self,
        .corners = reverse_times(own->corners, own->corner_count, own->period, times),
        .corner_count = own->corner_count,
        .jumps = reverse_times(own->jumps, own->jump_count, own->period, times + own->corner_count),
        .jump_count = own->jump_count,
        .period = own->period};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = model->n,
                                 .ports = model->ports,
                                 .E = {entries + places, masses > 0 ? masses : 1}, /* none would mean the identity */
                                 .f = right_hand_side,
                                 .f_pattern = {entries, places},
                                 .f_jacobian =
                                     model->differenced && sparse_count(&model->g_pattern) > 0 ? NULL : jacobian,
                                 .hamiltonian = model->energy == ENERGY_STORED ? hamiltonian : NULL,
                                 .power_balance = model->energy > ENERGY_STORED ? power_balance : NULL,
                                 .x0 = model->x0,
                                 .input = &reversed_input,
                                 .nominal = model->nominal,
                                 .interpreted = model->interpreted,
                                 .data = self,
                                 .destroy = free};
    TRY(phdae_model_create(&spec, reversed, message));
    (*reversed)->input->features_known = own->features_known;
    return PHDAE_OK;
}

PhdaeStatus phdae_model_reverse(PhdaeModel *model, PhdaeModel **reversed, PhdaeMessage *message)
{
    if (!model || !reversed)
        return FAIL(message, PHDAE_BAD_INPUT, "the model, or the place for the reversed one, is NULL");
    *reversed = NULL;
    Reversal *self = malloc(sizeof *self + (size_t)model->ports * sizeof(double));
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, 2 * phdae_model_pattern(model, NULL) + 1);
    double *times = ALLOCATE(double, model->input->corner_count + model->input->jump_count);
    PhdaeStatus status = PHDAE_OK;
    if (self && entries && times) {
        self->model = model;
        status = create(self, entries, times, reversed, message);
    } else {
        free(self);
        status = OUT_OF_MEMORY(message);
    }
    free(entries);
    free(times);
    return status;
}
