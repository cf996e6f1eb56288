/* Builds the chain: its parameters, matrices and start. */
#include "models/chain/chain.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/builtin.h"
#include "models/parameters.h"

enum { MOST_MASSES = 25000000, MOST_LINK_ENTRIES = 12 };

/* What the model, and the hungriest method on it, take together. */
static const double bytes_per_mass = 2000.0;

/* Writes the entries that link i adds to a matrix, and returns how many. */
typedef int LinkEntries(const ChainConstants *c, int i, PhdaeEntry *entries);

static int core_entries(const ChainConstants *c, int i, PhdaeEntry *entries)
{
    const int left = i;
    const int right = i + 1;
    const int r = c->r + i;
    const int r_m = c->r_m + i;
    const int z = c->z + i;
    const double v_left = i % 2 == 0 ? 1.0 : c->inverse_light;
    const double v_right = i % 2 == 0 ? c->inverse_light : 1.0;
    const PhdaeEntry link[MOST_LINK_ENTRIES] = {
        {left, r, -1.0},     {left, r_m, -c->k_m}, {right, r, 1.0},   {right, right, c->eta * v_right},
        {right, z, -c->eta}, {r, right, -v_right}, {r, left, v_left}, {r_m, z, -1.0},
        {r_m, left, v_left}, {z, r_m, c->k_m},     {z, z, c->eta},    {z, right, -c->eta * v_right}};
    memcpy(entries, link, sizeof link);
    return MOST_LINK_ENTRIES;
}

static int nonlinear_entries(const ChainConstants *c, int i, PhdaeEntry *entries)
{
    const int variable[] = {i, i + 1, c->r + i};
    for (int k = 0; k < CHAIN_LINK_ENTRIES; k++)
        entries[k] = (PhdaeEntry){variable[k / 3], variable[k % 3], 0.0};
    return CHAIN_LINK_ENTRIES;
}

static PhdaeStatus assemble(const Chain *chain, LinkEntries *link_entries, Sparse *matrix, PhdaeMessage *message)
{
    const int links = chain->constants.masses - 1;
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, links * MOST_LINK_ENTRIES);
    if (!entries)
        return OUT_OF_MEMORY(message);
    size_t count = 0;
    for (int i = 0; i < links; i++)
        count += (size_t)link_entries(&chain->constants, i, entries + count);
    const PhdaeStatus status =
        sparse_from_entries(chain->base.n, chain->base.n, (PhdaeMatrix){entries, count}, matrix, message);
    free(entries);
    return status;
}

static PhdaeStatus build_matrices(Chain *chain, PhdaeMessage *message)
{
    PhdaeModel *model = &chain->base;
    const ChainConstants *c = &chain->constants;
    TRY(sparse_identity(model->n, &model->E, message));
    vector_fill(c->masses - 1, 0.0, model->E.value + c->z);
    sparse_drop_zeros(&model->E);
    TRY(sparse_create(model->n, 1, c->masses, &model->B, message));
    for (int i = 0; i < c->masses; i++) {
        model->B.row[i] = i;
        model->B.value[i] = c->forcing[i % CHAIN_WAVELENGTH];
    }
    model->B.start[1] = c->masses;
    TRY(assemble(chain, core_entries, &model->A, message));
    return assemble(chain, nonlinear_entries, &model->g_pattern, message);
}

static double strain_profile(int link)
{
    const double angle = 2.0 * M_PI * (link % CHAIN_WAVELENGTH + 1) / CHAIN_WAVELENGTH;
    return sin(angle) + 0.25 * sin(2.0 * angle + M_PI / 5);
}

static void set_start(const ChainConstants *c, double a0, double *x)
{
    double largest = 0.0;
    for (int i = 0; i < c->masses - 1 && i < CHAIN_WAVELENGTH; i++)
        largest = fmax(largest, fabs(strain_profile(i)));
    for (int i = 0; i < c->masses - 1; i++) {
        const double delta = a0 * strain_profile(i) / largest;
        x[c->r + i] = c->beta_j > 0.0 ? sinh(c->root_beta_j * delta) / c->root_beta_j : delta;
    }
}

/* Site by site, which gives a half-bandwidth of four. */
static void set_band_order(const ChainConstants *c, int *order)
{
    for (int i = 0; i < c->masses - 1; i++) {
        *order++ = i;
        *order++ = c->r + i;
        *order++ = c->r_m + i;
        *order++ = c->z + i;
    }
    *order = c->masses - 1;
}

static void find_slots(Chain *chain)
{
    int *slot = chain->slot;
    for (int i = 0; i < chain->constants.masses - 1; i++) {
        PhdaeEntry entries[CHAIN_LINK_ENTRIES];
        nonlinear_entries(&chain->constants, i, entries);
        for (int k = 0; k < CHAIN_LINK_ENTRIES; k++)
            *slot++ = sparse_find(&chain->base.pencil, entries[k].row, entries[k].column);
    }
}

static ChainConstants read_constants(PhdaeParameters *parameters)
{
    ChainConstants c;
    c.masses = phdae_whole_parameter(parameters, "N", 64, 2, MOST_MASSES);
    c.beta = phdae_parameter(parameters, "beta", 4.0, 0.0, INFINITY);
    c.beta_j = phdae_parameter(parameters, "beta_j", 4.0, 0.0, INFINITY);
    c.beta_r = phdae_parameter(parameters, "beta_r", 2.0, 0.0, INFINITY);
    c.k_m = parameter_positive(parameters, "k_m", 2.0);
    c.eta = parameter_positive(parameters, "eta", 0.4);
    c.m_light = parameter_positive(parameters, "m_light", 0.5);
    c.r = c.masses;
    c.r_m = c.r + c.masses - 1;
    c.z = c.r_m + c.masses - 1;
    c.root_beta_j = sqrt(c.beta_j);
    c.inverse_root_beta_j = c.beta_j > 0.0 ? 1.0 / c.root_beta_j : 0.0;
    c.inverse_light = 1.0 / c.m_light;
    for (int i = 0; i < CHAIN_WAVELENGTH; i++)
        c.forcing[i] = sin(2.0 * M_PI * (i + 1) / CHAIN_WAVELENGTH);
    return c;
}

PhdaeStatus chain_create(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const ChainConstants c = read_constants(parameters);
    const double a0 = phdae_parameter(parameters, "a0", 0.5, -INFINITY, INFINITY);
    const double amplitude = phdae_parameter(parameters, "amplitude", 2.0, -INFINITY, INFINITY);
    TRY(parameters_verify(parameters, message));
    PhdaeMessage what;
    message_set(&what, "a chain with N=%d", c.masses);
    TRY(memory_require(bytes_per_mass * c.masses, what.text, message));

    Chain *chain = ALLOCATE(Chain, 1);
    if (!chain)
        return OUT_OF_MEMORY(message);
    PhdaeModel *base = *model = &chain->base;
    chain->constants = c;
    base->kernels = &chain_kernels;
    base->n = 4 * c.masses - 3;
    base->ports = 1;
    base->energy = ENERGY_EFFORT;
    base->x0 = vector_create(base->n);
    base->band_order = ALLOCATE(int, base->n);
    chain->slot = ALLOCATE(int, (c.masses - 1) * CHAIN_LINK_ENTRIES);
    if (!base->x0 || !base->band_order || !chain->slot)
        return OUT_OF_MEMORY(message);
    set_start(&c, a0, base->x0);
    if (!vector_is_finite(base->n, base->x0))
        return FAIL(message, PHDAE_BAD_INPUT, "a0=%g with beta_j=%g gives a start too large to represent", a0,
                    c.beta_j);
    set_band_order(&c, base->band_order);
    TRY(input_pulse(amplitude, &base->input, message));
    TRY(build_matrices(chain, message));
    TRY(model_finish(base, message));
    find_slots(chain);
    return PHDAE_OK;
}
