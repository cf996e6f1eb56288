/* The module phdae._core. Its functions are described in _core.pyi. */
#include "python/binding/binding.h"

static PyMethodDef functions[] = {
    {"function_model", core_function_model, METH_VARARGS, NULL},
    {"linear_model", core_linear_model, METH_VARARGS, NULL},
    {"load_model", core_load_model, METH_VARARGS, NULL},
    {"compiled_model", core_compiled_model, METH_VARARGS, NULL},
    {"connect", core_connect, METH_VARARGS, NULL},
    {"describe", core_describe, METH_O, NULL},
    {"reversed_model", core_reversed_model, METH_O, NULL},
    {"evaluate", core_evaluate, METH_VARARGS, NULL},
    {"pattern", core_pattern, METH_O, NULL},
    {"check", core_check, METH_O, NULL},
    {"start", (PyCFunction)(AnyFunction *)core_start, METH_VARARGS | METH_KEYWORDS, NULL},
    {"finish", core_finish, METH_VARARGS, NULL},
    {"move", core_move, METH_VARARGS, NULL},
    {"sample", core_sample, METH_VARARGS, NULL},
    {"restart", core_restart, METH_VARARGS, NULL},
    {"take_rows", core_take_rows, METH_O, NULL},
    {"stats", core_stats, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void)
{
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "phdae._core", .m_methods = functions};
    PyObject *module = arrays_import_numpy() ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "version", phdae_version()) < 0)
        Py_CLEAR(module);
    return module;
}
