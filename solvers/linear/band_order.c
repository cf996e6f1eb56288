#include "solvers/linear/band_order.h"

#include "base/memory.h"
#include "base/status.h"

#include <limits.h>

/* Lists the component of `root` breadth first, marks it with `mark`, and returns its size. */
static int search(const Sparse *graph, int root, int mark, int *marks, int *queue)
{
    int count = 0;
    queue[count++] = root;
    marks[root] = mark;
    for (int head = 0; head < count; head++) {
        for (int k = graph->start[queue[head]]; k < graph->start[queue[head] + 1]; k++) {
            if (marks[graph->row[k]] != mark) {
                marks[graph->row[k]] = mark;
                queue[count++] = graph->row[k];
            }
        }
    }
    return count;
}

static PhdaeStatus order_by_levels(const Sparse *pattern, BandOrder *order, PhdaeMessage *message)
{
    Sparse transposed;
    Sparse graph;
    TRY(sparse_transpose(pattern, &transposed, message));
    const PhdaeStatus status = sparse_add(1.0, pattern, 1.0, &transposed, &graph, message);
    sparse_free(&transposed);
    TRY(status);
    int *marks = order->place;
    for (int root = 0, done = 0; root < pattern->columns; root++) {
        if (marks[root] != 0)
            continue;
        /* The first search ends far from its root, and from such an end the levels are narrow. */
        int *queue = order->unknown + done;
        const int size = search(&graph, root, 1, marks, queue);
        done += search(&graph, queue[size - 1], 2, marks, queue);
    }
    sparse_free(&graph);
    return PHDAE_OK;
}

PhdaeStatus band_order_find(const PhdaeModel *model, BandOrder *order, PhdaeMessage *message)
{
    const Sparse *pattern = &model->pencil;
    *order = (BandOrder){.unknown = ALLOCATE(int, model->n), .place = ALLOCATE(int, model->n)};
    if (!order->unknown || !order->place)
        return OUT_OF_MEMORY(message);
    if (!model->band_order)
        TRY(order_by_levels(pattern, order, message));
    for (int i = 0; i < model->n; i++) {
        if (model->band_order)
            order->unknown[i] = model->band_order[i];
        order->place[order->unknown[i]] = i;
    }
    for (int j = 0; j < model->n; j++) {
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const int below = order->place[pattern->row[k]] - order->place[j];
            order->lower = below > order->lower ? below : order->lower;
            order->upper = -below > order->upper ? -below : order->upper;
        }
    }
    const double entries = (2.0 * order->lower + order->upper + 1.0) * model->n;
    PhdaeMessage what;
    message_set(&what, "--linear band, with a band %d wide (klu needs no narrow band),",
                order->lower + order->upper + 1);
    if (entries > INT_MAX)
        return FAIL(message, PHDAE_NO_MEMORY, "%s needs more than the limit of %d entries", what.text, INT_MAX);
    return memory_require(entries * sizeof(double), what.text, message);
}

void band_order_free(BandOrder *order)
{
    free(order->unknown);
    free(order->place);
}
