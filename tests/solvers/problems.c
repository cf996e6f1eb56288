#include "tests/solvers/problems.h"

#include "base/vector.h"

#include <stdlib.h>

PhdaeModel *load(const char *name, const char *settings)
{
    PhdaeMessage words;
    message_set(&words, "%s", settings);
    const char *list[16];
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(words.text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        list[count++] = word;
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load(name, list, count, &model, &message), message);
    return model;
}

/* H = x . diag(storage) x / 2, e = diag(effort) x, K = loss x[1]^2 */
typedef struct Quadratic {
    double storage[2], effort[2], loss;
} Quadratic;

static PhdaeEnergy quadratic_energy(void *data, const double *x, double *effort)
{
    const Quadratic *q = data;
    effort[0] = q->effort[0] * x[0];
    effort[1] = q->effort[1] * x[1];
    return (PhdaeEnergy){(q->storage[0] * x[0] * x[0] + q->storage[1] * x[1] * x[1]) / 2, q->loss * x[1] * x[1]};
}

static PhdaeModel *two_states(PhdaeMatrix E, PhdaeMatrix A, PhdaeMatrix B, Quadratic energy)
{
    Quadratic *data = malloc(sizeof *data);
    assert_non_null(data);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 1,
                                 .E = E,
                                 .A = A,
                                 .B = B,
                                 .energy = quadratic_energy,
                                 .data = memcpy(data, &energy, sizeof energy),
                                 .destroy = free};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

PhdaeModel *lag(double mass, double b0, double b1)
{
    const PhdaeEntry E[] = {{0, 0, mass}};
    const PhdaeEntry A[] = {{0, 1, 1}, {1, 0, -1}, {1, 1, 1}};
    const PhdaeEntry B[] = {{0, 0, b0}, {1, 0, b1}};
    return two_states(PHDAE_MATRIX(E), PHDAE_MATRIX(A), PHDAE_MATRIX(B), (Quadratic){{mass, 0}, {1, 1}, 1});
}

PhdaeModel *oscillator(double stiffness, double damping)
{
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry A[] = {{0, 1, -1}, {1, 0, stiffness}, {1, 1, damping}};
    const PhdaeEntry B[] = {{1, 0, 1}};
    return two_states(PHDAE_MATRIX(E), PHDAE_MATRIX(A), PHDAE_MATRIX(B),
                      (Quadratic){{stiffness, 1}, {stiffness, 1}, damping});
}

PhdaeModel *create(PhdaeModelSpec spec)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    spec.size = sizeof spec;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

PhdaeInput *table(size_t rows, const double *cells)
{
    PhdaeInput *input = NULL;
    PhdaeMessage message;
    assert_ok(phdae_input_table(1, rows, cells, &input, &message), message);
    return input;
}

PhdaeOptions options_for(const char *method, double dt, double rtol, double t_end)
{
    const bool adaptive = method_named(method)->adaptive;
    const bool shares_solvers = strcmp(method, "dop853") != 0 && strcmp(method, "ida-stock") != 0;
    return (PhdaeOptions){.size = sizeof(PhdaeOptions),
                          .method = method,
                          .linear = shares_solvers ? getenv("PHDAE_TEST_LINEAR") : NULL,
                          .dt = adaptive ? 0 : dt,
                          .rtol = adaptive ? rtol : 0,
                          .t_end = t_end};
}

static int keep_row(void *context, const PhdaeSample *sample)
{
    Trajectory *trajectory = context;
    trajectory->last = (struct Row){
        sample->t, sample->energy,   sample->r,          sample->port_work, trajectory->ports > 0 ? sample->y[0] : NAN,
        {0},       sample->supplied, sample->dissipated, sample->defect};
    for (int i = 0; i < trajectory->states && i < KEPT_STATES; i++)
        trajectory->last.x[i] = sample->x[i];
    for (int i = 0; i < trajectory->states && i < KEPT_LAST_STATES; i++)
        trajectory->last_state[i] = sample->x[i];
    if (trajectory->rows < MOST_ROWS)
        trajectory->row[trajectory->rows] = trajectory->last;
    trajectory->rows++;
    return 0;
}

static void keep_note(void *context, const char *text)
{
    message_append(&((Trajectory *)context)->notes, "%s\n", text);
}

const Trajectory *record(PhdaeModel *model, PhdaeOptions options)
{
    static Trajectory trajectory;
    trajectory.options = options;
    /* Whatever this run does not write must not pass for its result. All bits set make a NaN. */
    memset(trajectory.row, 0xff, sizeof trajectory.row);
    memset(&trajectory.last, 0xff, sizeof trajectory.last);
    memset(trajectory.last_state, 0xff, sizeof trajectory.last_state);
    trajectory.rows = 0;
    trajectory.notes.text[0] = '\0';
    trajectory.states = phdae_model_states(model);
    trajectory.ports = phdae_model_ports(model);
    trajectory.stats = (PhdaeStats){.size = sizeof trajectory.stats, .t = NAN, .c0 = NAN};
    options.observe = keep_row;
    options.note = keep_note;
    options.context = &trajectory;
    trajectory.status = phdae_integrate(model, &options, NULL, &trajectory.stats, &trajectory.message);
    return &trajectory;
}

typedef struct SideBySide {
    Integrator *reference;
    int n;
    Discrepancy deviation;
    double largest_state, largest_energy;
} SideBySide;

static int compare(void *context, const PhdaeSample *sample)
{
    SideBySide *c = context;
    PhdaeSample exact;
    PhdaeMessage message;
    assert_ok(integrator_sample(c->reference, sample->t, &exact, &message), message);
    c->deviation.absolute_state = larger(c->deviation.absolute_state, vector_distance(c->n, sample->x, exact.x));
    c->deviation.absolute_energy = larger(c->deviation.absolute_energy, fabs(sample->energy - exact.energy));
    c->largest_state = larger(c->largest_state, vector_norm(c->n, exact.x));
    c->largest_energy = larger(c->largest_energy, fabs(exact.energy));
    return 0;
}

Discrepancy deviation(Job job)
{
    Job tight = {.model = job.model, .options = options_for("dop853", 0, 2e-14, job.options.t_end)};
    tight.options.t_start = job.options.t_start;
    tight.options.input = job.options.input;
    tight.options.x0 = job.options.x0;
    SideBySide c = {.n = phdae_model_states(job.model)};
    PhdaeMessage message;
    assert_ok(integrator_create(&tight, &c.reference, &message), message);
    job.options.observe = compare;
    job.options.context = &c;
    c.deviation.status = job_run(&job, NULL, &c.deviation.outcome, &message);
    integrator_destroy(c.reference);
    c.deviation.state = c.deviation.status == PHDAE_OK ? c.deviation.absolute_state / c.largest_state : NAN;
    c.deviation.energy = c.deviation.status == PHDAE_OK ? c.deviation.absolute_energy / c.largest_energy : NAN;
    return c.deviation;
}

const MethodInfo *next_adaptive(const MethodInfo *last)
{
    int i = 0;
    while (last && method_at(i++) != last)
        continue;
    while (method_at(i) && !method_at(i)->adaptive)
        i++;
    return method_at(i);
}

const Trajectory *record_success(PhdaeModel *model, PhdaeOptions options)
{
    const Trajectory *run = record(model, options);
    if (run->status != PHDAE_OK)
        fail_msg("%s: %s", options.method, run->message.text);
    assert_string_equal(run->message.text, "");
    return run;
}
