/* Calls from Python into the library, and from there back to the user's functions. */
#include "python/binding/binding.h"

#include <math.h>
#include <time.h>

/* Python keeps the exception itself, with its traceback, in the thread's state. */
static _Thread_local bool raised;
static _Thread_local bool forgiving;
static _Thread_local double next_poll;
static _Thread_local bool in_compiled_function;
static _Thread_local PyObject *rescued; /* the exception of a compiled function */

/* Under the GIL. */
static bool any_compiled_function;
static long library_calls; /* that are in progress, in all threads */

/* Taking the GIL may mean a wait of 5 ms for another thread. */
static const double seconds_between_polls = 0.1;

int as_function(PyObject *object, UserFunction *function)
{
    if (PyLong_CheckExact(object)) {
        void *address = PyLong_AsVoidPtr(object);
        memcpy((void *)&function->compiled, (const void *)&address, sizeof address); /* ISO C has no cast for this */
        any_compiled_function = true;
    } else if (object != Py_None) {
        function->interpreted = object;
    }
    return !PyErr_Occurred();
}

bool function_is_given(const UserFunction *function)
{
    return function->interpreted || function->compiled;
}

static void call_compiled(const UserFunction *function, const PhdaePoint *at, double *results)
{
    AnyFunction *code = function->compiled;
    const bool scalar = function->results == 0;
    if (function->arguments == OF_T)
        ((void (*)(double, double *))code)(at->t, results);
    else if (function->arguments == OF_T_X)
        *results = ((double (*)(double, const double *))code)(at->t, at->x);
    else if (function->arguments == OF_X && scalar)
        *results = ((double (*)(const double *))code)(at->x);
    else if (function->arguments == OF_X)
        ((void (*)(const double *, double *))code)(at->x, results);
    else if (scalar)
        *results = ((double (*)(double, const double *, const double *))code)(at->t, at->x, at->u);
    else
        ((void (*)(double, const double *, const double *, double *))code)(at->t, at->x, at->u, results);
}

static PyObject *call_interpreted(const UserFunction *function, const PhdaePoint *at)
{
    PyObject *argument[3];
    size_t count = 0;
    if (function->arguments != OF_X)
        argument[count++] = PyFloat_FromDouble(at->t);
    if (function->arguments != OF_T)
        argument[count++] = array_of(function->states, at->x);
    if (function->arguments == OF_T_X_U)
        argument[count++] = array_of(function->ports, at->u);
    PyObject *result = PyErr_Occurred() ? NULL : PyObject_Vectorcall(function->interpreted, argument, count, NULL);
    while (count > 0)
        Py_XDECREF(argument[--count]);
    return result;
}

void function_evaluate(const UserFunction *function, const PhdaePoint *at, double *results)
{
    const int count = function->results > 0 ? function->results : 1;
    bool failed = raised;
    if (!raised && function->compiled) {
        const bool was = in_compiled_function;
        in_compiled_function = true;
        call_compiled(function, at, results);
        in_compiled_function = was;
        failed = raised;
    } else if (!raised) {
        const PyGILState_STATE gil = PyGILState_Ensure();
        PyObject *result = call_interpreted(function, at);
        failed = !result || !array_read(result, function->name, count, results);
        raised = failed && !(forgiving && PyErr_ExceptionMatches(PyExc_Exception));
        if (failed && !raised)
            PyErr_Clear();
        Py_XDECREF(result);
        PyGILState_Release(gil);
    }
    for (int i = 0; failed && i < count; i++)
        results[i] = NAN;
}

/* Numba and ctypes cannot raise through C. They hand the exception to sys.unraisablehook and return as if all were
 * well, with 0 or with half an array. So while the library runs, this is the hook, in front of the previous one. */
static PyObject *rescue_exception(PyObject *previous, PyObject *report)
{
    if (!in_compiled_function || raised)
        return PyObject_CallOneArg(previous, report);
    rescued = PyObject_GetAttrString(report, "exc_value");
    raised = rescued != NULL;
    if (!raised)
        return NULL;
    Py_RETURN_NONE;
}

static void set_hook(bool wanted)
{
    static PyMethodDef definition = {"rescue_exception", rescue_exception, METH_O, NULL};
    PyObject *hook = any_compiled_function ? PySys_GetObject("unraisablehook") : NULL;
    if (!hook || wanted == (PyCFunction_Check(hook) && PyCFunction_GetFunction(hook) == rescue_exception))
        return;
    PyObject *ours = wanted ? PyCFunction_New(&definition, hook) : NULL;
    if (ours || !wanted)
        (void)PySys_SetObject("unraisablehook", wanted ? ours : PyCFunction_GetSelf(hook));
    Py_XDECREF(ours);
}

void library_forgive(bool on)
{
    forgiving = on;
}

PyThreadState *library_enter(void)
{
    library_calls++;
    set_hook(true);
    return PyEval_SaveThread();
}

static void raise_status(PhdaeStatus status, const PhdaeMessage *message)
{
    PyObject *errors = PyImport_ImportModule("phdae.errors");
    PyObject *error = errors ? PyObject_CallMethod(errors, "from_status", "iy", status, message->text) : NULL;
    if (error)
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(error);
    Py_XDECREF(errors);
}

bool library_leave(PyThreadState *thread, PhdaeStatus status, const PhdaeMessage *message)
{
    PyEval_RestoreThread(thread);
    raised = false;
    set_hook(--library_calls > 0);
    if (rescued)
        PyErr_SetObject((PyObject *)Py_TYPE(rescued), rescued);
    Py_CLEAR(rescued);
    if (status != PHDAE_OK && !PyErr_Occurred())
        raise_status(status, message);
    return !PyErr_Occurred();
}

bool library_interrupted(void)
{
    struct timespec clock;
    (void)clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
    const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (!raised && now >= next_poll) {
        next_poll = now + seconds_between_polls;
        const PyGILState_STATE gil = PyGILState_Ensure();
        raised = PyErr_CheckSignals() < 0;
        PyGILState_Release(gil);
    }
    return raised;
}

void library_append(PyObject *list, const char *format, ...)
{
    if (raised)
        return;
    const PyGILState_STATE gil = PyGILState_Ensure();
    va_list values;
    va_start(values, format);
    PyObject *item = Py_VaBuildValue(format, values);
    va_end(values);
    raised = !item || PyList_Append(list, item) < 0;
    Py_XDECREF(item);
    PyGILState_Release(gil);
}
