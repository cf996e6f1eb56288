/* Measures how much rounding moves each variable in a step, and keeps the tolerances above that. No step is short
 * enough to meet a finer one. */
#ifndef SOLVERS_CONTROL_NOISE_H
#define SOLVERS_CONTROL_NOISE_H

#include "solvers/control/scales.h"
#include "solvers/system/step_matrix.h"

typedef struct NoiseGauge {
    Scales *scales;
    StepMatrix *matrix; /* NULL for an explicit method */
    double *floor;      /* the scales' `noise`, once that matters */
    bool *has_signal;   /* the variable has been more than noise */
    double length;      /* of the step at which it measured, or of a longer one since if it found nothing */
    double longest;
    bool collapsed; /* the step has, so rounding is expected of every term, even where no sample shows it */
    long attempts;
    long last; /* attempt at which it measured */
    unsigned samples;
    bool multistep;
    bool told;
} NoiseGauge;

void noise_create(NoiseGauge *gauge, Scales *scales);
/* Says what kind of method takes the steps from now on. */
void noise_serve(NoiseGauge *gauge, StepMatrix *matrix, bool multistep);

/* After each attempt at a step from x, with the number of times that step has now been rejected. Measures now and then,
 * and returns whether that has raised some tolerance so much that the attempt was misjudged. */
bool noise_watch(NoiseGauge *gauge, Step step, const double *x, int rejections);

#endif
