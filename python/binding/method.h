/* A method whose step is a Python function. */
#ifndef PYTHON_BINDING_METHOD_H
#define PYTHON_BINDING_METHOD_H

#include "python/binding/binding.h"

/* Puts `step(t, x, [h])` in the place of the options' method, whose name it takes, and sets its attribute `input` to
 * the run's input as a function of t. Returns what must outlive the run. */
PyObject *method_from_function(PyObject *step, PosedProblem *problem);

#endif
