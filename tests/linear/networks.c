#include "tests/linear/networks.h"

#include "base/memory.h"
#include "base/vector.h"

typedef struct Netlist {
    NetworkSpec spec;
    int states;
    PhdaeEntry *entries;
    size_t count;
} Netlist;

static void stamp(Netlist *list, int row, int column, double value)
{
    list->entries[list->count++] = (PhdaeEntry){row, column, value};
}

static void add_link(Netlist *list, int from, int to)
{
    const double forth = random_between(&list->spec.seed, 0.5, 2);
    if (list->spec.physics == WAVES) {
        const int flow = list->states++;
        stamp(list, flow, from, -forth);
        stamp(list, flow, to, forth);
        stamp(list, from, flow, forth);
        stamp(list, to, flow, -forth);
        return;
    }
    const double back = list->spec.physics == DIFFUSION ? forth : random_between(&list->spec.seed, -1, 2);
    stamp(list, to, to, forth);
    stamp(list, to, from, -forth);
    if (back > 0) {
        stamp(list, from, from, back);
        stamp(list, from, to, -back);
    }
}

static void add_drag(Netlist *list, int one, int other)
{
    stamp(list, one, one, 1);
    stamp(list, one, other, -1);
    stamp(list, other, one, -1);
    stamp(list, other, other, 1);
}

/* To nodes before it. */
static void link_node(Netlist *list, int node)
{
    const GraphShape shape = list->spec.shape;
    const int side = list->spec.side;
    if (shape == SQUARE || shape == CUBE) {
        for (int stride = 1; stride <= node; stride *= side)
            if (node / stride % side > 0)
                add_link(list, node - stride, node);
        return;
    }
    if (shape != TREE)
        add_link(list, node - 1, node);
    if (shape != LINE)
        add_link(list, shape == WHEEL ? 0 : (int)random_between(&list->spec.seed, 0, node), node);
}

static PhdaeEnergy no_energy(void *data, const double *x, double *e)
{
    (void)data, (void)x;
    e[0] = 0;
    return (PhdaeEnergy){0, 0};
}

Network network_create(NetworkSpec spec)
{
    const int nodes = spec.side * spec.side * (spec.shape == CUBE ? spec.side : 1);
    Netlist list = {spec, nodes, ALLOCATE(PhdaeEntry, 40 * nodes), 0};
    uint64_t *seed = &list.spec.seed;
    for (int node = 1; node < nodes; node++)
        link_node(&list, node);
    for (int node = 2; spec.algebraic && node < nodes; node += 3)
        stamp(&list, node, node, 1);
    const int n = list.states;
    if (spec.fluid != NO_FLUID)
        stamp(&list, 0, 0, 1);
    for (int node = 1; spec.fluid == PADDED && node < nodes; node++)
        stamp(&list, node, node, 0);
    for (int link = nodes; spec.fluid >= VISCOUS && link < n; link++)
        for (int next = link + 1; next <= link + 2 && next < n; next++)
            add_drag(&list, link, next);
    const size_t in_A = list.count;
    for (int i = spec.fluid != NO_FLUID ? nodes : 0; i < n; i++)
        if (!(spec.algebraic && i < nodes && i % 3 == 2))
            stamp(&list, i, i, random_between(seed, 0.5, 2));

    Network network = {NULL, vector_create(n)};
    double *row_unit = vector_create(n);
    for (int i = 0; i < n; i++) {
        network.weight[i] = pow(10, random_between(seed, -spec.decades, spec.decades));
        row_unit[i] = pow(10, random_between(seed, -spec.decades, spec.decades));
    }
    for (PhdaeEntry *entry = list.entries; entry < list.entries + list.count; entry++)
        entry->value *= row_unit[entry->row] * network.weight[entry->column];
    const PhdaeModelSpec model = {.size = sizeof model,
                                  .states = n,
                                  .A = {list.entries, in_A},
                                  .E = {list.entries + in_A, list.count - in_A},
                                  .energy = no_energy};
    PhdaeMessage message;
    assert_ok(phdae_model_create(&model, &network.model, &message), message);
    free(row_unit);
    free(list.entries);
    return network;
}

void network_destroy(Network network)
{
    phdae_model_destroy(network.model);
    free(network.weight);
}
