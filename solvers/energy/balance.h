/* The books of the energy balance, H_new - H_old = W - D, and the correction that makes a step obey it. docs/scheme.md
 * states both. Ranocha, Loczi and Ketcheson (2020) analyse such corrections. */
#ifndef SOLVERS_ENERGY_BALANCE_H
#define SOLVERS_ENERGY_BALANCE_H

#include "phdae/integrate.h"
#include "solvers/energy/power.h"
#include "solvers/system/timeline.h"

typedef enum EnergyMode { ENERGY_OFF, ENERGY_AUXILIARY, ENERGY_BALANCE } EnergyMode;

/* The direction d of a correction: x itself, x - previous, or size^2 grad H. */
typedef enum Heading { ALONG_STATE, ALONG_STEP, ALONG_GRADIENT } Heading;

/* One step's line in the books, or the sum of all. */
typedef struct Booking {
    Flow flow;
    double defect;
} Booking;

typedef struct EnergyBalance {
    EnergyMode mode;
    bool trusted;            /* the model has not been caught contradicting its own balance */
    bool follows_constraint; /* H depends on the algebraic variables */
    bool stationary;         /* but only at second order, on the constraint */
    bool told_of_sources;
    double stored; /* H at the end of the last step */
    double lowest;
    double highest;
    double largest_power;
    Booking sums;
    Booking last;

    /* The auxiliary energy of EOP; NaN for other methods. */
    double c0;
    double r;
    double port_work;
    double relaxed_loss; /* the paper's h K, under ENERGY_AUXILIARY */

    /* The step on trial. */
    bool on_trial;
    bool uncorrected;
    double next_stored;
    Booking next;
    double least_loss; /* the least K within it */
    PowerTable inner;  /* if the method gave nodes within it */
    PowerTable ends;   /* the power at its end, and at those of earlier steps */
    PowerTable past_ends;
    int nodes_used;

    /* For the correction. */
    const double *previous; /* the state before the step; a method may set it, to offer the step as a direction */
    Heading heading;
    double steepest; /* the slope of H along its gradient, as last seen */
    long next_comparison;
    long next_audit;
    long next_suspicion;
    double audited_share; /* the largest correction, over its bound, that has been audited */
    long slaved_until;    /* the step up to which the energy is known to follow the input at once, or not to */
    bool slaved;
    long constrained_until; /* up to which the constraint is solved first */
    long excused_until;     /* up to which a step that cannot be corrected is taken as it is */
    long excuses;
    int refusals;     /* of this step */
    double curvature; /* of H along the correction, as last seen */
    long next_curvature;
    double *gradient;
    double *y;
} EnergyBalance;

/* False when out of memory; free it even then. */
bool balance_create(PhdaeIntegrator *integrator);
void balance_free(EnergyBalance *balance);

/* Whether the method must call balance_correct. */
static inline bool balance_corrects(const EnergyBalance *balance)
{
    return balance->mode == ENERGY_BALANCE;
}

/* A one-step method gives the states at a few increasing times within its step, such as power_gauss_nodes, before it
 * calls balance_correct; the polynomial through them is integrated. Their algebraic variables must be accurate. Without
 * such nodes the ends of the last steps serve. */
void balance_begin_nodes(EnergyBalance *balance);
/* With the given u, or if that is NULL with u(t). */
void balance_add_node(PhdaeIntegrator *integrator, double t, const double *x, const double *u);

/* Moves x, the state at the end of a step of the given order, so that H obeys the balance. *share is the size of the
 * move over `bound`, the step's own error in the norm of the scales' weights. PHDAE_FAILED: it needs more than that,
 * and the step must be rejected. The step is booked when the method's `step` returns. */
PhdaeStatus balance_correct(PhdaeIntegrator *integrator, Step step, int order, double bound, double *x, double *share,
                            PhdaeMessage *message);

/* Whether the model's H, K and y agree at the consistent x. If not, says so in a note and clears `trusted`. */
bool balance_audit(PhdaeIntegrator *integrator, double t, const double *x);

/* r + work, rounded down so that r cannot grow by more than the work. */
double balance_budget(double r, double work);

/* For the integrator. */
/* Opens a segment at the consistent x. */
PhdaeStatus balance_start(PhdaeIntegrator *integrator, double t, const double *x, PhdaeMessage *message);
/* Books the change of H, from the last step to a new state at the same time, as supplied. */
PhdaeStatus balance_reset(PhdaeIntegrator *integrator, const PhdaePoint *at, PhdaeMessage *message);
/* Books the step that has just been taken. */
PhdaeStatus balance_book(PhdaeIntegrator *integrator, PhdaeMessage *message);
/* The sums at a time within the last step. */
Booking balance_sums_at(const PhdaeIntegrator *integrator, double t);
/* Takes back the part of the last step after the sample. */
void balance_cut(PhdaeIntegrator *integrator, const PhdaeSample *sample);

/* For the correction. */
/* How far rounding alone may scatter values of H near `stored`. In a large model H is a long sum. */
double balance_scatter(const PhdaeIntegrator *integrator, double stored);
/* Returns H at the point and writes the power, and the gradient into the balance's array. */
double balance_evaluate(PhdaeIntegrator *integrator, const PhdaePoint *at, Flow *power);
/* Puts the step to x on trial, uncorrected, and returns the error of its quadrature. */
double balance_try(PhdaeIntegrator *integrator, Step step, int order, const double *x);

#endif
