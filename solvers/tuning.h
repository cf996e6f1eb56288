/* Every constant of the integrator that was chosen and not derived, with its reason. "Swept" means the best compromise
 * in work at equal error over the collection and the chain. Errors and corrections are over the tolerance, unless said.
 */
#ifndef SOLVERS_TUNING_H
#define SOLVERS_TUNING_H

#include <float.h>

/* ---- Time ---- */
#define GOLDEN 0.6180339887498949 /* a share of a span that falls in step with no period */
#define LEAST_TIME 1e-30          /* of the span: ends a hopeless search for a step at t = 0 */
#define CLEAR_OF_RESOLUTION 100.0 /* resolutions that a difference in time spans, so that it keeps two digits */
#define SHORTEST_SETTING (1000 * DBL_EPSILON) /* a step that the user asks for, over t: three digits */
#define FIXED_STEP_SLACK 1e-12                /* of dt: a last step this near to dt is a whole one */
#define STEP_STRETCH 0.05     /* a step may be this much longer, to spare a short one before a breakpoint */
#define SAME_STEP 1e-6        /* steps of one length differ by the rounding of their times */
#define OPEN_SPAN_STEPS 100   /* the span that a run without an end first assumes */
#define DRIFT_SPACING 0x1p-10 /* of the step, for df/dt: near the cube root of rounding, for a short step */
#define SLOPE_SPACING 1e-6    /* of the time in which the state changes, for the algebraic variables' slope */

/* ---- The scan of an input: about a thousand samples, in windows that fall in step with no period ---- */
enum { SCAN_WINDOWS = 64, SCAN_SAMPLES = 16, SCAN_MOST_PERIODIC_CORNERS = 1000 };
#define SCAN_WINDOWS_IN_SPAN (SCAN_WINDOWS - 1 + GOLDEN)
#define SCAN_ROUGH_SHARE 0.02 /* a fourth difference over the window's range; for a sine that is 0.45 rad a step */
#define SCAN_NOISE_SHARE 1e-9 /* of the peak: the rounding of a user's function */
#define SCAN_INSET 0.01       /* of an interval, to stay clear of its corners */

/* ---- Scales ---- */
#define DEFAULT_RTOL 1e-6
#define LEAST_RTOL 1e-15       /* a few roundings */
#define LEAST_TOLERANCE 1e-290 /* whose inverse is still finite */
#define ABSOLUTE_SHARE 0.01    /* the absolute tolerance over rtol times the size: the ratio of the paper's IDA runs */
/* The least size of a variable, over that at which it would hold its share of the energy. Smaller is safer for one that
 * stores little; larger saves steps when starting from rest. */
#define LEAST_SIZE_SHARE 1e-2
/* The same over the state's root mean square, for a model without energy. */
#define LEAST_SIZE_SHARE_UNSCALED 1e-4
#define LEAST_SIZE_LOWERING 1e-9       /* a variable further below its least size has not stirred, and shows no size */
#define FINEST_RTOL (50 * DBL_EPSILON) /* below it an error estimate is mostly the state's own rounding */
#define SIZELESS_TOLERANCE 1e-100      /* less than any motion, and far from underflow when squared */
#define FALLING_TOLERANCE 0.01         /* relative, for a variable that keeps its sign: enough to go on keeping it */
#define DEEPEST_FALL 1e-15             /* of its size, at which it counts as having come to zero */
#define RESTING_RATE 1e-3              /* of the step's mean: a true crossing is seldom that slow */
#define POLE_NEARNESS 1e-40            /* of a size: no smooth model changes between that and its square */
enum { SIGN_FIRST_TESTS = 16, SIGN_LOOKS_PER_TEST = 16 }; /* a test takes three evaluations */
#define NOISE_PROBE 1e-10                                 /* relative: far above rounding, and its square far below */
#define NOISE_MARGIN 200.0   /* an estimate magnifies noise tenfold, and a step aims at a fraction of the tolerance */
#define INHERITED_SHARE 0.05 /* of the error that a variable has from the others: its least tolerance; swept */
#define INHERITED_OF_A_ZERO 2e-3          /* of itself: a variable that inherits more may be nothing else */
#define INHERITED_EXCESS 30.0             /* times its usual one, from which the index is as good as two */
#define NOISE_FADING 0.5                  /* of a floor, from one sample to the next */
#define NOISE_STEP_CHANGE 10.0            /* of the length, after which a sample no longer holds */
#define NOISE_COLLAPSE 1e-6               /* of the longest step so far */
#define NOISE_OF_A_TERM (DBL_EPSILON / 8) /* typical */
#define NOISE_WORTH_A_NOTE 10.0           /* times rtol */
#define NOISE_OF_A_ZERO 1e-5              /* a variable with more noise than this share of itself is taken to be zero */
/* A sample costs three evaluations and a solve. Until noise is felt, the attempts between samples double. */
enum { NOISE_FIRST_ATTEMPTS = 100, NOISE_ATTEMPTS_WHILE_FELT = 12 };
#define FORECAST_SHARE_OF_SPAN 0.01 /* for which a rate is taken to last */
#define FORECAST_FIRST_SHARE 0.2    /* of the span: the first Euler step that it tries */
#define FORECAST_STEADY 0.5         /* the relative change of the rate that such a step may have, */
#define FORECAST_AIM 0.4            /* and that a shorter one aims at */
#define FORECAST_LEAST_RATIO 4e-3   /* of that step to the last, since an exponential overstates the change */
#define FORECAST_FIRST_SHIFT 1e-3   /* of a variable, from which its size is sought: small, and clear of rounding */
#define FORECAST_MOST_SCALING 1e4   /* of that shift in one pass, since H need not be quadratic */
#define FORECAST_SETTLED_FALL 0.03  /* a pass that changes a shift by no more than these is the last; */
#define FORECAST_SETTLED_RISE 100.0 /* too large is the harmful side */
#define FORECAST_RESHAPING 1e6      /* the growth of the energy at which the least sizes are found again */
/* Bounds on the forecast's work: ports whose peaks are tried, times tried with and without a scale, and iterations. */
enum { FORECAST_MOST_PEAKS = 4, FORECAST_TIMES_IN_MOTION = 3, FORECAST_TIMES_AT_REST = 64 };
enum { FORECAST_MOST_RETREATS = 12, FORECAST_MOST_PROBES = 40, FORECAST_MOST_PASSES = 12 };

/* ---- Step control ---- */
#define FIRST_STEP_SAFETY 0.3 /* the slope alone tells the time scale only roughly */
#define FIRST_STEP_ERROR 1e-4 /* relative, if the solution changed once in the whole span: bounds a step from rest */
#define LEAST_FIRST_STEP_AT_INDEX_TWO 1e-5 /* of the segment; entries of six digits give a mode of a tenth of that */
#define LEAST_FIRST_STEP 1e-7   /* of the segment; in a tinier one alpha E drowns the constraint in rounding */
#define SHORTEST_FIRST_STEP 8.0 /* resolutions, which leaves room for a rejection */
#define LEAST_STEP_RATIO 0.2    /* Hairer and Wanner's */
#define BREAKDOWN_RATIO 0.5     /* likewise, where there is no estimate to go by */
#define LEAST_ERROR 1e-10       /* below it an estimate allows any growth */
#define LEAST_TREND_ERROR 1e-2  /* below it an estimate may be small by chance, and shows no trend */
/* A one-step method keeps its step, and so its factors, between these ratios; more so where factoring is dear. Swept.
 */
#define HELD_SHRINKING 0.9
#define HELD_GROWTH 1.17
#define HELD_GROWTH_PER_SOLVE (1.0 / 30)
#define MOST_HELD_GROWTH 2.5
/* After so many rejections of one step its estimate is no guide; after so many, neither is what it starts from. */
enum { REJECTIONS_BEFORE_HASTE = 2, REJECTIONS_PER_RESTART = 3 };

/* ---- The step and order of a multistep method; all swept ---- */
#define MULTISTEP_AIM 0.15   /* the error that a new step length aims at */
#define FAR_BELOW_AIM 0.025  /* an error at which the step grows without waiting */
#define KEPT_RATIO 0.8       /* the step is kept while the ideal one, over it, lies between this */
#define WORTHWHILE_RATIO 1.7 /* and this */
#define LOWER_ORDER_LEAD                                                                                               \
    1.1 /* a lower order must promise a step this much longer: its error may be passing through 0 */
#define RAMP_GROWTH                                                                                                    \
    {                                                                                                                  \
        0.0, 8.0, 4.0, 2.0, 1.6, 1.4                                                                                   \
    } /* by order, step after step, before the formula amplifies errors */
#define MULTISTEP_BREAKDOWN_RATIO 0.25
#define LEAST_FIRST_RATIO 0.01 /* a first step may have been far too long */
/* A low order may soon want raising, and the highest seldom errs. After a rejection the step is held for longer. */
enum { STEPS_PER_ORDER_CHECK = 8, STEPS_PER_TOP_ORDER_CHECK = 32, STEPS_HELD = 6 };
enum { RAMP_PATIENCE = 4 };  /* steps without growth that end the first ramp */
#define RELAPSE_LEAD 1.7     /* by which order 3 must be better once two retreats in a row have paid */
#define RETREAT_HOPELESS 0.1 /* of the edge: a step that ends a trial at once */
enum {
    RETREAT_DAMPING = 50,
    RETREAT_LONG_TRIALS = 3
};                              /* steps at order 1; trials that it gets if it pays but little */
#define RETREAT_EDGE_SPREAD 2.5 /* of the steps at which one edge shows */
#define RETREAT_CLEAR 4.0       /* times the edge of stability, where any formula of order 2 damps well */
#define RETREAT_LEAST_RATIO 0.4 /* a step that must shrink more damps nothing */
/* The highest A-stable order; signs that call for a retreat to it, and steps that it has to pay off in. */
enum { STABLE_ORDER = 2, RETREAT_SIGNS = 3, RETREAT_SIGNS_OF_RELAPSE = 1, RETREAT_TRIAL = 100 };

/* ---- Newton's method ---- */
#define NEWTON_TIGHT_TOLERANCE 2e-14 /* the relative error where no tolerance is given: a hundred roundings */
#define NEWTON_CERTAIN 1e-7        /* a relative correction that ends it if the Jacobian is new: no model bends there */
#define NEWTON_NEAR 10.0           /* tolerances, within which a correction may be the last */
#define NEWTON_SLOW_RATE 0.15      /* a slower contraction is worth a new Jacobian at once; swept */
#define NEWTON_WASTEFUL_RATE 0.005 /* and one slower than this might have been spared by one; swept */
#define JACOBIAN_PRICE 4.0         /* in solves, with a cheap factorization; swept */
#define DIFFERENCE_PRICE 0.15      /* and of each evaluation that it takes; swept */
#define NEWTON_LEAST_PROGRESS 0.25 /* by which a whole correction must shrink the next; Deuflhard's */
#define NEWTON_DAMPING (1.0 / 3)   /* after a trial that came no closer */
#define NEWTON_WILD_DAMPING 0.1    /* or if it ended far up an exponential, */
#define NEWTON_WILD_RATE 1e6       /* as this rate shows */
#define NEWTON_UNDAMPING 4.0       /* a damped step may be so many times as long as the last */
#define NEWTON_CRAWL 0.1           /* corrections that agree this well are walking down an exponential */
#define NEWTON_RATE_JUMP 1.5       /* a rate that grows this much has met rounding */
#define NEWTON_HARMLESS 0.03       /* a correction that no longer shrinks is rounding below this */
#define NEWTON_LARGEST_ROUNDING 1e-4 /* relative: the most that rounding inside a model can be */
#define NEWTON_PROBE_DISTANCES                                                                                         \
    {                                                                                                                  \
        1e-8, 1e-5, 1e-2                                                                                               \
    }                            /* relative: one lies between that rounding and the model's bends */
#define NEWTON_LEAST_PROBE 100.0 /* corrections, so that it stands clear of them */
#define NEWTON_SIZELESS_SHARE                                                                                          \
    1e-8 /* of the largest: a variable with no size yet may hold only the others' rounding                             \
          */
/* A fixed step cannot be shortened, nor can a constraint, so they go on for long. The paper's midpoint stops at 30. */
enum { FIXED_MOST_CORRECTIONS = 200, CONSTRAINT_MOST_CORRECTIONS = 300, MIDPOINT_MOST_CORRECTIONS = 30 };
/* A step down an exponential leaves 1/e of a row's residual, and one on a Jacobian that is far too large leaves all. */
#define ROW_MOST_LEFT 0.3
#define ROW_LEAST_CHANGE 0.1
#define ROW_SLACK 5.0                  /* tolerances that a harmless residual could move its variable by, at the most */
#define MASSLESS_ROW_SLACK 0.05        /* the same over the row's terms, where no mass bounds the move */
#define ROW_ROUNDING (8 * DBL_EPSILON) /* of a sum of a few terms */
#define ROW_SLACK_ROUNDING (100 * DBL_EPSILON) /* and well clear of it */
#define LEAST_MASS_SHARE 1e-3 /* of E's diagonal entry: less is what rounding leaves at a floating capacitor */
#define CONSTRAINT_SLACK 10.0 /* roundings */
#define SPARED_ROUNDING 0.25  /* of that: two units in the last place of the terms */
#define CONSTRAINT_NUDGE 0.01 /* of the sizes, off a point where the Jacobian is singular */
#define CONSTRAINT_SHARE 1e-4 /* of rtol, so that a gain does not make the constraint's error matter */
#define MEETING_LONGEST_MOVE                                                                                           \
    10.0                           /* the interpolant errs by about 1; a longer move shows a matrix that does not fit  \
                                    */
#define MEETING_SHORTEST_MOVE 1e-4 /* after which even a large gain has nothing left to magnify */
enum { MEETING_MOST_MOVES = 4 };
#define CONSTRAINT_RATE_TOLERANCE 1e-9 /* at the most, since an explicit method's estimate magnifies it */
#define COMPLEX_REDUCTION 0.01         /* of the residual, by the iteration for krylov; Newton's rate is no better */
enum { COMPLEX_MOST_SWEEPS = 30 };     /* it takes 3 to 6 on a passive model */

/* ---- Index two ---- */
#define HIDDEN_SHRINKING 3.0   /* of a difference's spacing from one level to the next */
#define HIDDEN_LEAST_GAIN 0.01 /* a change below this share of the last order's is taken for chance */
#define HIDDEN_PRECISION 1e-11 /* of the constraint's derivative, beyond which no tolerance can use it */
/* Of the longest step. Too long a spacing costs a few levels, and too short a one costs digits. */
#define HIDDEN_LEAST_START 1e-3
#define HIDDEN_BLIND_SPACING 0.1 /* while an integration has no span */
enum { HIDDEN_ORDER = 6, HIDDEN_MOST_LEVELS = 40 };
#define OUTPUT_SLOPE_SPACING 1e-3 /* of a step, at which a difference of order 4 has about 12 digits */
#define MULTIPLIER_SETTLED 1e-10  /* what a last correction may change of the multipliers, or of the rates */
#define MULTIPLIER_SLOW_RATE 0.1  /* of the corrections, at which the Jacobian is old, or rounding has been reached */
#define MULTIPLIER_ROUNDING 1e-4  /* the same, where a new Jacobian brings it no lower */
enum { MULTIPLIER_MOST_CORRECTIONS = 50 };
#define INDEX_CHANGE 1e-4 /* of its terms: a hidden constraint that a multiplier moves by more is hidden no longer */

/* ---- The energy balance ---- */
#define ENERGY_ROUNDING (2 * DBL_EPSILON) /* of H, if nothing cancels in it */
#define BALANCE_EXACTNESS 1e-13           /* what may be left of a mismatch, over the range of H */
#define BALANCE_LEFTOVER 4.0              /* precisions, that the books and a correction may leave between them */
#define BOOKED_SHARE 0.1                  /* a mismatch up to this share of the step's loss is booked there */
#define BOOKED_SHARE_OF_NET 4.0           /* with H alone the loss is not known, and may be far above the net power */
#define PASSIVE_LOSS 100.0  /* a step's loss, over rtol times the energy, that leaves any mismatch below that share */
#define RESTING_LOSS 1000.0 /* and one that does so for some steps, even if K dips to 0 between them */
#define IDLE_SHARE 1e-14    /* of the energy in play: a flow that is rounding */
enum { BALANCE_LONGEST_REST = 12 }; /* steps */
#define SOURCE_SHARE 1e-9           /* of the power in play: a K less negative than this is rounding */
#define LEAST_FIXED_ERROR 2e-11     /* relative: a fixed step's error is taken to be well above rounding */
/* How steep H must be along the state, against its gradient, for that to become and to stay the direction; swept. */
#define NEW_DIRECTION_SHARE 0.5
#define KEPT_DIRECTION_SHARE 0.25
#define PROJECTION_CAUTION 4.0 /* the curvature may have grown so much since it was seen */
/* The secant method takes 1 to 3 moves, and more near a rest point. The curvature turns slowly from step to step. */
enum { PROJECTION_MOST_MOVES = 10, PROJECTION_UNCHECKED_MOVES = 16 };
#define AUDIT_MOST_SPACING 8.0          /* the growth of the step count between audits, which then cost about 1 % */
#define AUDIT_PASSIVE_SPACING 4.0       /* and while no mismatch is known, */
#define AUDIT_LEAST_SPACING 1.25        /* and while the mismatches are suspect, */
#define AUDIT_SUSPICION 10.0            /* as they are from this many steps' worth of error */
#define AUDIT_PRECISION 1e-6            /* of an identity's terms: far above their rounding, and below any mistake */
#define AUDIT_DIFFERENCE_PRECISION 1e-4 /* the same where a difference gives one of them */
#define AUDIT_LEAST_WIDTH 1e-6          /* of the sizes; there the trapezoid rule is exact to rounding */
#define AUDIT_GAP_GROWTH 3.0            /* a gap that grows less with a tenfold width is rounding */
#define AUDIT_ROUNDING_MARGIN 4.0       /* over the largest of a few samples */
#define AUDIT_NEARBY 1e-4               /* of the sizes: clear of rounding, and on the solution's branch */
enum { AUDIT_WIDTHS = 7, AUDIT_SAMPLES = 2 }; /* up to the sizes themselves, in two directions */

/* ---- The auxiliary energy, and the guards of a fixed step ---- */
/* The default C0 over the energy in play. A stiff transient can lose all of its energy in one step, and the relaxation
 * then errs by the square of that energy over C0. */
#define SHIFT_OVER_ENERGY 1000.0
#define SHIFT_ROUNDING 1e-11 /* of C0: what r may have gathered of it in a run */
/* Sound coarse runs of the paper's models stay well below these, and unstable ones pass them within a few steps. */
#define LARGEST_RELAXATION 0.2        /* |1 - xi| */
#define LARGEST_CREATION 0.1          /* energy from nowhere, over the energy in play */
#define LARGEST_PREDICTION_ERROR 0.03 /* the energy in it, likewise */
#define RINGING_SHARE 0.1             /* of its size, by which a variable goes back and forth, */
enum { RINGING_REVERSALS = 3 };       /* on so many steps in a row, which no resolved motion does */
/* Sizes change slowly after the first steps, and looking costs a pass. */
enum { FIXED_STEPS_PER_WEIGHING = 16, FIXED_FIRST_WEIGHINGS = 4 };

/* ---- eop ---- */
#define EOP_MOST_GROWTH 2.5         /* swept */
#define EOP_NEWTON_TOLERANCE 0.02   /* a predictor of order 5 magnifies what is left up to 63 times */
#define EOP_FIXED_NEWTON_SHARE 1e-4 /* of the distance from the prediction, a little above a fixed step's own error */
#define EOP_CONSTRAINT_SHARE 1e-3   /* of rtol, likewise */
#define EOP_EQUAL_STEP 1e-4         /* of rtol: steps that differ by less share a formula */
#define EOP_PLAUSIBLE_DISTANCE 8.0  /* a step of order 5 may end 6 from its prediction */
#define EOP_PLAUSIBLE_GROWTH 4.0    /* of a fixed step's distance, since the last check */
/* The most that g's rate may be of alpha, by order. From order 3 on that is the characteristic polynomial's limit at
 * -1, with a margin. Below, a fixed step could bear more of a damping but not of an oscillation, and in the adaptive
 * method a low order is itself a sign of instability. */
#define EOP_FIXED_STIFFNESS                                                                                            \
    {                                                                                                                  \
        0.0, 0.3, 0.3, 0.3, 0.25, 0.19                                                                                 \
    }
#define EOP_ADAPTIVE_STIFFNESS                                                                                         \
    {                                                                                                                  \
        0.0, 0.05, 0.15, 0.27, 0.18, 0.135                                                                             \
    }
#define EOP_LAST_RESORT 2.5           /* a factor on the former, where the only remedy is to fail */
#define EOP_LINEARIZED_STIFFNESS 0.05 /* with a Jacobian, a fixed step has no reason to come near the limit */
#define EOP_STIFF_MARGIN 0.6          /* of the fall that a stiff row needs to be stable */
#define EOP_NEAR_MISFIT 0.6           /* of the limit, from which checks come more often */
#define EOP_MASSLESS_MARGIN 5.0       /* a diode's slope changes fast */
#define EOP_AGED_MISFIT 0.03          /* of the limit, from which a Jacobian counts as wasteful; swept */
#define EOP_GROSS_MISFIT 4.0          /* a rate that no step may leave alone */
enum {
    EOP_STEPS_PER_WEIGHING = 6, /* swept */
    EOP_FIRST_WEIGHINGS = 16,   /* while the step ramps up */
    EOP_STEPS_PER_CHECK = 24,   /* where g is mild, which costs about 2 % */
    EOP_PATIENCE = 2,           /* steps in a row beyond the limit do no harm, */
    EOP_LOW_ORDER_PATIENCE = 6, /* and more at orders 1 and 2; the paper's stress test needs that */
    EOP_MOST_CORRECTIONS = 6    /* then a shorter step is cheaper */
};

/* ---- The rivals; scripts/rival-sweep.sh varies those that were swept ---- */
#define DENSE_OUTPUT_TEST_POINT 0.4 /* of the step: far from where radau and rodas fit it */
#define RADAU_SAFETY 0.9            /* Hairer and Wanner's, as the next four are */
#define RADAU_MOST_GROWTH 8.0
#define RADAU_PATIENCE 15.0 /* corrections, at which the safety would be halved */
#define RADAU_RATE_FADING 0.8F
#define RADAU_LEAST_NEWTON_ERROR (10 * DBL_EPSILON)
#define RADAU_AIMED_RATE 0.4       /* the step grows no further than keeps Newton's rate below this; swept */
#define RADAU_LEAST_REACH 0.7      /* but shrinks no more than this for it */
#define RADAU_NEWTON_SHARE 1.0     /* what Newton's method may leave, over the step's true error; swept */
#define RADAU_NEWTON_CEILING 0.003 /* and at the most, since the next prediction magnifies it; swept */
#define RADAU_ROW_TOLERANCE 0.1
#define RADAU_CALM_RATE 0.03         /* Newton's, below which five stages would converge on their longer step; swept */
#define RADAU_WILD_CORRECTION 1e4    /* relative; a variable that starts to move may grow a hundredfold in a step */
#define RADAU_BUSY_ERROR 0.03        /* a step that errs more would gain by them */
#define RADAU_IDLE_ERROR 1e-3        /* a step that errs less is held down by something that more stages do not cure */
#define RADAU_MANY_STAGES_GROWTH 3.0 /* a polynomial of degree 5 predicts no further */
/* Corrections after the first, less the stages, as in RADAU5; and the steps before five stages are first tried. */
enum { RADAU_SPARE_CORRECTIONS = 3, RADAU_CALM_STEPS = 4 };
#define RODAS_SAFETY 0.75           /* swept */
#define RODAS_MOST_GROWTH 6.0       /* swept */
#define RODAS_SOLVE_ACCURACY 30.0   /* later stages magnify the error of an iterative solve */
#define RODAS_SAME_STEP 0.01        /* of rtol: here the matrix is part of the formula */
#define RODAS_CONSTRAINT_SHARE 0.01 /* of rtol; the next step's first stage goes on from there */

/* Gauss collocation and avf. What Newton's method leaves has one sign, and so adds up in the energy. */
#define GAUSS_NEWTON_TOLERANCE 1e-15 /* relative: five roundings */
#define GAUSS_USEFUL_GUESS 0.5       /* its error over that of standing still */
#define GAUSS4_ERROR_SHARE 0.1     /* of the guess's error, squared, over the motion: 20 times that of an oscillator */
#define GAUSS6_ERROR_SHARE 0.003   /* and 30 times */
#define HERMITE_INNER_SLOPES 0.375 /* of the step, from its middle; at Lobatto's 0.224 they would fix no quintic */
#define HERMITE_ALLOWANCE 4.0 /* a curve may fit this much worse at one point than a cruder one, which can be lucky */
#define AVF_NEGLIGIBLE_GAP 1e-14 /* relative: what a further node changes; that is added, and the next is far less */
#define AVF_NOTABLE_GAP 1e-10    /* relative: an average that is less certain is no longer the model's rounding */
#define AVF_LEAST_GAIN 0.25      /* a further node leaves less of the gap than this, unless that is rounding */
enum { AVF_FEWEST_NODES = 2, AVF_MOST_NODES = 16 }; /* the fewest are exact for a quartic H */
enum { AVF_STEPS_PER_SAVING = 16 };                 /* after which one node less is tried */
#define SWITCHING_FACTOR 4.0                        /* a smooth model's slopes change less in a step */
#define DOP853_SAFETY 0.8        /* Hairer's 0.9 rejects more steps, and takes a fifth more work on the chain */
#define DOP853_MOST_GROWTH 6.0   /* Hairer's */
#define DOP853_SMOOTH_ERROR 0.01 /* the least error of order 8, over the square of that of order 3, */
#define DOP853_KINK_ERROR 1000.0 /* and that across a kink, */
enum { DOP853_FEW_REJECTIONS = 5, DOP853_STEPS_PER_REJECTION = 6 }; /* which more rejections than these betray */
/* IDA's step changes if it can grow by the first factor, and then by the second at most; if it must shrink, by the
 * third at least. Swept, as the next seven are. */
#define IDA_WORTHWHILE_GROWTH 3.2
#define IDA_MOST_GROWTH 10.0
#define IDA_LEAST_SHRINKING 0.7
#define IDA_NEWTON_TOLERANCE 0.1
#define IDA_LEAST_MISMATCH 0.03 /* the relative change of alpha that is worth a cheap factorization, */
#define IDA_MISMATCH_PER_SOLVE 0.02
#define IDA_MOST_MISMATCH 0.4 /* and a dear one */
#define IDA_STEPS_ON_TRUST 16 /* with one correction, after the rate was last measured */
#define IDA_STEPS_PER_WEIGHING 4
#define IDA_STEPS_HELD 5       /* after a rejection; IDA raises its order only after some steps of one length */
#define IDA_HELD_GROWTH 1e3    /* that no step reaches */
#define IDA_SURELY_PASSES 0.7  /* a correction that passes the error test at any order */
#define IDA_QUIET_STRETCH 10.0 /* a last step so many times as long as a feature */
#define IDA_FAR_AHEAD 1e6      /* spans: its stop time must be finite */
/* The first step after a corner may have to shrink by many powers of ten, and the sizes change fast at a start. */
enum { IDA_MOST_FAILURES = 40, IDA_FIRST_WEIGHINGS = 8, IDA_MOST_CORRECTIONS = 8, IDA_MOST_REPRIEVES = 3 };

/* ---- auto. Lists are in the order dop853, eop, and radau or rodas. Swept on two thirds of the problems. ---- */
/* The lengths of their steps at one error, over that of rodas. */
#define DOP853_LENGTH 2.0
#define EOP_LENGTH 0.23
#define RADAU_LENGTH 1.7
#define LOOSENESS                                                                                                      \
    {                                                                                                                  \
        1.0, 0.5, 2.0                                                                                                  \
    } /* the factors on rtol that give them about one error */
#define TRIAL_STEPS                                                                                                    \
    {                                                                                                                  \
        4, 40, 8                                                                                                       \
    }                      /* in which a step reaches its length; also those between reviews */
#define TRIAL_PATIENCE 4.0 /* a trial that fails may take this share, inverted, of the time so far */
#define CHOICE_MARGIN 1.25 /* by which a rival must be cheaper, so that the choice does not flutter */
#define TRIAL_GROWTH 1.3   /* of the step between reviews, while which a trial is not over, */
#define GROWING_MARGIN 8.0 /* unless it is this far behind */
enum { TRIAL_REVIEWS = 4, MOST_STEPS_PER_REVIEW = 40 }; /* a family that lasts no longer has failed */
#define EXPLICIT_SUSPECT 1.5                            /* h |lambda|, from which a trial is made now and then */
#define TRIAL_CREDIT 0.02                               /* of what the rest of the run would cost without it */
#define EDGE_MEMORY 50.0                                /* steps */
#define EXPLICIT_HOPELESS 50.0          /* and from which one is made at once, though the first step is only a guess */
#define CHOICE_FAR 30.0                 /* a rival that is dearer by so much needs fewer reviews */
#define EXPLICIT_STABILITY 5.5          /* h |lambda|, which is stable up to about 6 in any direction */
#define EXPLICIT_DAMPED_STABILITY 4.5   /* beyond it the dense output magnifies a damped mode */
#define EXPLICIT_HELD_DOWN 3.5          /* and which accuracy alone would keep below this */
#define OSCILLATION_COSINE (-0.9)       /* of twice lambda's angle: within 13 degrees of the imaginary axis */
#define SPECTRUM_PROBE 1e-7             /* relative; near the root of rounding */
#define SPECTRUM_ADMIXTURE 1e-3         /* too little to spoil an estimate, and enough for the next */
#define RODAS_FINEST_RTOL 3e-8          /* below it the errors of a difference Jacobian hold its step down */
enum { MULTISTEP_LEAST_SEGMENT = 150 }; /* steps between jumps, of which some 30 go into each start */
/* A step's evaluations, solves, Jacobians, factorizations and passes. */
#define DOP853_STEP                                                                                                    \
    {                                                                                                                  \
        12.0, 0.0, 0.0, 0.0, 30.0, 0.0                                                                                 \
    }
#define EOP_STEP                                                                                                       \
    {                                                                                                                  \
        2.0, 1.5, 0.1, 0.2, 20.0, 0.0                                                                                  \
    }
#define RADAU_STEP                                                                                                     \
    {                                                                                                                  \
        15.0, 19.0, 0.3, 2.2, 100.0, 0.0                                                                               \
    }
#define RODAS_STEP                                                                                                     \
    {                                                                                                                  \
        11.0, 9.0, 1.0, 1.0, 35.0, 0.0                                                                                 \
    }
enum { DOP853_STAGES = 12 };
/* In nanoseconds, as measured on one machine. Only their ratios matter. */
#define CALL_COST 10.0
#define INTERPRETED_CALL_COST 5000.0
#define PASS_COST 0.4 /* for each variable, as the next two are */
#define EVALUATION_COST 4.0
#define DENSE_ROW_COST 3.0
#define DENSE_ENTRY_COST 0.08 /* for each entry, as the next three are */
#define ENTRY_COST 0.6
#define SPARSE_SOLVE_COST 2.0
#define DIFFERENCE_COST 3.0
#define KRYLOV_PRODUCTS 10.0     /* in a solve */
#define SPARSE_FACTOR_SOLVES 4.0 /* in a factorization */
#define COMPLEX_WEIGHT 1.8       /* the mean of a real and a complex operation, over the real one */

/* ---- Stalls, blow-ups and notes ---- */
enum { STALL_WINDOW = 5000, STALL_PATIENCE = 6 }; /* steps, and windows: longer than any transient of the collection */
#define STALL_STEPS_AHEAD 1e7                     /* more than a user would wait for */
#define STALL_FALL 1e-4                           /* of the longest step so far, */
#define STALL_STEPS_AFTER_FALL 1e6                /* which calls for less patience */
#define STALL_LEAST_MOVE 30.0       /* a step that is short for accuracy's sake moves the state by thousands */
#define STALL_MAX_STEP_SHARE 0.1    /* longer steps are the user's choice */
#define BLOW_UP_TIME 1e-4           /* of the time so far: near a pole the state doubles within that, */
#define BLOW_UP_GROWTH 1e8          /* while the energy grows at least so much */
#define OVERFLOW_GROWTH 1e200       /* an exponential's energy just before it overflows */
#define NOTABLE_JOLT 1e-9           /* of a variable's size: less may be the rounding of the constraint's solution */
#define NOTABLE_INCONSISTENCY 1e-12 /* of the start's size: less is its rounding */

/* ---- Events ---- */
/* A function that crosses twice within one part of a step goes unseen. Bisection alone would take 64 iterations. */
enum { EVENT_PARTS = 4, EVENT_MOST_ITERATIONS = 200 };
#define EVENT_LEAST_LOOK 1000.0  /* resolutions ahead, to see which way a function leaves its zero; */
#define EVENT_LOOK_GROWTH 32.0   /* then further, until its change stands clear of rounding, */
#define EVENT_LONGEST_LOOK 1e-5  /* up to this share of the span */
#define EVENT_LEAST_INTERVAL 1e5 /* resolutions: crossings that are nearer accumulate */
#define EVENT_TOGETHER 16.0      /* resolutions: crossings of different functions that are nearer happen at one time */
#define EVENT_SLIGHT_CHANGE 1e-6 /* of a function's size, or rtol if that is more: a restart has left it alone */
#define EVENT_FADED 1e-4         /* of its last sample: a function that ends in NaN this low has reached its zero */
#define EVENT_LEAST_MIRROR                                                                                             \
    (1.0 / 64)                /* of the motion that took a function from rest is reversed, to see if it is flat; */
#define EVENT_MOST_MIRROR 2.0 /* and up to this, where its rounding is coarse */

/* ---- Linear solvers ---- */
enum {
    STOCK_LARGEST_BAND = 8,      /* unknowns, up to which a full band costs less than KLU's bookkeeping */
    DENSE_ALWAYS = 16,           /* unknowns, up to which no pattern repays a sparse solver */
    DENSE_LARGEST_IF_FULL = 512, /* beyond that the factors outgrow the cache, and the BLAS catches up */
    DENSE_MOST_UNKNOWNS = 10000  /* its factors then take 800 MB */
};
#define DENSE_FULL_SHARE 0.25         /* of the entries: the factors of such a matrix are nearly full */
#define DENSE_PIVOT_SLACK 4.0         /* a row keeps its pivot, and is not moved, unless another is so much better */
#define DIAGONAL_SHARE 1e-3           /* of the best pivot, from which the diagonal is preferred; KLU's own */
#define WEAK_DIAGONAL_SHARE 0.1       /* the same once the diagonal has failed; UMFPACK's for any other pivot */
#define SUPERNODAL_LEAST_UPDATES 60.0 /* for each entry of L; with fewer, the blocks are too small for the BLAS */
#define SUPERNODAL_DIAGONAL_SHARE 0.9 /* of the diagonal must be there for an order to be built on it, */
#define SUPERNODAL_MIRRORED_SHARE 0.5 /* and of the other entries have a mirror image; both are UMFPACK's own */
#define CHEAP_FACTORIZATION 6.0       /* solves: the methods were swept with factorizations of this cost */
/* A pivot is too small if another term in its row is this many times its own, each unknown having its typical size; or
 * if it swamps a later diagonal entry by this factor. The second test needs no units, and catches a stiff oscillation,
 * where rounding errors grow as the square of the first ratio. */
#define PIVOT_LARGEST_RATIO 1e7
#define PIVOT_LARGEST_GROWTH 1e6
enum {
    ROUND_MOST_UPDATES = 256,  /* for one pivot; beyond that, dense blocks are faster */
    ROUND_FEWEST_UNKNOWNS = 8, /* one slice, which a dense LU does faster */
    /* Below either, a direct solver's factors are small. */
    KRYLOV_FEWEST_UNKNOWNS = 1000,
    KRYLOV_LEAST_WIDTH = 24,
    KRYLOV_MOST_ITERATIONS = 1000, /* any direct solver is cheaper by then */
    GMRES_RESTART = 15,            /* each iteration takes a pass over all earlier ones */
    FACTORIZATIONS_PER_PROBE = 16  /* a probe costs about as much as a solve */
};
#define ROUND_CHEAPEST_SHARE (1.0 / 3) /* of the unknowns may be pivots, which keeps near a minimum-degree order */
#define ROUND_LEAST_SHARE (1.0 / 40)   /* that a round must take, since planning it is a pass over all of them */
#define ROUND_KRYLOV_LEAST_SHARE 0.125 /* and before an iteration, whose lattice a few pivots would make irregular */
#define ROUND_MOST_WAITING 0.05       /* of the unknowns, as multipliers; on a mesh, more double the work of the rest */
#define HUB_DEGREE 20.0               /* mean degrees: such a node joins everything, but fills little */
#define KRYLOV_LARGEST_ERROR 0.05     /* well within the error test */
#define KRYLOV_LEAST_REDUCTION 0.05   /* of the residual, so that small corrections still damp what is unstable */
#define KRYLOV_ROUNDING 1e-14         /* the smallest reduction that an iteration can be relied on to reach */
#define KRYLOV_LARGEST_RESIDUAL 100.0 /* over the solution; a diagonal that dominates gives 2 at the most */
#define PROBE_REDUCTION 1e-2          /* of the residual: the gain is needed to one digit */
#define PROBE_RANGE 4.0               /* by which alpha may change; the gain is extrapolated until then */
#define DIRECT_BEST_SOLVE 1.5         /* iterations, for each doubling of the unknowns, as on a square lattice */
#define DIRECT_ORDERING_COST 300.0    /* iterations, that a better estimate takes */
#define SOLVES_PER_FACTORIZATION 15.0 /* between those of a multistep and of a one-step method */
#define SYMMETRY_ROUNDING 1e-13       /* relative: elimination rounds the two sides of the diagonal differently */

#endif
