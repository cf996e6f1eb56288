/* SUNDIALS IDA on F(t, x, x') = f(x) + Bu - Ex' = 0, in its two forms. */
#ifndef SOLVERS_METHODS_IDA_IDA_H
#define SOLVERS_METHODS_IDA_IDA_H

#include "solvers/linear/band_order.h"
#include "solvers/methods/ida/version.h"
#include "solvers/methods/method.h"
#include "solvers/nonlinear/implicit.h"

#include <nvector/nvector_serial.h>

/* The scales follow each of the first so many error weights, and then about every so many steps. */
enum { IDA_FIRST_LOOKS = 8 };

/* The tuned form's nonlinear solver. */
typedef struct IdaCorrector {
    Implicit implicit;
    NewtonKind kind;
    SUNNonlinearSolver solver;
    double *x;
    double rate;       /* of contraction, as last measured; 1 if it is not known */
    int trusted_steps; /* since then */
    double last_size;  /* of a step's first correction */
    bool rows_weighed; /* for the factors at hand */
    double last_end;   /* of a step, accepted or not */
    int repeats;       /* of that step */
    int since_rejection;
    int since_weighing;
} IdaCorrector;

typedef struct Ida {
    Stepper base;
    SUNContext context;
    void *memory;
    int n; /* IDA's unknowns */
    N_Vector state;
    N_Vector rate;
    bool starved; /* a clone of them found no memory */
    IdaCorrector corrector;
    double last_stop;
    long weighings;
    double undefined_at;       /* the last time at which the residual was not finite */
    PhdaeStatus solver_status; /* of the last factorization */
    PhdaeStats before;         /* the work until the last jump, where IDA's counters start again */

    /* Vectors of all the model's unknowns, in its order. */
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
void ida_free_corrector(IdaCorrector *corrector);

/* IDA's callback for its error weights. */
int ida_error_weights(N_Vector x, N_Vector weight, void *data);

/* Counts a residual, and gives its callback's result: 1 asks for a shorter step. */
int ida_residual_flag(Ida *ida, double t, const double *residual);

/* Between the model's order of unknowns and IDA's. */
void ida_import(const Ida *ida, const double *x, N_Vector vector);
void ida_export(const Ida *ida, N_Vector vector, double *x);

/* A serial vector whose arithmetic, and that of its clones, is ours. Its data has `room` places, at least n. NULL when
 * out of memory; a clone that is sets *starved instead, and must not be used. */
N_Vector ida_vector_create(int n, int room, SUNContext context, bool *starved);

#endif
