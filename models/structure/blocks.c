#include "models/structure/blocks.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/structure/precision.h"

#include <math.h>

static int root_of(int *parent, int node)
{
    while (parent[node] != node) {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    return node;
}

/* Labels the n rows, and after them the n columns, by union and find. Returns the number of labels. */
static int label_nodes(const Sparse *matrix, int *label)
{
    const int n = matrix->columns;
    for (int node = 0; node < 2 * n; node++)
        label[node] = node;
    for (int j = 0; j < n; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const int first = root_of(label, matrix->row[k]);
            const int second = root_of(label, n + j);
            label[first > second ? first : second] = first > second ? second : first;
        }
    }
    /* A parent precedes its children, so it has its label by the time that they ask. */
    int count = 0;
    for (int node = 0; node < 2 * n; node++)
        label[node] = label[node] == node ? count++ : label[label[node]];
    return count;
}

static PhdaeStatus group(int n, const int *label, int count, Grouping *grouping, PhdaeMessage *message)
{
    *grouping = (Grouping){ALLOCATE(int, n), ALLOCATE(int, count + 2), ALLOCATE(int, n)};
    if (!grouping->block || !grouping->start || !grouping->member)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < n; i++) {
        grouping->block[i] = label[i];
        grouping->start[label[i] + 2]++;
    }
    for (int b = 0; b < count; b++)
        grouping->start[b + 2] += grouping->start[b + 1];
    for (int i = 0; i < n; i++)
        grouping->member[grouping->start[label[i] + 1]++] = i;
    return PHDAE_OK;
}

PhdaeStatus blocks_find(const Sparse *matrix, Blocks *blocks, PhdaeMessage *message)
{
    const int n = matrix->columns;
    *blocks = (Blocks){0};
    int *label = ALLOCATE(int, 2 * n);
    if (!label)
        return OUT_OF_MEMORY(message);
    blocks->count = label_nodes(matrix, label);
    PhdaeStatus status = group(n, label, blocks->count, &blocks->rows, message);
    if (status == PHDAE_OK)
        status = group(n, label + n, blocks->count, &blocks->columns, message);
    free(label);
    return status;
}

static void grouping_free(Grouping *grouping)
{
    free(grouping->block);
    free(grouping->start);
    free(grouping->member);
}

void blocks_free(Blocks *blocks)
{
    grouping_free(&blocks->rows);
    grouping_free(&blocks->columns);
    *blocks = (Blocks){0};
}

bool block_is_symmetric(const Sparse *matrix, const Blocks *blocks, int block)
{
    const IndexList columns = grouping_members(&blocks->columns, block);
    if (columns.count != grouping_members(&blocks->rows, block).count)
        return false;
    for (int place = 0; place < columns.count; place++) {
        const int j = columns.index[place];
        if (blocks->rows.block[j] != block)
            return false;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const double gap = matrix->value[k] - matrix_entry(matrix, j, matrix->row[k]);
            if (fabs(gap) > PRECISION_ROUNDING * fabs(matrix->value[k]))
                return false;
        }
    }
    return true;
}
