#include "models/differences.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/colouring.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A variable near zero says nothing of its units. Its shift starts out large, which is safe from rounding inside g, and
 * shrinks until two in a row give the same slopes. */
static const double shrinking = 100.0;
static const double agreement = 1e-4;
enum { MOST_SHIFTS = 16 };

PhdaeStatus differences_create(const PhdaeModel *model, Differences *differences, PhdaeMessage *message)
{
    *differences = (Differences){.slope = vector_create(sparse_count(&model->g_pattern))};
    double **const vectors[] = {&differences->g, &differences->shifted_x, &differences->shifted_g, &differences->shift};
    if (!differences->slope || !vector_create_all(model->n, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    return colour_columns(&model->g_pattern, &differences->groups, message);
}

void differences_free(Differences *differences)
{
    sparse_free(&differences->groups);
    free(differences->g);
    free(differences->shifted_x);
    free(differences->shifted_g);
    free(differences->shift);
    free(differences->slope);
}

/* Takes the column's new slopes unless they only repeat the last ones, and says whether it did. */
static bool improve_column(Differences *self, const PhdaeModel *model, int j, double shift, bool first)
{
    const Sparse *pattern = &model->g_pattern;
    bool improved = false;
    for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
        const int i = pattern->row[k];
        const double slope = (self->shifted_g[i] - self->g[i]) / shift;
        const double linear = model->pencil.value[sparse_find(&model->pencil, i, j)];
        const double rounding = 100 * DBL_EPSILON * fabs(self->g[i] / shift);
        if (first || !(fabs(slope - self->slope[k]) <= agreement * (fabs(slope) + fabs(linear)) + rounding) ||
            isinf(slope)) {
            self->slope[k] = slope;
            improved = true;
        }
    }
    return improved;
}

static void difference_group(Differences *self, PhdaeModel *model, Nonlinearity *evaluate, const double *x, int colour)
{
    const int *first = self->groups.row + self->groups.start[colour];
    const int *end = self->groups.row + self->groups.start[colour + 1];
    bool unsettled = true;
    for (int round = 0; round < MOST_SHIFTS && unsettled; round++) {
        for (const int *j = first; j < end; j++)
            self->shifted_x[*j] = x[*j] + self->shift[*j];
        evaluate(model, self->shifted_x, self->shifted_g);
        unsettled = false;
        for (const int *j = first; j < end; j++) {
            if (self->shift[*j] == 0.0)
                continue;
            const bool improved = improve_column(self, model, *j, self->shifted_x[*j] - x[*j], round == 0);
            const double smaller = self->shift[*j] / shrinking;
            self->shift[*j] = improved && fabs(smaller) > sqrt(DBL_EPSILON) * fabs(x[*j]) ? smaller : 0.0;
            self->shifted_x[*j] = x[*j];
            unsettled |= self->shift[*j] != 0.0;
        }
    }
}

void differences_add(Differences *differences, PhdaeModel *model, Nonlinearity *evaluate, const double *x,
                     double *values)
{
    const double largest_shift = sqrt(DBL_EPSILON) * fmax(1.0, vector_max_norm(model->n, x));
    for (int j = 0; j < model->n; j++)
        differences->shift[j] = copysign(largest_shift, x[j]);
    evaluate(model, x, differences->g);
    vector_copy(model->n, x, differences->shifted_x);
    for (int colour = 0; colour < differences->groups.columns; colour++)
        difference_group(differences, model, evaluate, x, colour);
    const Sparse *pattern = &model->g_pattern;
    for (int j = 0; j < model->n; j++)
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            values[sparse_find(&model->pencil, pattern->row[k], j)] += differences->slope[k];
}
