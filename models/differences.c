#include "models/differences.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/colouring.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The best shift is this share of the scale on which the function bends. That is taken to be the variable's size, but
 * the size of one that has barely stirred is no guide: exp(z) - 1 errs by 1e-16 however small z is. So a shift starts
 * out as if the scale were 1, within reason. */
static const double ideal_share = 0x1p-26;
static const double largest_share = 1e-3;
/* A shift above this share of the variable's present value may span a bend, as that of x^2 near 0. It is then halved
 * too, which cancels the error of first order, and shrunk until the two slopes agree. */
static const double small_share = 1e-5;
static const double agreement = 1e-3;
static const double stride = 100.0;
static const double least_share = 1e-13; /* of its size: a pole may lie that near to a variable that has fallen */
/* A change below this share of the function's value is mostly rounding. */
static const double least_change = 1e6 * DBL_EPSILON;
enum { MOST_ROUNDS = 16, MOST_GROWTHS = 6 };

PhdaeStatus differences_create(const Sparse *pattern, const Sparse *wanted, Differences *differences,
                               PhdaeMessage *message)
{
    *differences = (Differences){.wanted = wanted, .halved = ALLOCATE(bool, pattern->columns)};
    double **const entries[] = {&differences->slope, &differences->wide_slope, &differences->doubt};
    double **const vectors[] = {&differences->value, &differences->shifted_x, &differences->shifted_value,
                                &differences->shift};
    if (!differences->halved || !vector_create_all(sparse_count(wanted), COUNT_OF(entries), entries) ||
        !vector_create_all(pattern->columns, COUNT_OF(vectors), vectors))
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
    free(differences->wide_slope);
    free(differences->doubt);
    free(differences->halved);
}

/* The columns of one colour, and where they are differenced. */
typedef struct ColumnGroup {
    const int *first;
    const int *end;
    PhdaeModel *model;
    VectorField *evaluate;
    const PhdaePoint *at;
    const double *size;
} ColumnGroup;

static void evaluate_shifted(Differences *self, const ColumnGroup *group, double share)
{
    const PhdaePoint *at = group->at;
    for (const int *j = group->first; j < group->end; j++)
        self->shifted_x[*j] = at->x[*j] + share * self->shift[*j];
    group->evaluate(group->model, AT(at->t, self->shifted_x, at->u), self->shifted_value);
    self->evaluations++;
}

/* Takes a column's slopes over its whole shift, and returns whether that must be halved too. If not, it has settled the
 * column or chosen another shift. */
static bool take_wide(Differences *self, const ColumnGroup *group, int j, int round)
{
    const double x = group->at->x[j];
    const double inverse = 1.0 / (self->shifted_x[j] - x);
    bool finite = true;
    bool resolved = false;
    for (int k = self->wanted->start[j]; k < self->wanted->start[j + 1]; k++) {
        const int i = self->wanted->row[k];
        const double change = self->shifted_value[i] - self->value[i];
        self->wide_slope[k] = change * inverse;
        self->slope[k] = isinf(self->doubt[k]) ? self->wide_slope[k] : self->slope[k];
        finite &= isfinite(change) != 0;
        resolved |= fabs(change) > least_change * fabs(self->value[i]);
    }
    const bool sizeless = !group->size || group->size[j] == 0.0;
    if (!finite) /* it may have left the model's domain, on one side or on both */
        self->shift[j] *= round % 2 == 0 ? -1.0 : -1.0 / stride;
    else if (!resolved && sizeless && isinf(self->doubt[self->wanted->start[j]]))
        self->shift[j] *= round < MOST_GROWTHS ? stride : 0.0;
    else if (fabs(self->shift[j]) <= small_share * fabs(x) && round == 0)
        self->shift[j] = 0.0;
    else
        return true;
    return false;
}

/* Each entry keeps its least doubtful slope: a shorter shift lessens a bend, but magnifies rounding, or is lost in it.
 */
static void take_halved(Differences *self, const ColumnGroup *group, int j)
{
    const double x = group->at->x[j];
    const double half = self->shifted_x[j] - x;
    const double whole = (x + self->shift[j]) - x;
    bool bent = false;
    for (int k = self->wanted->start[j]; k < self->wanted->start[j + 1]; k++) {
        const int i = self->wanted->row[k];
        const double slope = (self->shifted_value[i] - self->value[i]) / half;
        const double doubt = fabs(slope - self->wide_slope[k]);
        /* Beside a pole, the slope grows as the shift shrinks, and its doubt does too. */
        const bool surer = doubt < self->doubt[k] || doubt * fabs(self->slope[k]) < self->doubt[k] * fabs(slope) / 2;
        if (!surer || (slope == 0.0 && isfinite(self->doubt[k])))
            continue;
        /* Across a steep bend, extrapolating could even change the sign. */
        self->slope[k] =
            slope + (doubt <= 1.5 * fabs(slope) ? (slope - self->wide_slope[k]) * half / (whole - half) : 0.0);
        self->doubt[k] = doubt;
        bent |= doubt > agreement * fabs(slope);
    }
    const double known = fmax(fabs(x), group->size ? group->size[j] : 0.0);
    const double least = fmax(ideal_share * fabs(x), least_share * known);
    self->shift[j] = bent && fabs(self->shift[j]) > least ? self->shift[j] / stride : 0.0;
}

static void difference_group(Differences *self, const ColumnGroup *group)
{
    bool unsettled = true;
    for (int round = 0; round < MOST_ROUNDS && unsettled; round++) {
        evaluate_shifted(self, group, 1.0);
        bool halves = false;
        for (const int *j = group->first; j < group->end; j++)
            halves |= self->halved[*j] = self->shift[*j] != 0.0 && take_wide(self, group, *j, round);
        if (halves)
            evaluate_shifted(self, group, 0.5);
        unsettled = false;
        for (const int *j = group->first; j < group->end; j++) {
            if (self->halved[*j])
                take_halved(self, group, *j);
            self->shifted_x[*j] = group->at->x[*j];
            unsettled |= self->shift[*j] != 0.0;
        }
    }
}

const double *differences_find(Differences *differences, PhdaeModel *model, VectorField *evaluate, const PhdaePoint *at,
                               const double *size)
{
    const Sparse *wanted = differences->wanted;
    for (int j = 0; j < model->n; j++) {
        const double known = size && size[j] > fabs(at->x[j]) ? size[j] : fabs(at->x[j]);
        const double usual = ideal_share * (known > 1.0 ? known : 1.0);
        const double shift = size && size[j] > 0.0 && largest_share * known < usual ? largest_share * known : usual;
        differences->shift[j] = wanted->start[j] < wanted->start[j + 1] ? copysign(shift, at->x[j]) : 0.0;
    }
    vector_fill(sparse_count(wanted), INFINITY, differences->doubt);
    evaluate(model, at, differences->value);
    differences->evaluations = 1;
    vector_copy(model->n, at->x, differences->shifted_x);
    const Sparse *groups = &differences->groups;
    for (int colour = 0; colour < groups->columns; colour++)
        difference_group(differences,
                         &(ColumnGroup){groups->row + groups->start[colour], groups->row + groups->start[colour + 1],
                                        model, evaluate, at, size});
    return differences->slope;
}
