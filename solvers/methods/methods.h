/* The table of methods. */
#ifndef SOLVERS_METHODS_METHODS_H
#define SOLVERS_METHODS_METHODS_H

#include "solvers/methods/info.h"
#include "solvers/methods/method.h"

typedef enum MethodTrait {
    USES_LINEAR = 1,     /* the project's linear solvers */
    USES_OWN_LINEAR = 2, /* its own band or KLU solver, on all of the model's variables */
    USES_C0 = 4,         /* it has an auxiliary energy: an EOP method, or auto */
    USES_NEWTON_TOL = 8,
    USES_MAX_ORDER = 16,
    USES_BALANCE = 32, /* its state may be moved */
    SOLVES_INDEX_TWO = 64
} MethodTrait;

typedef struct Method {
    MethodInfo info;
    const StepperKind *kind; /* NULL for auto */
    const char *energy;      /* the default */
    double stages; /* one over the longest gap between the times at which a step sees the input, as a share of it */
    unsigned traits;
    int variant;
    size_t share; /* the offset of its own count of steps in PhdaeStats, or 0 */
} Method;

typedef enum MidpointVariant { MIDPOINT_FULL, MIDPOINT_MODIFIED, MIDPOINT_SIMPLE } MidpointVariant;

/* The default for NULL, and NULL for an unknown name. */
const Method *method_find(const char *name);
/* The row of a user's method. */
Method method_of_user(const PhdaeMethod *definition);

#endif
