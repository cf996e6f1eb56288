#include "solvers/nonlinear/convergence.h"

#include "solvers/tuning.h"

#include <math.h>

bool convergence_is_near(double size, double rate, double tolerance)
{
    return size * rate <= tolerance * (1.0 - rate);
}

bool convergence_rows_fell(const RowBounds *rows, const double *before, const double *after)
{
    int standing = 0;
    for (int i = 0; i < rows->count; i++) {
        const double left = fabs(after[i]);
        const bool unmoved = fabs(after[i] - before[i]) < ROW_LEAST_CHANGE * fabs(before[i]);
        standing |=
            (!(left <= ROW_MOST_LEFT * fabs(before[i]) + rows->slack[i])) | (unmoved & (left > rows->rounding[i]));
    }
    return !standing;
}

void jacobian_age_note(JacobianAge *age, double rate, int corrections)
{
    if (isnan(rate))
        age->wasted = INFINITY;
    else if (rate > NEWTON_WASTEFUL_RATE)
        age->wasted += corrections;
}
