/* Evaluating any model  E dx/dt = f(t, x, u),  so that any solver can run on it.
 *
 * x has phdae_model_states numbers, and u and y have phdae_model_ports; those two may be NULL if there are no ports. A
 * result may not overlap an argument. Nothing here allocates or fails: what cannot be evaluated is NaN. */
#ifndef PHDAE_EVALUATE_H
#define PHDAE_EVALUATE_H

#include "phdae/model.h"
#include "phdae/status.h"

#include <stddef.h>

/* The default start as the model gives it, which need not satisfy the constraint. */
PHDAE_API void phdae_model_start(const PhdaeModel *model, double *x);
/* The default input. At a jump it is the value after it. */
PHDAE_API void phdae_model_input(const PhdaeModel *model, double t, double *u);

PHDAE_API void phdae_model_f(PhdaeModel *model, double t, const double *x, const double *u, double *f);

/* Returns the number of places where E or df/dx may be non-zero. Unless `entries` is NULL, writes them there, each once
 * and column by column, with the values of E. */
PHDAE_API size_t phdae_model_pattern(const PhdaeModel *model, PhdaeEntry *entries);
/* Writes df/dx, one value for each of those places. It comes from differences if the model does not give it. */
PHDAE_API void phdae_model_jacobian(PhdaeModel *model, double t, const double *x, const double *u, double *values);
/* result += scale E x */
PHDAE_API void phdae_model_add_mass(const PhdaeModel *model, double scale, const double *x, double *result);

/* Returns H and the dissipation K, and writes the outputs y, and the gradient of H unless that is NULL. What the model
 * does not give is NaN. */
PHDAE_API PhdaeEnergy phdae_model_energy(PhdaeModel *model, double t, const double *x, const double *u,
                                         double *gradient, double *y);

#endif
