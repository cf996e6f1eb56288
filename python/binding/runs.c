/* An integration in progress. Its samples are kept as rows of
 * (event, t, H, supplied, dissipated, defect, y ..., x ...) until the package takes them. */
#include "python/binding/dense.h"
#include "python/binding/method.h"

#include <float.h>
#include <math.h>

static const char capsule_name[] = "phdae.run";

enum { SCALAR_COLUMNS = 6 };

typedef struct UserEvent {
    UserFunction function;
    bool backward;
    long period; /* every crossing of this many is terminal; 0: none */
    long crossings;
} UserEvent;

typedef struct PythonRun {
    PosedProblem problem;
    PhdaeIntegrator *integrator;
    PhdaeEvent *events;
    UserEvent *user_events;
    PyObject *method; /* if it is a Python function */
    PyObject *notes;  /* borrowed */
    size_t states;
    size_t ports;
    GrowingRows samples;
    GrowingRows crossings;
    DenseOutput dense;
    int stopper;     /* the event that has ended this move, or -1 */
    bool halted;     /* the library has stopped at an event, whose count may not be full */
    double step_end; /* the last that was passed */
    PhdaeMessage message;
} PythonRun;

static PhdaeStatus keep(const PythonRun *run, GrowingRows *rows, const PhdaeSample *sample, int event)
{
    double *row = rows_append(rows);
    if (!row)
        return PHDAE_NO_MEMORY;
    const double scalars[SCALAR_COLUMNS] = {
        event, sample->t, sample->energy, sample->supplied, sample->dissipated, sample->defect};
    memcpy(row, scalars, sizeof scalars);
    memcpy(row + SCALAR_COLUMNS, sample->y, run->ports * sizeof *row);
    memcpy(row + SCALAR_COLUMNS + run->ports, sample->x, run->states * sizeof *row);
    return PHDAE_OK;
}

static int watch_run(void *context, const PhdaeSample *sample)
{
    PythonRun *run = context;
    if (sample->event < 0) {
        run->step_end = sample->t;
        return library_interrupted();
    }
    UserEvent *event = &run->user_events[sample->event];
    run->halted |= event->period > 0;
    if (event->period > 0 && ++event->crossings % event->period == 0)
        run->stopper = sample->event;
    return keep(run, &run->crossings, sample, sample->event) != PHDAE_OK;
}

static void list_note(void *context, const char *text)
{
    const PythonRun *run = context;
    library_append(run->notes, "y", text);
}

static double event_from_user(const PhdaePoint *at)
{
    const UserEvent *event = at->data;
    double value = NAN;
    function_evaluate(&event->function, &(PhdaePoint){.t = event->backward ? -at->t : at->t, .x = at->x}, &value);
    return value;
}

static bool read_events(PythonRun *run, PyObject *list, bool backward)
{
    const size_t count = (size_t)PyList_Size(list);
    run->events = calloc(count + 1, sizeof *run->events);
    run->user_events = calloc(count + 1, sizeof *run->user_events);
    if (!run->events || !run->user_events)
        return PyErr_NoMemory();
    for (size_t k = 0; k < count; k++) {
        UserEvent *given = &run->user_events[k];
        int direction = 0;
        *given = (UserEvent){.function = {.name = "an event", .arguments = OF_T_X, .states = (int)run->states},
                             .backward = backward};
        if (!PyArg_ParseTuple(PyList_GetItem(list, (Py_ssize_t)k), "O&il", as_function, &given->function, &direction,
                              &given->period))
            return false;
        run->events[k] = (PhdaeEvent){event_from_user, given, direction, given->period > 0};
    }
    run->problem.options.events = run->events;
    run->problem.options.event_count = count;
    return true;
}

/* A sample costs an evaluation of H. One each step is needed only by a long advance, as its chance to be interrupted,
 * and to tell whether an event that is being counted falls on a step's end. */
static void choose_what_to_watch(PythonRun *run, bool stepped)
{
    PhdaeOptions *options = &run->problem.options;
    bool each_step = stepped;
    for (size_t k = 0; k < options->event_count; k++)
        each_step |= run->user_events[k].period > 1;
    options->observe = stepped || options->event_count > 0 ? watch_run : NULL;
    options->output_step = each_step ? 0.0 : DBL_MAX;
    options->note = list_note;
    options->context = run;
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
    Py_XDECREF(run->method);
    free(run->events);
    free(run->user_events);
    dense_release(&run->dense);
    free(run->samples.values);
    free(run->crossings.values);
    free(run);
}

static bool open_run(PythonRun *run, PyObject *arguments, PyObject *keywords)
{
    static char *names[] = {"",         "",           "",          "",        "method",  "linear", "scheme",
                            "jacobian", "energy",     "dt",        "rtol",    "atol",    "c0",     "newton_tol",
                            "max_step", "max_order",  "max_steps", "balance", "nominal", "atols",  "dense_output",
                            "backward", "first_step", "step",      NULL};
    PhdaeOptions *options = &run->problem.options;
    PyObject *description = NULL, *events = NULL, *step = NULL;
    int stepped = 0, dense = 0, backward = 0;
    if (!PyArg_ParseTupleAndKeywords(
            arguments, keywords, "OO!O!p|$zzzzzddddddlllO&O&ppdO", names, &description, &PyList_Type, &events,
            &PyList_Type, &run->notes, &stepped, &options->method, &options->linear, &options->scheme,
            &options->jacobian, &options->energy, &options->dt, &options->rtol, &options->atol, &options->c0,
            &options->newton_tol, &options->max_step, &options->max_order, &options->max_steps, &options->balance,
            as_vector, &options->nominal, as_vector, &options->atols, &dense, &backward, &options->first_step, &step) ||
        !problem_pose(&run->problem, description))
        return false;
    run->states = (size_t)phdae_model_states(run->problem.model);
    run->ports = (size_t)phdae_model_ports(run->problem.model);
    run->samples.width = run->crossings.width = SCALAR_COLUMNS + run->ports + run->states;
    run->stopper = -1;
    if (!read_events(run, events, backward) || (dense && !dense_create(&run->dense, run->states, options)))
        return false;
    run->method = step ? method_from_function(step, &run->problem) : NULL;
    if (step && !run->method)
        return false;
    choose_what_to_watch(run, stepped);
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
    if (run->samples.full || run->crossings.full || run->dense.pieces.full) {
        status = PHDAE_NO_MEMORY;
        run->message = (PhdaeMessage){"there is no memory for more of the solution; ask for fewer times with t_eval, "
                                      "and for no dense_output"};
        run->samples.full = run->crossings.full = run->dense.pieces.full = false;
    }
    if (!library_leave(thread, status, &run->message))
        return NULL;
    return PyBool_FromLong(run->stopper >= 0);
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
    return status == PHDAE_OK ? keep(run, &run->samples, sample, -1) : status;
}

/* To the target, or by one step if it is NULL. It goes past the terminal events whose count is not full. */
static PhdaeStatus move(PythonRun *run, const double *target, const PhdaeSample **sample)
{
    PhdaeStatus status = PHDAE_OK;
    run->stopper = -1;
    do {
        run->halted = false;
        status = target ? phdae_integrator_advance(run->integrator, *target, sample, &run->message)
                        : phdae_integrator_step(run->integrator, sample, &run->message);
    } while (status == PHDAE_OK && run->halted && run->stopper < 0 && (target || work_of(run).t != run->step_end));
    return status;
}

/* Keeps the solution at the given times, or at each step if they are NULL. */
static PhdaeStatus run_through(PythonRun *run, const double *times, size_t count)
{
    for (size_t next = 0;;) {
        const double now = work_of(run).t;
        PhdaeStatus status = times ? PHDAE_OK : keep_sample(run, now);
        while (status == PHDAE_OK && times && next < count && times[next] <= now && !library_interrupted())
            status = keep_sample(run, times[next++]);
        if (status == PHDAE_OK && run->dense.options)
            status = dense_extend(&run->dense, run->integrator, now, &run->message);
        if (status != PHDAE_OK || run->stopper >= 0 || now >= run->problem.options.t_end || library_interrupted())
            return status;
        status = move(run, NULL, NULL);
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
    const PhdaeStatus status = move(run, timed ? &t : NULL, &sample);
    return conclude(run, thread, status == PHDAE_OK ? keep(run, &run->samples, sample, run->stopper) : status);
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

PyObject *core_take_rows(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    PythonRun *run = run_in(capsule);
    if (!run)
        return NULL;
    return Py_BuildValue("NNN", rows_take(&run->samples), rows_take(&run->crossings), rows_take(&run->dense.pieces));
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
