/* The constants that were chosen and not derived, each with where it came from. "Swept" means the best compromise in
 * work at equal error over the collection and the chain. A rival's settings stand with that rival. */
#ifndef SOLVERS_TUNING_H
#define SOLVERS_TUNING_H

/* Scales. */
/* A variable's absolute tolerance over rtol times its size: the ratio of the paper's IDA runs. */
#define ABSOLUTE_SHARE 0.01
/* The least size of a variable, over that at which it would hold its share of the energy. Smaller is safer for one that
 * stores little; larger saves steps when starting from rest. */
#define LEAST_SIZE_SHARE 1e-2
/* The same over the state's root mean square, for a model without energy, whose variables may be in any units. */
#define LEAST_SIZE_SHARE_UNSCALED 1e-4
/* By how much either may be lowered for a variable that stays far below it. */
#define LEAST_SIZE_LOWERING 1e-5

/* Newton's method. */
/* A slower contraction is worth a new Jacobian; swept. */
#define NEWTON_SLOW_RATE 0.15
/* The error left in an adaptive step, over the tolerance. A predictor of order 5 magnifies it up to 63 times. */
#define NEWTON_STEP_TOLERANCE 0.02
/* The relative error where no tolerance is given: a hundred roundings. */
#define NEWTON_TIGHT_TOLERANCE 2e-14

/* EOP's step control; all swept. */
/* The error that a new step length aims at; a step is rejected above 1. */
#define EOP_AIM 0.15
/* The step is kept while the ratio of the ideal step to it lies between these. */
#define EOP_LEAST_RATIO 0.8
#define EOP_WORTHWHILE_RATIO 1.7
#define EOP_MOST_GROWTH 2.5
/* A lower order must promise a step this much longer: its error may merely be passing through zero. */
#define EOP_LOWER_ORDER_LEAD 1.1
#define EOP_SHORT_STEP 1e-10      /* of the span */
#define EOP_LEAST_FIRST_STEP 1e-7 /* of the segment */
/* How much the energy balance's correction counts beside the error. */
#define EOP_CORRECTION_WEIGHT 0.4
enum {
    EOP_STEPS_HELD = 6, /* longer than usual, after a rejection */
    EOP_STEPS_PER_WEIGHING = 6,
    EOP_STEPS_PER_ORDER_CHECK = 32,
    EOP_RAMP_PATIENCE = 4,
    EOP_LOW_ORDER_PATIENCE = 100
};

/* EOP's choice of matrix. */
/* The rate of contraction that counts as a divergence, which no step may leave alone. */
#define EOP_GROSS_MISFIT 4.0
/* The share of the stability limit from which a Jacobian is renewed along with the next factorization; swept. */
#define EOP_AGED_MISFIT 0.03
/* A Newton iteration slower than this might have been spared by a new Jacobian. */
#define EOP_WASTEFUL_RATE 0.005
/* Where g is mild it is looked at again after this many steps at most, which costs about 2 %. */
enum { EOP_STEPS_PER_CHECK = 24 };
/* For so many steps in a row g may be too stiff for orders 1 and 2 without harm; the paper's stress test needs that. */
enum { EOP_STIFF_PATIENCE = 6 };

/* The energy balance. */
/* h times the rate at which a model undoes a change of its energy, above which no step is corrected. The Adams-Moulton
 * rule of 8 nodes is stable only up to 0.5, but until here a shorter step is the cheaper cure; swept. */
#define SLAVED 3.0
/* How steep H must be along the state or the step, against its gradient, for that to become and to stay the direction
 * of the correction; swept. */
#define NEW_HEADING_SHARE 0.5
#define KEPT_HEADING_SHARE 0.25
#define CONSTRAINED_GRADIENT_SHARE 0.4 /* a factor on both, under a nonlinear constraint */

/* The auxiliary energy, and the guards of a fixed step. */
/* The default C0 over the energy in play. A stiff transient can lose all of its energy in one step, and the relaxation
 * then errs by the square of that energy over C0. */
#define SHIFT_OVER_ENERGY 1000.0
/* Sound coarse runs of the paper's models stay well below these, and unstable ones pass them within a few steps. */
#define LARGEST_RELAXATION 0.2        /* |1 - xi| */
#define LARGEST_CREATION 0.1          /* energy from nowhere, over the energy in play */
#define LARGEST_PREDICTION_ERROR 0.03 /* the energy in it, likewise */

#endif
