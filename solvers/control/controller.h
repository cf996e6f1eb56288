/* Chooses the length of the next step, and the order where that varies. It sees only numbers. */
#ifndef SOLVERS_CONTROL_CONTROLLER_H
#define SOLVERS_CONTROL_CONTROLLER_H

#include "solvers/tuning.h"

#include <stdbool.h>

/* What a method says of its error estimate, and how boldly its step may change. */
typedef struct StepLaw {
    int exponent;  /* the estimate grows as this power of the step; for a multistep method, at its first order */
    double safety; /* the next step over that which would just pass */
    double most_growth;
    bool multistep; /* the order varies, and each change costs a factorization and some steps to settle */
} StepLaw;

/* An attempt's error over the tolerance, and what else bears on the next step. */
typedef struct ErrorEstimate {
    double error;   /* NaN if the attempt broke down */
    double steady;  /* multistep: as it would be if all the history's steps had this one's length */
    int exponent;   /* one-step: in place of the law's, or 0 */
    double caution; /* one-step: a factor on the law's safety, or 0 */
    double reach;   /* one-step: the growth that Newton's method would bear, or 0 if any */
    double saving;  /* one-step: the solves that keeping the step would spare, plus 1; 0 if no factors are kept */
} ErrorEstimate;

/* The steady error that the step on trial would have had at another order; NaN if that cannot be told. */
typedef struct Stepper Stepper;
typedef struct OrderProbe {
    double (*error_at)(Stepper *stepper, int order);
    Stepper *stepper;
} OrderProbe;

/* A multistep method's retreat to an order that is stable for every damped mode. */
typedef struct Retreat {
    bool called_for; /* set at its beginning, for whoever has a better method to hand */
    bool under_way;
    long steps;        /* since it began, or since the last ended */
    int signs;         /* in a row, that one is needed */
    double first_sign; /* the step at the first of those */
    long wait;         /* steps before it may begin */
    long extension;    /* steps that it lasts beyond a trial */
    double edge;       /* the step that it must beat */
    double reached;    /* the step at the end of the last */
} Retreat;

typedef struct Controller {
    StepLaw law;
    int highest_order;
    OrderProbe probe;

    double h; /* of the next step */
    int order;
    int rejections; /* of the step on trial */
    long taken;     /* since the start */

    /* Of a one-step method's last step. */
    double last_length;
    double last_room; /* the factor by which it could have been longer */

    /* Of a multistep method. */
    int held;      /* steps since the length or the order changed; a rejection sets it back further */
    int order_age; /* and since the order did */
    int next_order_check;
    Retreat retreat;
    bool shrunk;  /* the last change was made to forestall a failure */
    bool ramping; /* still growing from a first step, without waiting between changes */
} Controller;

/* For a controller whose first three members are set. `size` and `speed` are the norms of the state and of its slope;
 * `room` is the time ahead, and `least` the least step worth trying. */
void controller_start(Controller *controller, double size, double speed, double room, double least);
/* `length` is that of the step as it was tried. */
void controller_accept(Controller *controller, double length, ErrorEstimate estimate);
void controller_reject(Controller *controller, double length, ErrorEstimate estimate);

static inline bool controller_damps(const Controller *controller)
{
    return controller->retreat.under_way && controller->h < RETREAT_CLEAR * controller->retreat.edge;
}

/* Their parts for a multistep method, in order.c. */
void order_accept(Controller *controller, double steady_error);
void order_reject(Controller *controller, double error);

#endif
