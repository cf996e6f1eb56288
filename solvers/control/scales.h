/* How large each variable is, and so what counts as a small error in it, whatever its units. Every method's error test,
 * Newton iteration and difference Jacobian takes its weights from here. docs/scheme.md gives the rule. */
#ifndef SOLVERS_CONTROL_SCALES_H
#define SOLVERS_CONTROL_SCALES_H

#include "base/lanes.h"
#include "solvers/system/system.h"

typedef struct Scales {
    System *system;
    double rtol;  /* 1 for a fixed step */
    double atol;  /* the user's, or 0 */
    double *size; /* the nominal one, or the most that each variable has reached, but no less than its `least` */
    bool nominal;
    double *weight;         /* set by scales_weigh */
    bool exempts_algebraic; /* from the error test */

    /* A variable that has not yet moved needs a size too. */
    double energy;        /* in play; for a model without energy, the sum of the variables' squares */
    double *least;        /* each variable's least size, over the square root of that */
    double *reached;      /* each variable's largest magnitude, */
    double *earlier;      /* and that at the last measurement of the energy */
    double *lowest;       /* to which a least size may be lowered, likewise */
    double settled;       /* the time from which that may be done */
    double largest;       /* that any variable has been */
    double shaped_energy; /* at which the least sizes were last found */
    long looks;
    long next_measurement;
    double *gradient;
} Scales;

/* `nominal` may be NULL. */
void scales_create(Scales *scales, System *system, double rtol, double atol, const double *nominal);

/* Takes note of a state that the solution has reached. Every few steps is often enough. */
void scales_follow(Scales *scales, double t, const double *x);

/* The gradient of H, or the state itself for a model without energy. */
void scales_gradient(const Scales *scales, double t, const double *x, double *gradient);
/* Raises the energy in play, and the sizes with it. */
void scales_raise(Scales *scales, double energy);

/* The error weights 1 / (atol + rtol max(|x|, |y|)) of a block of variables that are x at one time and y at another. A
 * variable with no size at all, beside others that have one, has the weight 0 until it has moved. */
KERNEL Lanes scales_block(double rtol, double atol, double size_share, Lanes size, Lanes x, Lanes y)
{
    const Lanes tolerance = atol + size_share * size + rtol * lanes_max(lanes_abs(x), lanes_abs(y));
    return lanes_select((LaneBits)(tolerance < 1e-290), (Lanes){0}, 1.0 / tolerance);
}

/* The user's, or else next to none. While nothing has a size, any motion must fail the error test, not pass it. */
static inline double scales_atol(const Scales *scales)
{
    return scales->atol > 0.0 || scales->energy > 0.0 ? scales->atol : 1e-100;
}

/* The absolute tolerance over the size: 0 if the user gave one. */
double scales_size_share(const Scales *scales);

/* Sets the weights for a step between two states. */
void scales_weigh(const Scales *scales, const double *x, const double *y);

/* The norm of every error test: the weighted root mean square, in which the tolerance is 1. */
double scales_error(const Scales *scales, const double *error);
/* The same without the algebraic variables, for an error in a state whose constraint is going to be solved. */
double scales_differential_error(const Scales *scales, const double *error);

#endif
