/* Between NumPy's arrays and C's. */
#include "python/binding/binding.h"

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#include <numpy/arrayobject.h>

bool arrays_import_numpy(void)
{
    if (_import_array() == 0)
        return true;
#if NPY_ABI_VERSION < 0x02000000
    PyErr_SetString(PyExc_ImportError,
                    "phdae cannot load NumPy. It was built with NumPy 1, so after an upgrade to NumPy "
                    "2 it must be built again, with pip install --force-reinstall --no-cache-dir");
#endif
    return false;
}

/* A copy, so that a user's function may keep or change its arguments. */
PyObject *array_of(int count, const double *values)
{
    npy_intp length = count;
    PyObject *array = PyArray_SimpleNew(1, &length, NPY_DOUBLE);
    if (array && count > 0)
        memcpy(PyArray_DATA((PyArrayObject *)array), values, sizeof(double) * (size_t)count);
    return array;
}

static void free_values(PyObject *owner)
{
    free(PyCapsule_GetPointer(owner, NULL));
}

PyObject *array_adopting(size_t rows, size_t columns, double *values)
{
    npy_intp shape[] = {(npy_intp)rows, (npy_intp)columns};
    if (!values)
        return PyArray_SimpleNew(2, shape, NPY_DOUBLE);
    PyObject *owner = PyCapsule_New(values, NULL, free_values);
    if (!owner) {
        free(values);
        return NULL;
    }
    PyObject *array = PyArray_SimpleNewFromData(2, shape, NPY_DOUBLE, values);
    if (!array)
        Py_DECREF(owner);
    else if (PyArray_SetBaseObject((PyArrayObject *)array, owner) < 0)
        Py_CLEAR(array);
    return array;
}

/* The commonest results of small models, for which NumPy's general conversion would cost more than the function. */
static bool read_floats(PyObject *result, int count, double *values)
{
    const bool sequence = PyList_CheckExact(result) || PyTuple_CheckExact(result);
    if ((sequence ? PySequence_Fast_GET_SIZE(result) : 1) != count)
        return false;
    PyObject **items = sequence ? PySequence_Fast_ITEMS(result) : &result;
    for (int i = 0; i < count; i++) {
        if (!PyFloat_Check(items[i]))
            return false;
        values[i] = PyFloat_AS_DOUBLE(items[i]);
    }
    return true;
}

static bool check_result(PyArrayObject *array, PyObject *result, const char *name, int count)
{
    if (!strchr("biuf", PyArray_DESCR(array)->kind)) {
        const char *advice = "; make the real and the imaginary part of a complex number two states";
        PyErr_Format(PyExc_TypeError, "%s must return real numbers, but it returned %.200R%s", name, result,
                     PyArray_ISCOMPLEX(array) ? advice : "");
        return false;
    }
    bool fits = count == 1;
    for (int axis = 0; axis < PyArray_NDIM(array); axis++)
        fits |= PyArray_DIM(array, axis) == count;
    if (fits && PyArray_SIZE(array) == count)
        return true;
    PyObject *shape = PyObject_GetAttrString((PyObject *)array, "shape");
    if (shape)
        PyErr_Format(PyExc_ValueError, "%s must return %d number%s, but its result has the shape %R", name, count,
                     count == 1 ? "" : "s", shape);
    Py_XDECREF(shape);
    return false;
}

bool array_read(PyObject *result, const char *name, int count, double *values)
{
    if (read_floats(result, count, values))
        return true;
    PyObject *given = PyArray_FROM_O(result);
    PyObject *plain = given && check_result((PyArrayObject *)given, result, name, count)
                          ? PyArray_FROM_OTF(given, NPY_DOUBLE, NPY_ARRAY_IN_ARRAY | NPY_ARRAY_FORCECAST)
                          : NULL;
    Py_XDECREF(given);
    if (!plain)
        return false;
    memcpy(values, PyArray_DATA((PyArrayObject *)plain), sizeof(double) * (size_t)count);
    Py_DECREF(plain);
    return true;
}

static bool holds(PyObject *array, size_t item_size)
{
    if (array == Py_None || (PyArray_Check(array) && PyArray_ISCARRAY_RO((PyArrayObject *)array) &&
                             (size_t)PyArray_ITEMSIZE((PyArrayObject *)array) == item_size))
        return true;
    PyErr_SetString(PyExc_TypeError, "expected a contiguous array or None");
    return false;
}

size_t array_length(PyObject *array)
{
    return array == Py_None ? 0 : (size_t)PyArray_DIM((PyArrayObject *)array, 0);
}

int as_vector(PyObject *array, const double **values)
{
    if (!holds(array, sizeof(double)))
        return 0;
    *values = array == Py_None ? NULL : PyArray_DATA((PyArrayObject *)array);
    return 1;
}

int as_matrix(PyObject *entries, PhdaeMatrix *matrix)
{
    if (!holds(entries, sizeof(PhdaeEntry)))
        return 0;
    *matrix = (PhdaeMatrix){entries == Py_None ? NULL : PyArray_DATA((PyArrayObject *)entries), array_length(entries)};
    return 1;
}
