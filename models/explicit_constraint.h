/* A model with its algebraic equations in rows of their own.
 *
 * A capacitor between two nodes puts +C and -C into both of their rows, and the constraint is the sum of the two. In a
 * short step alpha C swamps the conductances that this sum consists of, so the nodes' common voltage is lost in
 * rounding, and the more so the shorter the step. Replacing one row by the sum, with E's row exactly zero, cures that.
 * The variables and the solution stay the same. */
#ifndef MODELS_EXPLICIT_CONSTRAINT_H
#define MODELS_EXPLICIT_CONSTRAINT_H

#include "models/model.h"

/* Sets `explicit_form` of a finished model, unless it needs none or that would be far less sparse. */
PhdaeStatus model_add_explicit_form(PhdaeModel *model, PhdaeMessage *message);
/* Turns a right-hand side for the model's rows into that for its explicit form's, if it has one. */
void model_combine_rows(const PhdaeModel *model, double *b);

#endif
