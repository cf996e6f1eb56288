/* The three ways to make a model. Each gives a capsule. */
#include "python/binding/binding.h"

#include <math.h>

static const char capsule_name[] = "phdae.model";

typedef struct ModelFunctions {
    UserFunction f, jac, H, grad_H, output, dissipation;
} ModelFunctions;

static void right_hand_side(const PhdaePoint *at, double *f)
{
    const ModelFunctions *functions = at->data;
    /* Numba prints a cfunc's exception and returns, which must not pass for f = 0. */
    for (int i = 0; functions->f.compiled && i < functions->f.states; i++)
        f[i] = NAN;
    function_evaluate(&functions->f, at, f);
}

static void jacobian(const PhdaePoint *at, double *values)
{
    const ModelFunctions *functions = at->data;
    function_evaluate(&functions->jac, at, values);
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const ModelFunctions *functions = at->data;
    double stored = NAN;
    function_evaluate(&functions->H, at, &stored);
    function_evaluate(&functions->grad_H, at, gradient);
    return stored;
}

static void output(const PhdaePoint *at, double *y)
{
    const ModelFunctions *functions = at->data;
    if (functions->output.ports > 0)
        function_evaluate(&functions->output, at, y);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const ModelFunctions *functions = at->data;
    PhdaeEnergy energy = {hamiltonian(at, gradient), NAN};
    function_evaluate(&functions->dissipation, at, &energy.dissipation);
    output(at, y);
    return energy;
}

PhdaeModel *model_in(PyObject *capsule)
{
    return PyCapsule_GetPointer(capsule, capsule_name);
}

static void destroy_model(PyObject *capsule)
{
    phdae_model_destroy(model_in(capsule));
}

PyObject *model_capsule(PhdaeModel *model)
{
    PyObject *capsule = PyCapsule_New(model, capsule_name, destroy_model);
    if (!capsule)
        phdae_model_destroy(model);
    return capsule;
}

static bool read_functions(PyObject *given, const PhdaeModelSpec *spec, ModelFunctions *to)
{
    const int n = spec->states, m = spec->ports;
    *to = (ModelFunctions){.f = {"f", OF_T_X_U, n, n, m, NULL, NULL},
                           .jac = {"jac", OF_T_X_U, (int)spec->f_pattern.count, n, m, NULL, NULL},
                           .H = {"H", OF_X, 0, n, m, NULL, NULL},
                           .grad_H = {"grad_H", OF_X, n, n, m, NULL, NULL},
                           .output = {"output", OF_T_X_U, m, n, m, NULL, NULL},
                           .dissipation = {"dissipation", OF_T_X_U, 0, n, m, NULL, NULL}};
    return PyArg_ParseTuple(given, "O&O&O&O&O&O&", as_function, &to->f, as_function, &to->jac, as_function, &to->H,
                            as_function, &to->grad_H, as_function, &to->output, as_function, &to->dissipation);
}

PyObject *core_function_model(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    ModelFunctions functions;
    PhdaeModelSpec spec = {
        .size = sizeof spec, .f = right_hand_side, .data = &functions, .data_size = sizeof functions};
    PyObject *given = NULL;
    if (!PyArg_ParseTuple(arguments, "iiO&O&O", &spec.states, &spec.ports, as_matrix, &spec.E, as_matrix,
                          &spec.f_pattern, &given) ||
        !read_functions(given, &spec, &functions))
        return NULL;
    spec.interpreted = functions.f.interpreted != NULL;
    spec.f_jacobian = function_is_given(&functions.jac) ? jacobian : NULL;
    if (function_is_given(&functions.dissipation))
        spec.power_balance = power_balance;
    else if (function_is_given(&functions.H))
        spec.hamiltonian = hamiltonian;
    spec.output = spec.power_balance ? output : NULL;
    PhdaeModel *model = NULL;
    PhdaeMessage message = {""};
    PyThreadState *thread = library_enter();
    return library_leave(thread, phdae_model_create(&spec, &model, &message), &message) ? model_capsule(model) : NULL;
}

PyObject *core_linear_model(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PhdaeLinearSpec spec = {.size = sizeof spec};
    if (!PyArg_ParseTuple(arguments, "iiO&O&O&O&O&O&O&O&", &spec.states, &spec.ports, as_matrix, &spec.J, as_matrix,
                          &spec.R, as_matrix, &spec.Q, as_matrix, &spec.E, as_matrix, &spec.B, as_matrix, &spec.P,
                          as_matrix, &spec.S, as_matrix, &spec.N))
        return NULL;
    PhdaeModel *model = NULL;
    PhdaeMessage message = {""};
    PyThreadState *thread = library_enter();
    return library_leave(thread, phdae_model_create_linear(&spec, &model, &message), &message) ? model_capsule(model)
                                                                                               : NULL;
}

/* The arguments are bytes: the source, then its settings. */
PyObject *core_load_model(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const Py_ssize_t count = PyTuple_Size(arguments);
    const char **words = calloc((size_t)count + 1, sizeof *words);
    if (!words)
        return PyErr_NoMemory();
    bool good = true;
    for (Py_ssize_t k = 0; k < count && good; k++)
        good = PyArg_Parse(PyTuple_GetItem(arguments, k), "y", &words[k]);
    PhdaeModel *model = NULL;
    if (good) {
        PhdaeMessage message = {""};
        PyThreadState *thread = library_enter();
        good =
            library_leave(thread, phdae_model_load(words[0], words + 1, (size_t)count - 1, &model, &message), &message);
    }
    free((void *)words);
    return good ? model_capsule(model) : NULL;
}

/* The arguments are the address of a function that phdae.symbolic compiled, and the parameters to call it with. */
PyObject *core_compiled_model(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    typedef PhdaeStatus ModelFromValues(const double *values, PhdaeModel **model, PhdaeMessage *message);
    UserFunction create = {0};
    const double *values = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O&", as_function, &create, as_vector, &values))
        return NULL;
    PhdaeModel *model = NULL;
    PhdaeMessage message = {""};
    PyThreadState *thread = library_enter();
    const PhdaeStatus status = ((ModelFromValues *)create.compiled)(values, &model, &message);
    return library_leave(thread, status, &message) ? model_capsule(model) : NULL;
}

PyObject *core_describe(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    const PhdaeModel *model = model_in(capsule);
    return model ? Py_BuildValue("iidy", phdae_model_states(model), phdae_model_ports(model),
                                 phdae_model_end_time(model), phdae_model_note(model))
                 : NULL;
}

PyObject *core_reversed_model(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    PhdaeModel *model = model_in(capsule), *reversed = NULL;
    if (!model)
        return NULL;
    PhdaeMessage message = {""};
    PyThreadState *thread = library_enter();
    return library_leave(thread, phdae_model_reverse(model, &reversed, &message), &message) ? model_capsule(reversed)
                                                                                            : NULL;
}
