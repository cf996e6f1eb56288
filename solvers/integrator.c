/* What all methods have in common: a consistent start, restarts at the input's jumps, and output between steps. */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"
#include "solvers/method.h"

#include <math.h>
#include <string.h>

struct Integrator {
    Run run;
    Stepper *stepper;
    double step_start;
    double *x;
    double x_time; /* at which x is the state, or NaN */
    double *y;

    /* Output has its own solver and count, so that looking changes neither the trajectory nor the work reported. */
    Constraint *output_constraint;
    long output_solves;
};

static PhdaeStatus at_time(PhdaeStatus status, double t, PhdaeMessage *message)
{
    if (status == PHDAE_FAILED)
        message_prepend(message, "at t = %.10g: ", t);
    return status;
}

static void note_correction(const Run *run, const double *given, const double *x)
{
    const int n = run->model->n;
    if (!run->job.options.note)
        return;
    int worst = 0;
    for (int i = 0; i < n; i++)
        worst = fabs(x[i] - given[i]) > fabs(x[worst] - given[worst]) ? i : worst;
    if (fabs(x[worst] - given[worst]) <= 1e-12 * vector_max_norm(n, x))
        return;
    PhdaeMessage note;
    message_set(&note,
                "x0 is not consistent with the constraint, so its algebraic variables were solved for; x%d moved "
                "most, from %.10g to %.10g",
                worst + 1, given[worst], x[worst]);
    run_note(run, note.text);
}

static PhdaeStatus start_piece(Integrator *self, PhdaeMessage *message)
{
    Stepper *stepper = self->stepper;
    Run *run = &self->run;
    run_begin_piece(run, stepper->t, run->published && !stepper->method->info.adaptive);
    TRY(constraint_solve(run->constraint, run_input(run, stepper->t), self->x, message));
    if (run->outcome.stats.steps == 0)
        note_correction(run, run->job.options.x0, self->x);
    return stepper->method->kind->start(stepper, self->x, message);
}

static PhdaeStatus prepare(Integrator *self, const Method *method, PhdaeMessage *message)
{
    Run *run = &self->run;
    PhdaeModel *model = run->model;
    run->u = vector_create(model->ports);
    run->scratch = vector_create(model->n);
    run->jacobian.values = vector_create(sparse_count(&model->pencil));
    run->port_scratch = vector_create(model->ports);
    self->y = vector_create(model->ports);
    self->x = vector_create(model->n);
    self->stepper = calloc(1, method->kind->size);
    if (self->stepper)
        *self->stepper = (Stepper){method, run, self->step_start, NAN, NAN, NAN};
    if (!run->u || !run->port_scratch || !self->y || !self->x || !self->stepper)
        return OUT_OF_MEMORY(message);
    if (method->traits & USES_LINEAR)
        TRY(linear_create(model, run->job.options.linear, &run->linear, message));
    TRY(constraint_create(model, &run->outcome.stats.constraint_solves, &run->constraint, message));
    TRY(method->kind->prepare(self->stepper, message));
    if (model->note.text[0] != '\0')
        run_note(run, model->note.text);
    vector_copy(model->n, run->job.options.x0, self->x);
    return start_piece(self, message);
}

PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message)
{
    *integrator = NULL;
    TRY(job_check(job, message));
    Integrator *self = ALLOCATE(Integrator, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    const Job resolved = job_resolve(job);
    self->run = (Run){.job = resolved,
                      .model = job->model,
                      .input = resolved.options.input,
                      .published = strcmp(resolved.options.scheme, "published") == 0,
                      .final_only = final_only,
                      .outcome = job_blank_outcome(job)};
    self->step_start = self->x_time = job->options.t_start;
    const PhdaeStatus status = prepare(self, method_find(job->options.method), message);
    if (status == PHDAE_OK)
        *integrator = self;
    else
        integrator_destroy(self);
    return at_time(status, job->options.t_start, message);
}

PhdaeStatus integrator_create(const Job *job, Integrator **integrator, PhdaeMessage *message)
{
    return integrator_open(job, false, integrator, message);
}

void integrator_destroy(Integrator *integrator)
{
    if (!integrator)
        return;
    if (integrator->stepper)
        integrator->stepper->method->kind->release(integrator->stepper);
    linear_destroy(integrator->run.linear);
    constraint_destroy(integrator->run.constraint);
    constraint_destroy(integrator->output_constraint);
    free(integrator->run.u);
    free(integrator->run.scratch);
    free(integrator->run.jacobian.values);
    free(integrator->run.port_scratch);
    free(integrator->stepper);
    free(integrator->x);
    free(integrator->y);
    free(integrator);
}

double integrator_time(const Integrator *integrator)
{
    return integrator->stepper->t;
}

PhdaeStatus integrator_step(Integrator *integrator, PhdaeMessage *message)
{
    Stepper *stepper = integrator->stepper;
    const StepperKind *kind = stepper->method->kind;
    if (stepper->t >= integrator->run.job.options.t_end)
        return FAIL(message, PHDAE_BAD_INPUT, "the integration has reached its end");
    integrator->x_time = NAN;
    integrator->step_start = stepper->t;
    if (stepper->t == integrator->run.piece_end) {
        TRY(at_time(kind->state_at(stepper, stepper->t, integrator->x, message), stepper->t, message));
        TRY(at_time(start_piece(integrator, message), stepper->t, message));
    }
    const PhdaeStatus status = kind->step(stepper, message);
    return at_time(status, stepper->t, message);
}

static PhdaeStatus find_state(Integrator *self, double t, PhdaeMessage *message)
{
    Stepper *stepper = self->stepper;
    Run *run = &self->run;
    const PhdaeStats work = run->outcome.stats;
    const PhdaeStatus status = stepper->method->kind->state_at(stepper, t, self->x, message);
    run->outcome.stats = work;
    TRY(status);
    if (t == stepper->t && !stepper->method->info.adaptive && !run->model->kernels->reduced)
        return PHDAE_OK;
    if (!self->output_constraint) {
        Constraint *created = NULL;
        const PhdaeStatus made = constraint_create(run->model, &self->output_solves, &created, message);
        if (made != PHDAE_OK) {
            constraint_destroy(created);
            return made;
        }
        self->output_constraint = created;
    }
    return constraint_solve(self->output_constraint, run_input(run, t), self->x, message);
}

PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message)
{
    const PhdaeOptions *options = &integrator->run.job.options;
    /* An output time that misses a step's end by rounding alone means that end. */
    const double slack = run_resolution(&integrator->run, fmax(fabs(t), fabs(options->t_start))) / 4;
    if (!(t >= integrator->step_start - slack && t <= options->t_end + slack))
        return FAIL(message, PHDAE_BAD_INPUT, "t = %.17g lies before the last step or after the end", t);
    const double needed = t >= options->t_end ? options->t_end : t - slack;
    while (integrator_time(integrator) < needed)
        TRY(integrator_step(integrator, message));
    t = integrator_time(integrator) <= t + slack ? integrator_time(integrator) : fmax(t, integrator->step_start);
    if (t != integrator->x_time) {
        integrator->x_time = NAN;
        TRY(at_time(find_state(integrator, t, message), t, message));
        if (!vector_is_finite(integrator->run.model->n, integrator->x))
            return at_time(FAIL(message, PHDAE_FAILED, NOT_FINITE), t, message);
        integrator->x_time = t;
    }
    *x = integrator->x;
    return PHDAE_OK;
}

PhdaeStatus integrator_sample(Integrator *integrator, double t, PhdaeSample *sample, PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    PhdaeModel *model = integrator->run.model;
    const Stepper *stepper = integrator->stepper;
    const bool on_step = integrator->x_time == stepper->t;
    *sample = (PhdaeSample){
        .t = t,
        .x = x,
        .y = integrator->y,
        .energy = model->kernels->energy(model, AT(t, x, run_input(&integrator->run, t)), NULL, integrator->y).stored,
        .r = on_step ? stepper->r : NAN,
        .port_work = on_step ? stepper->port_work : NAN};
    if (!isfinite(sample->energy) || !vector_is_finite(model->ports, sample->y))
        return at_time(FAIL(message, PHDAE_FAILED, NOT_FINITE), t, message);
    return PHDAE_OK;
}

double integrator_dissipated(const Integrator *integrator)
{
    return integrator->stepper->dissipated;
}

Outcome integrator_outcome(const Integrator *integrator)
{
    Outcome outcome = integrator->run.outcome;
    outcome.stats.t = integrator->stepper->t;
    return outcome;
}
