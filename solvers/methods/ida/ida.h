/* SUNDIALS IDA on F(t, x, x') = f(x) + Bu - Ex' = 0, in its two forms. */
#ifndef SOLVERS_METHODS_IDA_IDA_H
#define SOLVERS_METHODS_IDA_IDA_H

#include "solvers/linear/band_order.h"
#include "solvers/linear/sundials.h"
#include "solvers/methods/method.h"
#include "solvers/nonlinear/implicit.h"

/* The tuned form's nonlinear solver. */
typedef struct IdaCorrector {
    Implicit implicit;
    SUNNonlinearSolver solver;
    double *x;
    double rate;       /* of contraction, as last measured; 1 if it is not known */
    int trusted_steps; /* since then */
    double last_size;  /* of a step's first correction */
    double last_end;   /* of a step, accepted or not */
    int repeats;       /* of that step */
    int since_rejection;
    int since_weighing;
} IdaCorrector;

typedef struct Ida {
    Stepper base;
    SUNContext context;
    void *memory;
    int n;
    N_Vector state;
    N_Vector rate;
    VectorFamily vectors;
    IdaCorrector corrector;
    const double *latest; /* its state at the start of the step that it is trying */
    double last_stop;
    long weighings;
    double undefined_at;       /* the last time at which the residual was not finite */
    PhdaeStatus solver_status; /* of the last factorization */
    long steps;                /* IDA's own counts, as last seen */
    long rejections;
    long iterations;

    /* In the model's order of unknowns. */
    double *x;
    double *x_rate;
    double *work;

    /* The stock form. With the band solver IDA's unknowns are in this order, which is empty otherwise. */
    SUNMatrix matrix;
    SUNLinearSolver solver;
    BandOrder order;
    double *values;
} Ida;

/* Each form makes the vectors, initialises IDA with the residual, and gives it tolerances and a solver. */
PhdaeStatus ida_set_up_tuned(Ida *ida, PhdaeMessage *message);
PhdaeStatus ida_set_up_stock(Ida *ida, PhdaeMessage *message);

void ida_hand_over_weights(const Ida *ida, N_Vector weight);
/* IDA's callback for its error weights. */
int ida_error_weights(N_Vector x, N_Vector weight, void *data);

/* Its callback for the residual. */
int ida_residual(double t, N_Vector x, N_Vector rate, N_Vector result, void *data);

/* The vector's values in the model's order. `room` is used if the values must be moved. */
double *ida_in_model_order(const Ida *ida, N_Vector vector, double *room);

#endif
