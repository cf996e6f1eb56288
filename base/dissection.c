#include "base/dissection.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>
#include <stdbool.h>

enum {
    SMALLEST_PART = 64, /* minimum degree orders a smaller one as well */
    SWEEPS = 2
};
static const double least_side = 0.2; /* of a part, so that the depth stays logarithmic */
static const double hub_degree = 10;  /* times the root of the number of nodes, as in AMD */

/* A breadth-first search of one connected part. */
typedef struct LevelSweep {
    int *node;  /* in the order found */
    int *level; /* by node; -1 if it was not reached */
    int count;
    int cut;     /* the level that separates best, */
    double cost; /* and its size over the product of the two sides; infinite if there is none */
} LevelSweep;

typedef struct Dissection {
    const Sparse *graph;
    int *depth;   /* of the separator that holds a node, from 1; or 0 */
    int *visited; /* the last depth at which its part was examined */
    LevelSweep sweep[SWEEPS];
} Dissection;

/* Whether a node must stay in its level for that to separate. */
static bool leads_on(const Sparse *graph, const LevelSweep *sweep, int node)
{
    for (int k = graph->start[node]; k < graph->start[node + 1]; k++)
        if (sweep->level[graph->row[k]] > sweep->level[node])
            return true;
    return false;
}

static void find_cut(const Sparse *graph, LevelSweep *sweep)
{
    sweep->cost = INFINITY;
    for (int end = 0; end < sweep->count;) {
        const int level = sweep->level[sweep->node[end]];
        int size = 0;
        for (; end < sweep->count && sweep->level[sweep->node[end]] == level; end++)
            size += leads_on(graph, sweep, sweep->node[end]);
        const double before = end - size, after = sweep->count - end;
        if (fmin(before, after) >= least_side * sweep->count && size / (before * after) < sweep->cost) {
            sweep->cost = size / (before * after);
            sweep->cut = level;
        }
    }
}

static void search(const Dissection *self, LevelSweep *sweep, const int *roots, int count)
{
    const Sparse *graph = self->graph;
    for (int k = 0; k < sweep->count; k++)
        sweep->level[sweep->node[k]] = -1;
    for (sweep->count = 0; sweep->count < count; sweep->count++)
        sweep->level[sweep->node[sweep->count] = roots[sweep->count]] = 0;
    for (int head = 0; head < sweep->count; head++) {
        const int node = sweep->node[head];
        for (int k = graph->start[node]; k < graph->start[node + 1]; k++) {
            const int next = graph->row[k];
            if (sweep->level[next] < 0 && self->depth[next] == 0)
                sweep->level[sweep->node[sweep->count++] = next] = sweep->level[node] + 1;
        }
    }
}

static int last_level_start(const LevelSweep *sweep)
{
    int first = sweep->count - 1;
    while (first > 0 && sweep->level[sweep->node[first - 1]] == sweep->level[sweep->node[first]])
        first--;
    return first;
}

/* Searches from a node at the part's edge, and back from all the nodes that are furthest from it. Where elements couple
 * their corners, only the second has flat levels. Returns whether it has cut the part. */
static bool cut_part(Dissection *self, int seed, int depth)
{
    LevelSweep *forth = &self->sweep[0], *back = &self->sweep[1];
    search(self, back, &seed, 1);
    for (int k = 0; k < back->count; k++)
        self->visited[back->node[k]] = depth;
    if (back->count <= SMALLEST_PART)
        return false;
    search(self, forth, back->node + (last_level_start(back) + back->count) / 2, 1);
    const int furthest = last_level_start(forth);
    search(self, back, forth->node + furthest, forth->count - furthest);
    find_cut(self->graph, forth);
    find_cut(self->graph, back);
    const LevelSweep *best = back->cost < forth->cost ? back : forth;
    for (int k = 0; isfinite(best->cost) && k < best->count; k++)
        if (best->level[best->node[k]] == best->cut && leads_on(self->graph, best, best->node[k]))
            self->depth[best->node[k]] = depth;
    return isfinite(best->cost);
}

/* Returns a depth beyond the last. */
static int cut_all(Dissection *self)
{
    const Sparse *graph = self->graph;
    const int n = graph->columns;
    for (int i = 0; i < n; i++) {
        self->depth[i] = graph->start[i + 1] - graph->start[i] > hub_degree * sqrt(n);
        self->sweep[0].level[i] = self->sweep[1].level[i] = -1;
    }
    int depth = 1;
    for (bool cut = true; cut;) {
        cut = false;
        depth++;
        for (int i = 0; i < n; i++)
            if (self->depth[i] == 0 && self->visited[i] < depth)
                cut |= cut_part(self, i, depth);
    }
    return depth;
}

PhdaeStatus dissection_find(const Sparse *graph, int *stage, PhdaeMessage *message)
{
    const size_t n = (size_t)graph->columns;
    int *work = ALLOCATE(int, (1 + 2 * SWEEPS) * n);
    if (!work)
        return OUT_OF_MEMORY(message);
    Dissection self = {
        graph, stage, work, {{.node = work + n, .level = work + 2 * n}, {.node = work + 3 * n, .level = work + 4 * n}}};
    const int beyond = cut_all(&self);
    for (size_t i = 0; i < n; i++)
        stage[i] = stage[i] > 0 ? beyond - stage[i] : 0;
    free(work);
    return PHDAE_OK;
}
