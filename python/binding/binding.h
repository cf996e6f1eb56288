/* What the files of the module phdae._core share. The module is private: the package checks the shapes of what it
 * passes in, and keeps alive every object that a model or a run was made from. */
#ifndef PYTHON_BINDING_BINDING_H
#define PYTHON_BINDING_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "phdae/phdae.h"

#include <stdbool.h>

/* arrays.c. Here and below, false or NULL means that an exception is set. */

bool arrays_import_numpy(void);
PyObject *array_of(int count, const double *values);
/* Takes over `values`, which came from malloc. */
PyObject *array_adopting(size_t rows, size_t columns, double *values);
/* Reads what the user's function `name` returned. */
bool array_read(PyObject *result, const char *name, int count, double *values);
/* Converters for PyArg_ParseTuple's "O&", from a contiguous array or None. They copy nothing. */
int as_vector(PyObject *array, const double **values);
int as_matrix(PyObject *entries, PhdaeMatrix *matrix);
size_t array_length(PyObject *array);

/* calls.c: from Python into the library, and from there back to the user's functions. */

/* The module's own functions cast a compiled function to its true type. */
typedef void AnyFunction(void);

typedef enum CallArguments { OF_T, OF_X, OF_T_X, OF_T_X_U } CallArguments;

typedef struct UserFunction {
    const char *name;
    CallArguments arguments;
    int results; /* 0: it returns a number; a compiled one writes any others through a last argument */
    int states;
    int ports;
    PyObject *interpreted; /* borrowed */
    AnyFunction *compiled;
} UserFunction;

/* A converter from a callable, the address of a compiled function, or None. It sets only the last two members. */
int as_function(PyObject *object, UserFunction *function);
bool function_is_given(const UserFunction *function);
/* Needs no GIL. After an exception it gives NaN until the library returns, which makes that happen soon. */
void function_evaluate(const UserFunction *function, const PhdaePoint *at, double *results);

/* These two bracket a call of the library, which runs without the GIL. A callback's exception outranks the status. */
PyThreadState *library_enter(void);
bool library_leave(PyThreadState *thread, PhdaeStatus status, const PhdaeMessage *message);
/* Between them: whether an exception is waiting. Now and then it lets Python's signal handlers raise one. */
bool library_interrupted(void);
/* Between them: while this is on, a function that raises an Exception merely gives NaN. */
void library_forgive(bool on);
/* Between them: appends Py_BuildValue(format, ...) to the list. */
void library_append(PyObject *list, const char *format, ...);

/* evaluation.c */

PyObject *core_evaluate(PyObject *module, PyObject *arguments);
PyObject *core_pattern(PyObject *module, PyObject *capsule);

/* models.c */

PhdaeModel *model_in(PyObject *capsule);
/* Takes over the model. */
PyObject *model_capsule(PhdaeModel *model);
PyObject *core_function_model(PyObject *module, PyObject *arguments);
PyObject *core_linear_model(PyObject *module, PyObject *arguments);
PyObject *core_load_model(PyObject *module, PyObject *arguments);
PyObject *core_compiled_model(PyObject *module, PyObject *arguments);
PyObject *core_describe(PyObject *module, PyObject *capsule);
PyObject *core_reversed_model(PyObject *module, PyObject *capsule);

/* connect.c */

PyObject *core_connect(PyObject *module, PyObject *arguments);

/* problem.c */

/* A model with its span, start and input. */
typedef struct PosedProblem {
    PyObject *capsule; /* of the model */
    PhdaeModel *model;
    PhdaeOptions options;
    PhdaeInput *input;
    UserFunction u;
} PosedProblem;

/* For a zeroed problem, which must not move afterwards. Free it even after a failure. */
bool problem_pose(PosedProblem *problem, PyObject *description);
void problem_release(PosedProblem *problem);
PyObject *core_check(PyObject *module, PyObject *description);

/* runs.c */

PyObject *core_start(PyObject *module, PyObject *arguments, PyObject *keywords);
PyObject *core_finish(PyObject *module, PyObject *arguments);
PyObject *core_move(PyObject *module, PyObject *arguments);
PyObject *core_sample(PyObject *module, PyObject *arguments);
PyObject *core_restart(PyObject *module, PyObject *arguments);
PyObject *core_take_rows(PyObject *module, PyObject *capsule);
PyObject *core_stats(PyObject *module, PyObject *capsule);

#endif
