/* The functions of phdae/evaluate.h. */
#include "python/binding/binding.h"

/* As in evaluation.py. */
typedef enum EvaluatedQuantity { START, INPUT, RIGHT_HAND_SIDE, JACOBIAN, POWER_BALANCE } EvaluatedQuantity;

static void write_power_balance(PhdaeModel *model, const PhdaePoint *at, double *results)
{
    double *gradient = results + 2, *y = gradient + phdae_model_states(model);
    const PhdaeEnergy energy = phdae_model_energy(model, at->t, at->x, at->u, gradient, y);
    results[0] = energy.stored;
    results[1] = energy.dissipation;
}

static void write_quantity(PhdaeModel *model, EvaluatedQuantity quantity, const PhdaePoint *at, double *results)
{
    if (quantity == START)
        phdae_model_start(model, results);
    else if (quantity == INPUT)
        phdae_model_input(model, at->t, results);
    else if (quantity == RIGHT_HAND_SIDE)
        phdae_model_f(model, at->t, at->x, at->u, results);
    else if (quantity == JACOBIAN)
        phdae_model_jacobian(model, at->t, at->x, at->u, results);
    else
        write_power_balance(model, at, results);
}

PyObject *core_evaluate(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule = NULL;
    int quantity = 0;
    PhdaePoint at = {0};
    Py_buffer results;
    if (!PyArg_ParseTuple(arguments, "OidO&O&w*", &capsule, &quantity, &at.t, as_vector, &at.x, as_vector, &at.u,
                          &results))
        return NULL;
    PhdaeModel *model = model_in(capsule);
    if (model) {
        PyThreadState *thread = library_enter();
        write_quantity(model, (EvaluatedQuantity)quantity, &at, results.buf);
        (void)library_leave(thread, PHDAE_OK, NULL);
    }
    PyBuffer_Release(&results);
    return PyErr_Occurred() ? NULL : Py_BuildValue("");
}

PyObject *core_pattern(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    const PhdaeModel *model = model_in(capsule);
    if (!model)
        return NULL;
    const size_t size = phdae_model_pattern(model, NULL) * sizeof(PhdaeEntry);
    PyObject *entries = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (entries)
        (void)phdae_model_pattern(model, (void *)PyByteArray_AsString(entries));
    return entries;
}
