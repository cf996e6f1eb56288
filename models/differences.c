#include "models/differences.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/colouring.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The best shift is this share of the scale on which the function bends. That is taken to be the variable's size, but
 * the size of one that has barely stirred is no guide: exp(z) - 1 errs by 1e-16 however small z is. So a shift starts
 * out as if the scale were 1, within reason, and shrinks until two in a row give the same slopes. */
static const double ideal_share = 0x1p-26;
static const double largest_share = 1e-3;
static const double stride = 100.0;
static const double agreement = 1e-4;
/* A change below this share of the function's value is mostly rounding. */
static const double least_change = 1e6 * DBL_EPSILON;
enum { MOST_SHRINKINGS = 16, MOST_GROWTHS = 6 };

PhdaeStatus differences_create(const Sparse *pattern, const Sparse *wanted, Differences *differences,
                               PhdaeMessage *message)
{
    *differences = (Differences){.wanted = wanted, .slope = vector_create(sparse_count(wanted))};
    double **const vectors[] = {&differences->value, &differences->shifted_x, &differences->shifted_value,
                                &differences->shift};
    if (!differences->slope || !vector_create_all(pattern->columns, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    return colour_columns(pattern, &differences->groups, message);
}

void differences_free(Differences *differences)
{
    sparse_free(&differences->groups);
    free(differences->value);
    free(differences->shifted_x);
    free(differences->shifted_value);
    free(differences->shift);
    free(differences->slope);
}

static bool is_resolved(const Differences *self, int j)
{
    for (int k = self->wanted->start[j]; k < self->wanted->start[j + 1]; k++) {
        const int i = self->wanted->row[k];
        if (!(fabs(self->shifted_value[i] - self->value[i]) <= least_change * fabs(self->value[i])))
            return true;
    }
    return false;
}

/* A difference of two nearly equal numbers has few bits left, or none. */
static bool is_rounding(double change)
{
    int exponent = 0;
    const double top_bits = 128 * frexp(change, &exponent);
    return top_bits == floor(top_bits);
}

/* Takes the column's new slopes unless they only repeat the last ones or have sunk into rounding; says whether it did.
 */
static bool improve_column(Differences *self, int j, double shift, bool first)
{
    bool improved = false;
    for (int k = self->wanted->start[j]; k < self->wanted->start[j + 1]; k++) {
        const int i = self->wanted->row[k];
        const double change = self->shifted_value[i] - self->value[i];
        const double slope = change / shift;
        const double rounding = 100 * DBL_EPSILON * fabs(self->value[i] / shift);
        if (first || !isfinite(slope + self->slope[k]) ||
            (fabs(slope - self->slope[k]) > agreement * fabs(slope) + rounding && !is_rounding(change))) {
            self->slope[k] = slope;
            improved = true;
        }
    }
    return improved;
}

/* Cancels the error that is linear in the shift. A slow mode can be a tiny difference of the slopes. */
static void average_column(Differences *self, int j, double shift)
{
    for (int k = self->wanted->start[j]; k < self->wanted->start[j + 1]; k++) {
        const int i = self->wanted->row[k];
        const double slope = (self->shifted_value[i] - self->value[i]) / shift;
        if (fabs(slope - self->slope[k]) <= 10 * agreement * fabs(slope))
            self->slope[k] = 0.5 * (self->slope[k] + slope);
    }
}

/* Settles a column, or chooses its next shift. */
static double next_shift(Differences *self, int j, double x, double size, int round)
{
    const double shift = self->shift[j];
    if (signbit(shift) != signbit(x)) {
        average_column(self, j, self->shifted_x[j] - x);
        return 0.0;
    }
    const bool grown = size == 0.0 && fabs(shift) > ideal_share * fmax(1.0, fabs(x));
    const bool improved = improve_column(self, j, self->shifted_x[j] - x, round == 0 || grown);
    if (size == 0.0 && (round == 0 || grown) && !is_resolved(self, j))
        return round < MOST_GROWTHS ? shift * stride : 0.0;
    if (!improved && size > 0.0)
        return -shift * stride; /* the shift that was kept is large for the variable, so the other side is taken too */
    return improved && !grown && fabs(shift) > stride * ideal_share * fmax(fabs(x), size) ? shift / stride : 0.0;
}

static void difference_group(Differences *self, PhdaeModel *model, VectorField *evaluate, const PhdaePoint *at,
                             const double *size, int colour)
{
    const int *first = self->groups.row + self->groups.start[colour];
    const int *end = self->groups.row + self->groups.start[colour + 1];
    bool unsettled = true;
    for (int round = 0; round < MOST_SHRINKINGS && unsettled; round++) {
        for (const int *j = first; j < end; j++)
            self->shifted_x[*j] = at->x[*j] + self->shift[*j];
        evaluate(model, AT(at->t, self->shifted_x, at->u), self->shifted_value);
        self->evaluations++;
        unsettled = false;
        for (const int *j = first; j < end; j++) {
            if (self->shift[*j] != 0.0)
                self->shift[*j] = next_shift(self, *j, at->x[*j], size ? size[*j] : 0.0, round);
            self->shifted_x[*j] = at->x[*j];
            unsettled |= self->shift[*j] != 0.0;
        }
    }
}

const double *differences_find(Differences *differences, PhdaeModel *model, VectorField *evaluate, const PhdaePoint *at,
                               const double *size)
{
    for (int j = 0; j < model->n; j++) {
        const double known = fmax(fabs(at->x[j]), size ? size[j] : 0.0);
        const double largest = size && size[j] > 0.0 ? largest_share * known : INFINITY;
        differences->shift[j] = copysign(fmin(ideal_share * fmax(1.0, known), largest), at->x[j]);
    }
    evaluate(model, at, differences->value);
    differences->evaluations = 1;
    vector_copy(model->n, at->x, differences->shifted_x);
    for (int colour = 0; colour < differences->groups.columns; colour++)
        difference_group(differences, model, evaluate, at, size, colour);
    return differences->slope;
}
