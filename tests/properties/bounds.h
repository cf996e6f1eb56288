/* Every bound of the suite. An error is the largest over the outputs, of any state or y over its own peak. */
#ifndef TESTS_PROPERTIES_BOUNDS_H
#define TESTS_PROPERTIES_BOUNDS_H

/* An error of this many rtol is never a fault: the methods bound only each step's error, as a mean over the states. */
#define HARMLESS_RTOLS 100.0
/* A swing of an oscillation takes a method of order 5 about 3 rtol^(-1/6) steps. Each aims at a fraction of rtol, and
 * its error may stay. So a swing may add this many rtol^(5/6). */
#define ERROR_PER_SWING 0.5
/* Two runs at one rtol take different steps, so their errors differ by chance, but not by this factor. */
#define SAME_ERROR_FACTOR 30.0
/* Errors can cancel, so a run may be far better than its twin. This share of the allowed error always passes. */
#define CHANCE_SHARE 0.2
/* A tighter run has a hundredth of the rtol at most, so an error that even doubles is a fault. */
#define TIGHTER_ERROR_FACTOR 2.0
/* An interpolant may be an order below its step. */
#define BETWEEN_STEPS_FACTOR 10.0
/* At rest every step's error is rounding, so the drift stays within this many rtol. */
#define REST_RTOLS 1.0

/* Twins may differ in their sizes and their first step, which changes the count by less than this factor. */
#define SAME_STEPS_FACTOR 2.0
/* On top of what the order explains: a loose run may pass over what a tight one must follow. */
#define TIGHTER_STEPS_FACTOR 3.0
/* Steps that any comparison forgives: a start from a tiny step takes about so many. */
#define SPARE_STEPS 100.0
/* At rest: the 64 that the library's longest step forces, and a start. */
#define REST_STEPS (64.0 + SPARE_STEPS)
/* A run crawls if it needs this many times the steps of the far tighter references, and the second number more. */
#define CRAWL_FACTOR 5
#define CRAWL_SPARE_STEPS 5000

/* The references' rtol over the tightest that is judged. */
#define REFERENCE_RTOL_SHARE 0.1
/* They must agree to this share of the least error that can be a fault. */
#define REFERENCE_DOUBT_SHARE 0.1
/* Between two outputs; a model that needs more is left unjudged. */
#define REFERENCE_MOST_STEPS 20000
/* If they disagree, they try again with at least this many steps over the span. */
#define REFERENCE_SHORT_STEPS 4000
/* A model is left unjudged if it magnifies errors so much that this error would be allowed. */
#define MOST_ALLOWED_ERROR 0.3
/* The start is moved by this share of the peaks to measure the sensitivity, in a run at a thousandth of it. */
#define SENSITIVITY_NUDGE 1e-4

#endif
