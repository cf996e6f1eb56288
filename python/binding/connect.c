/* A model made of others. */
#include "python/binding/binding.h"

static PyObject *connect_parts(const PhdaeConnection *connection)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message = {""};
    PyThreadState *thread = library_enter();
    library_forgive(true); /* a trial point may lie outside a function's domain */
    const PhdaeStatus status = phdae_model_connect(connection, &model, &message);
    library_forgive(false);
    if (library_leave(thread, status, &message))
        return model_capsule(model);
    phdae_model_destroy(model);
    return NULL;
}

PyObject *core_connect(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PhdaeConnection connection = {.size = sizeof connection};
    PyObject *capsules = NULL;
    if (!PyArg_ParseTuple(arguments, "O!iiO&O&O&", &PyTuple_Type, &capsules, &connection.ports, &connection.ties,
                          as_matrix, &connection.K, as_matrix, &connection.G, as_matrix, &connection.C))
        return NULL;
    connection.part_count = (size_t)PyTuple_Size(capsules);
    PhdaeModel **parts = calloc(connection.part_count + 1, sizeof(PhdaeModel *));
    if (!parts)
        return PyErr_NoMemory();
    for (size_t k = 0; k < connection.part_count && !PyErr_Occurred(); k++)
        parts[k] = model_in(PyTuple_GetItem(capsules, (Py_ssize_t)k));
    connection.parts = parts;
    PyObject *whole = PyErr_Occurred() ? NULL : connect_parts(&connection);
    free((void *)parts);
    return whole;
}
