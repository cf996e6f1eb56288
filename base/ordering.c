#include "base/ordering.h"

#include "base/dissection.h"
#include "base/memory.h"
#include "base/status.h"

#include <amd.h>
#include <camd.h>
#include <cs.h>
#include <math.h>

/* Updates for each entry of L, below which minimum degree leaves little to gain. */
static const double least_to_dissect = 40.0;

/* The graph of the pattern plus its transpose, in which a multiplier and its partner are one node. */
typedef struct PairGraph {
    Sparse edges;
    int *node;   /* of each unknown */
    int *first;  /* each node's unknown, */
    int *second; /* and the multiplier that follows it, or -1 */
    int *order;  /* of the nodes */
    int *stage;
} PairGraph;

static cs_di view_of(const Sparse *pattern)
{
    return (cs_di){sparse_count(pattern), pattern->rows, pattern->columns, pattern->start, pattern->row, NULL, -1};
}

/* Unknown i becomes node[i]. */
static PhdaeStatus join_edges(const Sparse *pattern, const int *node, int nodes, Sparse *edges, PhdaeMessage *message)
{
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, 2 * (size_t)sparse_count(pattern));
    if (!entries)
        return OUT_OF_MEMORY(message);
    size_t count = 0;
    for (int j = 0; j < pattern->columns; j++)
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            entries[count++] = (PhdaeEntry){node[pattern->row[k]], node[j], 1.0};
            entries[count++] = (PhdaeEntry){node[j], node[pattern->row[k]], 1.0};
        }
    const PhdaeStatus status = sparse_from_entries(nodes, nodes, (PhdaeMatrix){entries, count}, edges, message);
    free(entries);
    return status;
}

/* Returns the number of nodes. */
static int number_nodes(PivotPattern shape, const PairGraph *graph)
{
    const int n = shape.pattern->columns;
    int nodes = 0;
    for (int i = 0; i < n; i++)
        if (!shape.partner || shape.partner[i] < 0) {
            graph->first[nodes] = i;
            graph->second[nodes] = -1;
            graph->node[i] = nodes++;
        }
    for (int i = 0; shape.partner && i < n; i++)
        if (shape.partner[i] >= 0)
            graph->second[graph->node[i] = graph->node[shape.partner[i]]] = i;
    return nodes;
}

/* Sets the fill from the lengths of L's columns, in the graph's order. A pair counts as the mean node does. */
static bool count_fill(const PairGraph *graph, double unknowns_per_node, Ordering *ordering)
{
    const int nodes = graph->edges.columns;
    const cs_di edges = view_of(&graph->edges);
    int *place = cs_di_pinv(graph->order, nodes);
    cs_di *upper = place ? cs_di_symperm(&edges, place, 0) : NULL;
    int *parent = cs_di_etree(upper, 0);
    int *post = cs_di_post(parent, nodes);
    int *length = cs_di_counts(upper, parent, post, 0);
    const bool counted = length != NULL;
    *ordering = (Ordering){.unknown = ordering->unknown};
    for (int j = 0; counted && j < nodes; j++) {
        const double column = unknowns_per_node * length[j];
        ordering->fill.entries += unknowns_per_node * column;
        ordering->fill.updates += unknowns_per_node * column * (column - 1.0);
        ordering->longest_column = fmax(ordering->longest_column, column);
    }
    cs_di_free(place);
    cs_di_spfree(upper);
    cs_di_free(parent);
    cs_di_free(post);
    cs_di_free(length);
    return counted;
}

/* Takes the graph's order if it is better than the one that `best` has. */
static PhdaeStatus consider(const PairGraph *graph, int n, Ordering *best, PhdaeMessage *message)
{
    const int nodes = graph->edges.columns;
    Ordering candidate = *best;
    if (!count_fill(graph, (double)n / nodes, &candidate))
        return OUT_OF_MEMORY(message);
    if (candidate.fill.updates >= best->fill.updates)
        return PHDAE_OK;
    *best = candidate;
    for (int k = 0, place = 0; k < nodes; k++) {
        best->unknown[place++] = graph->first[graph->order[k]];
        if (graph->second[graph->order[k]] >= 0)
            best->unknown[place++] = graph->second[graph->order[k]];
    }
    return PHDAE_OK;
}

static PhdaeStatus try_orders(PivotPattern shape, bool thorough, PairGraph *graph, Ordering *best,
                              PhdaeMessage *message)
{
    const int n = shape.pattern->columns;
    const int nodes = number_nodes(shape, graph);
    const Sparse *edges = &graph->edges;
    TRY(join_edges(shape.pattern, graph->node, nodes, &graph->edges, message));
    if (amd_order(nodes, edges->start, edges->row, graph->order, NULL, NULL) < AMD_OK)
        return OUT_OF_MEMORY(message);
    TRY(consider(graph, n, best, message));
    if (!thorough || best->fill.updates < least_to_dissect * best->fill.entries)
        return PHDAE_OK;
    TRY(dissection_find(edges, graph->stage, message));
    if (camd_order(nodes, edges->start, edges->row, graph->order, NULL, NULL, graph->stage) < CAMD_OK)
        return OUT_OF_MEMORY(message);
    return consider(graph, n, best, message);
}

PhdaeStatus ordering_find(PivotPattern shape, bool thorough, Ordering *ordering, PhdaeMessage *message)
{
    const size_t n = (size_t)shape.pattern->columns;
    *ordering = (Ordering){ALLOCATE(int, n), .fill.updates = INFINITY};
    int *work = ALLOCATE(int, 5 * n);
    PhdaeStatus status = work && ordering->unknown ? PHDAE_OK : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK) {
        PairGraph graph = {
            .node = work, .first = work + n, .second = work + 2 * n, .order = work + 3 * n, .stage = work + 4 * n};
        status = try_orders(shape, thorough, &graph, ordering, message);
        sparse_free(&graph.edges);
    }
    free(work);
    if (status != PHDAE_OK) {
        free(ordering->unknown);
        ordering->unknown = NULL;
    }
    return status;
}
