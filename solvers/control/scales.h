/* How large each variable is, and so what counts as a small error in it, whatever its units. Every method's error test,
 * Newton iteration and difference Jacobian takes its weights from here. docs/scheme.md gives the rule. */
#ifndef SOLVERS_CONTROL_SCALES_H
#define SOLVERS_CONTROL_SCALES_H

#include "base/lanes.h"
#include "solvers/system/system.h"

/* What the user has said of the tolerance. At most one of the last three is set. */
typedef struct Tolerances {
    double rtol; /* 0 for a fixed step */
    double atol;
    const double *atols;
    const double *nominal;
} Tolerances;

typedef struct Scales {
    System *system;
    double rtol;            /* 1 for a fixed step */
    double looseness;       /* of that and the next, over the user's */
    double *given;          /* the user's absolute tolerances, with 0 for the default; or NULL */
    bool nominal;           /* the sizes are the user's */
    double *size;           /* else the most that each variable has reached, but no less than its `least` */
    double *noise;          /* a tolerance that rounding allows; NULL until that has mattered */
    double *absolute;       /* the tolerance that all this comes to */
    double *weight;         /* set by scales_weigh */
    bool exempts_algebraic; /* from the error test, while the index is as good as two */

    double *reached; /* each variable's largest magnitude, */
    double *sign;    /* and its sign once it has shown its size, until it loses it; NaN before, and 0 after */
    bool any_sign;
    long harmless_crossings; /* that have been tested */

    /* A variable that has not yet moved needs a size too. */
    double energy;        /* in play; for a model without energy, the sum of the variables' squares */
    double *least;        /* each variable's least size, over the square root of that */
    double shaped_energy; /* at which those were last found */
    double *earlier;      /* `reached`, at the last measurement of the energy */
    long looks;
    long next_measurement;
    double *gradient;
} Scales;

void scales_create(Scales *scales, System *system, Tolerances tolerances);

/* By a power of 2, so that nothing drifts. It shows at the next scales_follow. */
void scales_loosen(Scales *scales, double looseness);

static inline bool scales_is_given(const Scales *scales, int i)
{
    return scales->given && scales->given[i] > 0.0;
}

/* Takes note of a state that the solution has reached. Every few steps is often enough. */
void scales_follow(Scales *scales, double t, const double *x);

/* The gradient of H, or the state itself for a model without energy. */
void scales_gradient(const Scales *scales, double t, const double *x, double *gradient);
/* Raises the energy in play, and the sizes with it. */
void scales_raise(Scales *scales, double energy);

/* The error weights 1 / (absolute + rtol max(|x|, |y|)) of a block of variables that are x at one time and y at
 * another. A variable with no size at all, beside others that have one, has the weight 0 until it has moved. */
KERNEL Lanes scales_block(double rtol, Lanes absolute, Lanes x, Lanes y)
{
    const Lanes tolerance = absolute + rtol * lanes_max(lanes_abs(x), lanes_abs(y));
    return lanes_select((LaneBits)(tolerance < LEAST_TOLERANCE), (Lanes){0}, 1.0 / tolerance);
}

/* Sets the weights for a step between two states. */
void scales_weigh(const Scales *scales, const double *x, const double *y);

/* The norm of every error test: the weighted root mean square, in which the tolerance is 1. */
double scales_error(const Scales *scales, const double *error);
/* The same without the multipliers of index two, whose errors in a step do not shrink with it and are forgotten by the
 * next. scales_error always leaves them out. */
double scales_error_but_multipliers(const Scales *scales, const double *error);
/* The same without the algebraic variables. */
double scales_differential_error(const Scales *scales, const double *error);
/* For a state whose constraint is going to be solved. An algebraic variable's error then does harm only through the
 * model's curvature, so its square is what must be within rtol. */
double scales_error_before_solving(const Scales *scales, const double *error);

#endif
