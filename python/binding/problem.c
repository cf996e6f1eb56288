/* A model with its span, start and input, and the check of one. */
#include "python/binding/binding.h"

static void input_from_user(void *data, double t, double *u)
{
    function_evaluate(data, &(PhdaePoint){.t = t}, u);
}

static void reversed_input_from_user(void *data, double t, double *u)
{
    input_from_user(data, -t, u);
}

static void input_from_model(void *data, double t, double *u)
{
    phdae_model_input(data, t, u);
}

/* Corners or jumps that come without a function go with the model's own input. */
static void choose_input(PosedProblem *problem, bool backward, PhdaeInputSpec *spec)
{
    if (function_is_given(&problem->u)) {
        spec->value = backward ? reversed_input_from_user : input_from_user;
        spec->data = &problem->u;
    } else if (phdae_model_ports(problem->model) > 0) {
        spec->value = input_from_model;
        spec->data = problem->model;
    }
}

/* The description is (model, t_start, t_end, x0, table, u, corners, jumps, period, backward). If it is backward, all
 * but the function u is already in the time -t. */
bool problem_pose(PosedProblem *problem, PyObject *description)
{
    PhdaeOptions *options = &problem->options;
    PhdaeInputSpec spec = {.size = sizeof spec};
    PyObject *capsule = NULL, *table = NULL, *corners = NULL, *jumps = NULL;
    const double *rows = NULL;
    int backward = 0;
    if (!PyArg_ParseTuple(description, "OddO&OO&OOdp", &capsule, &options->t_start, &options->t_end, as_vector,
                          &options->x0, &table, as_function, &problem->u, &corners, &jumps, &spec.period, &backward) ||
        !as_vector(table, &rows) || !as_vector(corners, &spec.corners) || !as_vector(jumps, &spec.jumps))
        return false;
    problem->model = model_in(capsule);
    if (!problem->model)
        return false;
    Py_INCREF(problem->capsule = capsule);
    const int ports = problem->u.results = phdae_model_ports(problem->model);
    problem->u.name = "u";
    problem->u.arguments = OF_T;
    choose_input(problem, backward, &spec);
    spec.corner_count = array_length(corners);
    spec.jump_count = array_length(jumps);
    const size_t row_count = array_length(table);
    PhdaeMessage message = {""};
    PhdaeStatus status = PHDAE_OK;
    PyThreadState *thread = library_enter();
    if (rows)
        status = phdae_input_table(ports, row_count, rows, &problem->input, &message);
    else if (function_is_given(&problem->u) || spec.corner_count + spec.jump_count > 0)
        status = phdae_input_create(ports, &spec, &problem->input, &message);
    options->size = sizeof *options;
    options->input = problem->input;
    return library_leave(thread, status, &message);
}

void problem_release(PosedProblem *problem)
{
    phdae_input_destroy(problem->input);
    Py_XDECREF(problem->capsule);
}

static void list_finding(void *context, const PhdaeFinding *finding)
{
    library_append(context, "siy", finding->check, (int)finding->verdict, finding->detail);
}

PyObject *core_check(PyObject *Py_UNUSED(module), PyObject *description)
{
    PosedProblem problem = {0};
    PyObject *findings = problem_pose(&problem, description) ? PyList_New(0) : NULL;
    if (findings) {
        PhdaeMessage message = {""};
        PyThreadState *thread = library_enter();
        const PhdaeStatus status = phdae_model_check(problem.model, &problem.options, list_finding, findings, &message);
        if (!library_leave(thread, status == PHDAE_BAD_MODEL ? PHDAE_OK : status, &message))
            Py_CLEAR(findings);
    }
    problem_release(&problem);
    return findings;
}
