#include "python/binding/method.h"

#include <pythread.h>

typedef struct PythonMethod {
    PhdaeMethod definition;
    UserFunction function;
    int ports;
    PhdaeStep *step;      /* that is being taken, or NULL */
    unsigned long thread; /* that takes it */
} PythonMethod;

static PhdaeStatus take_step(PhdaeStep *step, PhdaeMessage *Py_UNUSED(message))
{
    PythonMethod *self = step->context;
    self->thread = PyThread_get_thread_ident();
    self->step = step;
    function_evaluate(&self->function, &(PhdaePoint){.t = step->t, .x = step->x, .u = &step->h}, step->x_new);
    self->step = NULL;
    return PHDAE_OK;
}

static PyObject *input_at(PyObject *capsule, PyObject *time)
{
    const PythonMethod *self = PyCapsule_GetPointer(capsule, NULL);
    const double t = PyFloat_AsDouble(time);
    if (PyErr_Occurred())
        return NULL;
    if (!self->step || self->thread != PyThread_get_thread_ident())
        return PyErr_Format(PyExc_RuntimeError, "a step's u can be called only during a step, and from its thread");
    PyThreadState *thread = library_enter();
    const double *u = phdae_step_input(self->step, t);
    return library_leave(thread, PHDAE_OK, NULL) ? array_of(self->ports, u) : NULL;
}

static void destroy_method(PyObject *capsule)
{
    free(PyCapsule_GetPointer(capsule, NULL));
}

static bool give_input(PyObject *step, PyObject *capsule)
{
    static PyMethodDef definition = {"u", input_at, METH_O, NULL};
    PyObject *input = PyCFunction_New(&definition, capsule);
    const bool good = input && PyObject_SetAttrString(step, "input", input) == 0;
    Py_XDECREF(input);
    return good;
}

PyObject *method_from_function(PyObject *step, PosedProblem *problem)
{
    PhdaeOptions *options = &problem->options;
    const int n = phdae_model_states(problem->model);
    PythonMethod *self = malloc(sizeof *self);
    if (!self)
        return PyErr_NoMemory();
    *self = (PythonMethod){
        .definition = {.version = PHDAE_METHOD_VERSION, .name = options->method, .order = 4, .step = take_step},
        .function = {"the method's step", OF_T_X_U, n, n, 1, step, NULL},
        .ports = phdae_model_ports(problem->model)};
    options->method = NULL;
    options->user_method = &self->definition;
    options->method_context = self;
    PyObject *capsule = PyCapsule_New(self, NULL, destroy_method);
    if (!capsule)
        free(self);
    else if (!give_input(step, capsule))
        Py_CLEAR(capsule);
    return capsule;
}
