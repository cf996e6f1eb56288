/* An integration in progress. Its samples are kept as rows of
 * (event, t, H, supplied, dissipated, defect, y ..., x ...) until the package takes them. */
#include "python/binding/binding.h"

#include <float.h>
#include <math.h>

static const char capsule_name[] = "phdae.run";

enum { SCALAR_COLUMNS = 6 };

typedef struct SampleRows {
    double *values;
    size_t count;
    size_t capacity;
} SampleRows;

typedef struct PythonRun {
    PosedProblem problem;
    PhdaeIntegrator *integrator;
    PhdaeEvent *events;
    UserFunction *event_functions;
    PyObject *notes; /* borrowed */
    size_t states;
    size_t ports;
    SampleRows samples;
    SampleRows crossings;
    bool terminated; /* by an event */
    bool full;       /* a row found no memory */
    PhdaeMessage message;
} PythonRun;

static size_t row_length(const PythonRun *run)
{
    return SCALAR_COLUMNS + run->ports + run->states;
}

static PhdaeStatus keep(PythonRun *run, SampleRows *rows, const PhdaeSample *sample)
{
    if (rows->count == rows->capacity) {
        const size_t capacity = rows->capacity + rows->capacity / 2 + 1;
        double *values = realloc(rows->values, capacity * row_length(run) * sizeof *values);
        run->full = !values;
        if (!values)
            return PHDAE_NO_MEMORY;
        *rows = (SampleRows){values, rows->count, capacity};
    }
    double *row = rows->values + rows->count++ * row_length(run);
    const double scalars[SCALAR_COLUMNS] = {sample->event,    sample->t,          sample->energy,
                                            sample->supplied, sample->dissipated, sample->defect};
    memcpy(row, scalars, sizeof scalars);
    memcpy(row + SCALAR_COLUMNS, sample->y, run->ports * sizeof *row);
    memcpy(row + SCALAR_COLUMNS + run->ports, sample->x, run->states * sizeof *row);
    return PHDAE_OK;
}

static int watch_run(void *context, const PhdaeSample *sample)
{
    PythonRun *run = context;
    if (sample->event < 0)
        return library_interrupted();
    run->terminated = run->events[sample->event].terminal;
    return keep(run, &run->crossings, sample) != PHDAE_OK;
}

static void list_note(void *context, const char *text)
{
    const PythonRun *run = context;
    library_append(run->notes, "y", text);
}

static double event_from_user(const PhdaePoint *at)
{
    double value = NAN;
    function_evaluate(at->data, at, &value);
    return value;
}

static bool read_events(PythonRun *run, PyObject *list)
{
    const size_t count = (size_t)PyList_Size(list);
    run->events = calloc(count + 1, sizeof *run->events);
    run->event_functions = calloc(count + 1, sizeof *run->event_functions);
    if (!run->events || !run->event_functions)
        return PyErr_NoMemory();
    for (size_t k = 0; k < count; k++) {
        UserFunction *function = &run->event_functions[k];
        PhdaeEvent *event = &run->events[k];
        *function = (UserFunction){.name = "an event", .arguments = OF_T_X, .states = (int)run->states};
        *event = (PhdaeEvent){.function = event_from_user, .data = function};
        if (!PyArg_ParseTuple(PyList_GetItem(list, (Py_ssize_t)k), "O&ip", as_function, function, &event->direction,
                              &event->terminal))
            return false;
    }
    run->problem.options.events = run->events;
    run->problem.options.event_count = count;
    return true;
}

static PythonRun *run_in(PyObject *capsule)
{
    return PyCapsule_GetPointer(capsule, capsule_name);
}

static int as_run(PyObject *capsule, PythonRun **run)
{
    *run = run_in(capsule);
    return *run != NULL;
}

static void destroy_run(PyObject *capsule)
{
    PythonRun *run = run_in(capsule);
    phdae_integrator_destroy(run->integrator);
    problem_release(&run->problem);
    free(run->events);
    free(run->event_functions);
    free(run->samples.values);
    free(run->crossings.values);
    free(run);
}

static bool open_run(PythonRun *run, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"",         "",          "",          "",        "method",  "linear", "scheme",
                            "jacobian", "energy",    "dt",        "rtol",    "atol",    "c0",     "newton_tol",
                            "max_step", "max_order", "max_steps", "balance", "nominal", "atols",  NULL};
    PhdaeOptions *options = &run->problem.options;
    PyObject *description = NULL, *events = NULL;
    int stepped = 0;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "OO!O!p|$zzzzzddddddlllO&O&", names, &description,
                                     &PyList_Type, &events, &PyList_Type, &run->notes, &stepped, &options->method,
                                     &options->linear, &options->scheme, &options->jacobian, &options->energy,
                                     &options->dt, &options->rtol, &options->atol, &options->c0, &options->newton_tol,
                                     &options->max_step, &options->max_order, &options->max_steps, &options->balance,
                                     as_vector, &options->nominal, as_vector, &options->atols) ||
        !problem_pose(&run->problem, description))
        return false;
    run->states = (size_t)phdae_model_states(run->problem.model);
    run->ports = (size_t)phdae_model_ports(run->problem.model);
    if (!read_events(run, events))
        return false;
    /* A sample costs an evaluation of H. Only a long advance needs one each step, as its chance to be interrupted. */
    options->observe = stepped || options->event_count > 0 ? watch_run : NULL;
    options->output_step = stepped ? 0.0 : DBL_MAX;
    options->note = list_note;
    options->context = run;
    PyThreadState *thread = library_enter();
    return library_leave(thread, phdae_integrator_create(run->problem.model, options, &run->integrator, &run->message),
                         &run->message);
}

PyObject *core_start(PyObject *Py_UNUSED(module), PyObject *arguments, PyObject *keywords)
{
    PythonRun *run = calloc(1, sizeof *run);
    if (!run)
        return PyErr_NoMemory();
    PyObject *capsule = PyCapsule_New(run, capsule_name, destroy_run);
    if (!capsule)
        free(run);
    else if (!open_run(run, arguments, keywords))
        Py_CLEAR(capsule);
    return capsule;
}

static PyObject *conclude(PythonRun *run, PyThreadState *thread, PhdaeStatus status)
{
    if (run->full) {
        status = PHDAE_NO_MEMORY;
        run->message = (PhdaeMessage){"there is no memory for more of the solution; ask for fewer times with t_eval"};
        run->full = false;
    }
    if (!library_leave(thread, status, &run->message))
        return NULL;
    return PyBool_FromLong(run->terminated);
}

static PhdaeStats work_of(const PythonRun *run)
{
    PhdaeStats stats = {.size = sizeof stats};
    (void)phdae_integrator_stats(run->integrator, &stats, NULL);
    return stats;
}

static PhdaeStatus keep_sample(PythonRun *run, double t)
{
    const PhdaeSample *sample = NULL;
    const PhdaeStatus status = phdae_integrator_sample(run->integrator, t, &sample, &run->message);
    return status == PHDAE_OK ? keep(run, &run->samples, sample) : status;
}

/* Keeps the solution at the given times, or at each step if they are NULL. */
static PhdaeStatus run_through(PythonRun *run, const double *times, size_t count)
{
    for (size_t next = 0;;) {
        const double now = work_of(run).t;
        PhdaeStatus status = times ? PHDAE_OK : keep_sample(run, now);
        while (status == PHDAE_OK && times && next < count && times[next] <= now && !library_interrupted())
            status = keep_sample(run, times[next++]);
        if (status != PHDAE_OK || run->terminated || now >= run->problem.options.t_end || library_interrupted())
            return status;
        status = phdae_integrator_step(run->integrator, NULL, &run->message);
        if (status != PHDAE_OK)
            return status;
    }
}

PyObject *core_finish(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PythonRun *run = NULL;
    PyObject *t_eval = NULL;
    const double *times = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O", as_run, &run, &t_eval) || !as_vector(t_eval, &times))
        return NULL;
    const size_t count = array_length(t_eval);
    PyThreadState *thread = library_enter();
    return conclude(run, thread, run_through(run, times, count));
}

/* To the time given, or else by one step. */
PyObject *core_move(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PythonRun *run = NULL;
    double t = NAN;
    if (!PyArg_ParseTuple(arguments, "O&|d", as_run, &run, &t))
        return NULL;
    const bool timed = PyTuple_Size(arguments) > 1;
    const PhdaeSample *sample = NULL;
    PyThreadState *thread = library_enter();
    const PhdaeStatus status = timed ? phdae_integrator_advance(run->integrator, t, &sample, &run->message)
                                     : phdae_integrator_step(run->integrator, &sample, &run->message);
    return conclude(run, thread, status == PHDAE_OK ? keep(run, &run->samples, sample) : status);
}

PyObject *core_sample(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PythonRun *run = NULL;
    double t = NAN;
    if (!PyArg_ParseTuple(arguments, "O&d", as_run, &run, &t))
        return NULL;
    PyThreadState *thread = library_enter();
    return conclude(run, thread, keep_sample(run, t));
}

PyObject *core_restart(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PythonRun *run = NULL;
    const double *x = NULL, *u = NULL;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", as_run, &run, as_vector, &x, as_vector, &u))
        return NULL;
    PyThreadState *thread = library_enter();
    return conclude(run, thread, phdae_integrator_restart(run->integrator, x, u, &run->message));
}

static PyObject *take(const PythonRun *run, SampleRows *rows)
{
    const SampleRows taken = *rows;
    *rows = (SampleRows){0};
    return array_adopting(taken.count, row_length(run), taken.values);
}

PyObject *core_take_rows(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    PythonRun *run = run_in(capsule);
    return run ? Py_BuildValue("NN", take(run, &run->samples), take(run, &run->crossings)) : NULL;
}

PyObject *core_stats(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    const PythonRun *run = run_in(capsule);
    if (!run)
        return NULL;
    const PhdaeStats stats = work_of(run);
    return Py_BuildValue("{sd sd sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl sl}", "t", stats.t, "c0", stats.c0,
                         "steps", stats.steps, "rejected", stats.rejected, "residuals", stats.residuals, "jacobians",
                         stats.jacobians, "factorizations", stats.factorizations, "solves", stats.solves,
                         "constraint_solves", stats.constraint_solves, "uncorrected", stats.uncorrected, "evaluations",
                         stats.evaluations, "jacobian_evaluations", stats.jacobian_evaluations, "energy_evaluations",
                         stats.energy_evaluations, "input_evaluations", stats.input_evaluations, "event_evaluations",
                         stats.event_evaluations, "dop853_steps", stats.dop853_steps, "eop_steps", stats.eop_steps,
                         "radau_steps", stats.radau_steps, "rodas_steps", stats.rodas_steps);
}
