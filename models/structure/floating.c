/* A network of capacitors without ground is the commonest singular block. Knowing its null vector beforehand keeps that
 * exact at any size and any spread of capacitances, and lets each row's rounding be mended in that row. */
#include "models/structure/analysis.h"

#include <math.h>

typedef struct Node {
    int diagonal;     /* the entry's index, or -1 if this is no node of a capacitor network */
    double to_ground; /* the row's sum */
    double error;     /* of that sum */
} Node;

static Node read_node(const Sparse *E, const Sparse *errors, int j)
{
    Node node = {.diagonal = -1};
    for (int k = E->start[j]; k < E->start[j + 1]; k++) {
        if (E->row[k] == j ? E->value[k] < 0.0 : E->value[k] > 0.0)
            return (Node){.diagonal = -1};
        if (E->row[k] == j)
            node.diagonal = k;
        node.to_ground += E->value[k];
        node.error += errors->value[k];
    }
    return node;
}

static bool is_floating(const Sparse *E, const Sparse *errors, IndexList nodes)
{
    for (int place = 0; place < nodes.count; place++) {
        const Node node = read_node(E, errors, nodes.index[place]);
        if (node.diagonal < 0)
            return false;
        /* A tiny negative capacitance cannot be meant, however exact the entries look. */
        const double least = -fmax(node.error, 2.0 * PRECISION_SIX_DIGITS * E->value[node.diagonal]);
        if (node.to_ground > node.error || node.to_ground < least)
            return false;
    }
    return true;
}

/* Returns the node with the largest capacitance, which leaves the rest best conditioned. */
static int mend(Analysis *analysis, Sparse *E, IndexList nodes)
{
    int heaviest = nodes.index[0];
    double largest = 0.0;
    for (int place = 0; place < nodes.count; place++) {
        const Node node = read_node(E, &analysis->errors, nodes.index[place]);
        double *diagonal = &E->value[node.diagonal];
        if (analysis->repaired < 0 && fabs(node.to_ground) > 2.0 * PRECISION_ROUNDING * *diagonal)
            analysis->repaired = nodes.index[place];
        *diagonal -= node.to_ground;
        if (*diagonal > largest) {
            largest = *diagonal;
            heaviest = nodes.index[place];
        }
    }
    return heaviest;
}

void floating_find(Analysis *analysis, Sparse *E)
{
    for (int b = 0; b < analysis->blocks.count; b++) {
        const IndexList nodes = grouping_members(&analysis->blocks.columns, b);
        analysis->floating[b] =
            nodes.count > 1 && is_floating(E, &analysis->errors, nodes) && block_is_symmetric(E, &analysis->blocks, b);
        if (analysis->floating[b]) {
            const int node = mend(analysis, E, nodes);
            analysis->free_row[node] = analysis->free_column[node] = true;
        }
    }
}
