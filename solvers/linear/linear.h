/* The linear solvers, by name. */
#ifndef SOLVERS_LINEAR_LINEAR_H
#define SOLVERS_LINEAR_LINEAR_H

#include "models/model.h"

/* The one that should be fastest, judged from the model's structure. */
const char *linear_default(PhdaeModel *model);
/* The same for a method that has only SUNDIALS' band and klu. */
const char *linear_default_stock(const PhdaeModel *model);
/* Refuses a name that is unknown, or that the model, unless it is NULL, does not offer. */
PhdaeStatus linear_check(const PhdaeModel *model, const char *name, PhdaeMessage *message);
/* Leaves *solver NULL on failure. */
PhdaeStatus linear_create(PhdaeModel *model, const char *name, LinearSolver **solver, PhdaeMessage *message);
/* Allocates now what the solver, which may be NULL, and the list of its complex factors would allocate in a step. */
PhdaeStatus linear_reserve(LinearSolver *solver, ComplexFactors *list, PhdaeMessage *message);
/* Solves for the model's `dynamic` variables, with zero in any rows beyond them. b must have room for all n. */
void linear_solve_dynamic(const PhdaeModel *model, LinearSolver *solver, double *b);
void linear_destroy(LinearSolver *solver);

#endif
