/* The whole solution, as polynomials through the library's own samples. Their degree is that of the methods' highest
 * interpolant, so one reproduces a step. Where algebraic variables follow no polynomial, a step takes several. */
#ifndef PYTHON_BINDING_DENSE_H
#define PYTHON_BINDING_DENSE_H

#include "python/binding/rows.h"

typedef struct DenseOutput {
    /* A row for the start and for each piece: the time at its end, the state there, and then a vector of coefficients
     * for each power of a variable that runs from -1 to 1. */
    GrowingRows pieces;
    size_t states;
    const PhdaeOptions *options;
    double reached;
    double *peak; /* of each state so far */
    bool noted;
} DenseOutput;

/* For a zeroed struct. The options must outlive it. */
bool dense_create(DenseOutput *dense, size_t states, const PhdaeOptions *options);
/* Covers the time up to t, which must all lie within the integrator's last step. Call it first at the start. */
PhdaeStatus dense_extend(DenseOutput *dense, PhdaeIntegrator *integrator, double t, PhdaeMessage *message);
void dense_release(DenseOutput *dense);

#endif
