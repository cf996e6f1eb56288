#include "base/saddle.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* Any other state is the number of single multipliers that a free unknown could serve. */
enum { SINGLE = -1, PAIRED = -2 };

typedef struct Pairing {
    const Sparse *pattern;
    int *partner;
    int *state;
    int *queue; /* free unknowns that came to serve just one: taking only such keeps G triangular */
    int head, tail;
    int pairs;
} Pairing;

/* Whether entry k, of column j, has its mirror image. */
static bool is_mutual(const Sparse *pattern, int k, int j)
{
    return sparse_find(pattern, j, pattern->row[k]) >= 0;
}

static void count_for_neighbours(Pairing *self, int multiplier, int change)
{
    const Sparse *pattern = self->pattern;
    for (int k = pattern->start[multiplier]; k < pattern->start[multiplier + 1]; k++) {
        int *state = self->state + pattern->row[k];
        if (*state < 0 || !is_mutual(pattern, k, multiplier))
            continue;
        *state += change;
        if (*state == 1 && change < 0)
            self->queue[self->tail++] = pattern->row[k];
    }
}

static void join(Pairing *self, int multiplier, int partner)
{
    self->partner[multiplier] = partner;
    self->state[multiplier] = self->state[partner] = PAIRED;
    self->pairs++;
    count_for_neighbours(self, multiplier, -1);
}

/* Pairs a single multiplier with a free neighbour, or a free unknown with a single one, if there is such. */
static void pair_off(Pairing *self, int j)
{
    const Sparse *pattern = self->pattern;
    const bool is_multiplier = self->state[j] == SINGLE;
    for (int k = pattern->start[j]; k < pattern->start[j + 1] && self->state[j] != PAIRED; k++) {
        const int i = pattern->row[k];
        if ((is_multiplier ? self->state[i] >= 0 : self->state[i] == SINGLE) && is_mutual(pattern, k, j))
            join(self, is_multiplier ? j : i, is_multiplier ? i : j);
    }
}

/* Where no unknown serves just one, as with finite elements, any will do but for a coincidence of values. */
static void pair_all(Pairing *self)
{
    const int n = self->pattern->columns;
    for (int j = 0; j < n; j++)
        if (self->state[j] == SINGLE)
            count_for_neighbours(self, j, 1);
    for (int j = 0; j < n; j++)
        if (self->state[j] == 1)
            self->queue[self->tail++] = j;
    for (int j = 0; j < n; j++) {
        while (self->head < self->tail)
            pair_off(self, self->queue[self->head++]);
        if (self->state[j] == SINGLE)
            pair_off(self, j);
    }
}

static bool lacks_diagonal(const Sparse *pattern, const bool *stays_zero, int j)
{
    return (stays_zero && stays_zero[j]) || sparse_find(pattern, j, j) < 0;
}

PhdaeStatus saddle_find_partners(const Sparse *pattern, const bool *stays_zero, int **partner, PhdaeMessage *message)
{
    const int n = pattern->columns;
    int multipliers = 0;
    for (int j = 0; j < n; j++)
        multipliers += lacks_diagonal(pattern, stays_zero, j);
    *partner = NULL;
    if (multipliers == 0)
        return PHDAE_OK;
    Pairing self = {pattern, ALLOCATE(int, n), ALLOCATE(int, n), .queue = ALLOCATE(int, n)};
    const bool made = self.partner && self.state && self.queue;
    for (int j = 0; made && j < n; j++) {
        self.partner[j] = -1;
        self.state[j] = lacks_diagonal(pattern, stays_zero, j) ? SINGLE : 0;
    }
    if (made)
        pair_all(&self);
    if (2 * self.pairs > multipliers)
        *partner = self.partner;
    else
        free(self.partner);
    free(self.state);
    free(self.queue);
    return made ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static double magnitude(const Sparse *pattern, const double *value, int row, int column)
{
    const int k = sparse_find(pattern, row, column);
    return k < 0 ? 0.0 : fabs(value[k]);
}

/* The mean over the neighbours, in which each counts by the square of its term in the multiplier's own row. So an entry
 * that is mere rounding has no say, and a neighbour with a tiny diagonal is seen to have one. */
static double balancing_weight(const Sparse *pattern, const double *value, const double *weight, int j)
{
    double shares = 0.0, sizes = 0.0;
    for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
        const int i = pattern->row[k];
        const double diagonal = magnitude(pattern, value, i, i) / weight[i];
        const double term = magnitude(pattern, value, j, i) / weight[i];
        if (diagonal > 0.0 && value[k] != 0.0) {
            shares += term * term;
            sizes += term * term * (diagonal / fabs(value[k]));
        }
    }
    return shares / sizes;
}

void saddle_weigh(PivotPattern shape, const double *value, double *weight)
{
    for (int j = 0; shape.partner && j < shape.pattern->columns; j++) {
        const double balanced = shape.partner[j] < 0 ? 0.0 : balancing_weight(shape.pattern, value, weight, j);
        weight[j] = isnormal(balanced) ? balanced : weight[j];
    }
}
