/* Makes an integration's parts, gives it a consistent start, and starts it afresh at each jump of the input. */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"
#include "solvers/run/forecast.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>
#include <string.h>

PhdaeStatus integrator_at_time(PhdaeStatus status, double t, PhdaeMessage *message)
{
    if (status == PHDAE_FAILED)
        message_prepend(message, "at t = %.10g: ", t);
    return status;
}

static void forecast(Integrator *self, double t, const double *x, double length)
{
    const double to = fmin(t + length, self->system.timeline.end);
    const PhdaeStats before = self->system.stats;
    if (self->stepper->settings.scaled && to > t)
        forecast_scales(&self->scales, &self->constraint, x, t, to);
    system_uncount(&self->system, &before);
    scales_follow(&self->scales, t, x);
    if (self->stall.first_energy == 0.0)
        self->stall.first_energy = self->scales.energy;
}

/* The variable that an impulse has moved most for its size, or -1 if the move is no more than an error. */
static int most_jolted(const Integrator *self, const double *before, const double *x, double least)
{
    const System *system = &self->system;
    double *move = system->scratch[1];
    vector_sum(system->n, 1.0, x, -1.0, before, move);
    sparse_remove_along(&system->structure->right_null, system->structure->free_columns, move);
    const double largest = fmax(vector_max_norm(system->n, x), vector_max_norm(system->n, before));
    int most = -1;
    for (int i = 0; i < system->n; i++) {
        const double size = fmax(fmax(fabs(x[i]), fabs(before[i])), self->scales.size[i]);
        if (fabs(move[i]) > least * size && fabs(move[i]) > NOTABLE_INCONSISTENCY * largest) {
            least = fabs(move[i]) / size;
            most = i;
        }
    }
    return most;
}

PhdaeStatus integrator_cross_jump(Integrator *integrator, double t, double *x, PhdaeMessage *message)
{
    System *system = &integrator->system;
    double *before = system->scratch[2];
    double *impulse = system->scratch[3];
    if (!system_has_index_two(system))
        return constraint_solve(&integrator->constraint, t, x, 0.0, message);
    vector_copy(system->n, x, before);
    TRY(constraint_solve(&integrator->constraint, t, x, 0.0, message));
    const int jolted = most_jolted(integrator, before, x, integrator->scales.rtol);
    if (jolted < 0)
        return PHDAE_OK;
    if (!integrator->jolted)
        notes_say(&system->notes,
                  "at t = %.6g the input's jump makes x%d jump from %.6g to %.6g, so the multipliers hold an impulse "
                  "there that no row shows; what it does not store is dissipated",
                  t, jolted + 1, before[jolted], x[jolted]);
    integrator->jolted = true;
    constraint_impulse(&integrator->constraint, before, x, impulse);
    books_take_impulse(&integrator->books, t, x, impulse);
    return PHDAE_OK;
}

static PhdaeStatus start_segment(Integrator *self, double limit, PhdaeMessage *message)
{
    Timeline *timeline = &self->system.timeline;
    const double t = self->stepper->last.end;
    double *x = self->lookout.x;
    timeline_begin_segment(timeline, t, limit);
    if (self->launched) {
        vector_copy(self->system.n, self->stepper->x, x);
        TRY(integrator_cross_jump(self, t, x, message));
    }
    if (self->system.stats.steps > 0)
        TRY(relay_pass_jump(self, message));
    scales_follow(&self->scales, t, x);
    if (!self->launched) {
        forecast(self, t, x, fmin(limit - t, timeline->span));
        TRY(events_start(self, t, x, message));
    }
    TRY(books_open(&self->books, t, x, true, message));
    TRY(loop_start(self, x, message));
    self->launched = true;
    return PHDAE_OK;
}

PhdaeStatus integrator_launch(Integrator *integrator, double target, PhdaeMessage *message)
{
    Timeline *timeline = &integrator->system.timeline;
    const double t = integrator_time(integrator);
    if (isinf(timeline->end)) {
        const double step = timeline->dt > 0.0 ? timeline->dt : timeline->max_step;
        const double guess = isfinite(step) ? OPEN_SPAN_STEPS * step : phdae_model_end_time(integrator->job.model);
        const double reach = (isfinite(target) ? target : t) - timeline->start;
        timeline->span = fmax(timeline->span, isfinite(target) || reach > 0.0 ? reach : guess);
    }
    if (integrator->launched)
        return PHDAE_OK;
    /* Whoever holds the input will change it at the time that they ask for, so the steps land there. */
    const PhdaeStatus status = start_segment(integrator, timeline->held ? target : INFINITY, message);
    integrator->broken = status != PHDAE_OK;
    return integrator_at_time(status, t, message);
}

static PhdaeStatus create_system(Integrator *self, PhdaeMessage *message)
{
    const PhdaeOptions *options = &self->job.options;
    System *system = &self->system;
    system->stats = self->outcome.stats;
    system->notes = (Notes){options->note, options->context, self->job.called_from_c};
    system->timeline =
        (Timeline){.input = options->input,
                   .start = options->t_start,
                   .end = options->t_end,
                   .span = isfinite(options->t_end) ? options->t_end - options->t_start : 0.0,
                   .dt = options->dt,
                   .max_step = options->max_step > 0.0 ? options->max_step : INFINITY,
                   .ignores_jumps = strcmp(options->scheme, "published") == 0 && !self->method->info.adaptive};
    return system_create(system, self->job.model, !(self->method->traits & USES_OWN_LINEAR), message);
}

static PhdaeStatus create_parts(Integrator *self, PhdaeMessage *message)
{
    const PhdaeOptions *options = &self->job.options;
    System *system = &self->system;
    TRY(create_system(self, message));
    scales_create(&self->scales, system,
                  (Tolerances){options->rtol > 0.0 ? fmax(options->rtol, FINEST_RTOL) : 0.0, options->atol,
                               options->atols, options->nominal});
    noise_create(&self->noise, &self->scales);
    events_create(&self->events, options->events, options->event_count, &system->arena);
    self->lookout.x = arena_reserve(&system->arena, system->room);
    self->lookout.y = arena_vector(&system->arena, system->ports);
    TRY(arena_status(&system->arena, message));
    return constraint_create(&self->constraint, &self->scales, message);
}

/* These depend on the index, which is known only at a consistent start. */
static PhdaeStatus create_steppers(Integrator *self, PhdaeMessage *message)
{
    System *system = &self->system;
    if (system_has_index_two(system) && !(self->method->traits & SOLVES_INDEX_TWO))
        return FAIL(message, PHDAE_BAD_MODEL,
                    "the model has index two, which %s cannot integrate; choose auto, eop, radau, ida or dop853",
                    self->method->info.name);
    if (!self->final_only)
        TRY(constraint_create(&self->lookout.constraint, &self->scales, message));
    const bool has_auxiliary = (self->method->traits & USES_C0) != 0;
    TRY(relay_create(self, !self->job.in_one_call, message));
    if (!self->job.in_one_call) {
        TRY(linear_reserve(self->matrix.solver, self->matrix.complex_factors, message));
        TRY(matrix_solver_reserve(self->constraint.lu, message));
        TRY(matrix_solver_reserve(self->lookout.constraint.lu, message));
    }
    books_create(self, has_auxiliary);
    return arena_status(&system->arena, message);
}

static void note_inconsistency(const Integrator *self, const double *given)
{
    const int n = self->system.room;
    const double *x = self->lookout.x;
    const int jolted = system_has_index_two(&self->system) ? most_jolted(self, given, x, NOTABLE_JOLT) : -1;
    if (jolted >= 0) {
        notes_say(&self->system.notes,
                  "x0 is not consistent with the constraint, so it was moved as an impulse would move it, which "
                  "conserves charge, flux and momentum; x%d moved from %.10g to %.10g",
                  jolted + 1, given[jolted], x[jolted]);
        return;
    }
    /* Nobody is expected to know the multipliers. */
    double *move = self->system.scratch[1];
    vector_sum(n, 1.0, x, -1.0, given, move);
    system_drop_multipliers(&self->system, move);
    for (int i = 0; self->job.model->derived && i < n; i++)
        move[i] = self->job.model->derived[i] ? 0.0 : move[i];
    int worst = 0;
    for (int i = 0; i < n; i++)
        worst = fabs(move[i]) > fabs(move[worst]) ? i : worst;
    if (fabs(move[worst]) > NOTABLE_INCONSISTENCY * vector_max_norm(n, x))
        notes_say(&self->system.notes,
                  "x0 is not consistent with the constraint, so its algebraic variables were solved for; x%d "
                  "moved most, from %.10g to %.10g",
                  worst + 1, given[worst], x[worst]);
}

static PhdaeStatus prepare(Integrator *self, PhdaeMessage *message)
{
    const PhdaeOptions *options = &self->job.options;
    const double t = options->t_start;
    TRY(create_parts(self, message));
    double *x = self->lookout.x;
    if (self->job.model->note.text[0] != '\0')
        notes_say(&self->system.notes, "%s", self->job.model->note.text);
    if (options->rtol > 0.0 && options->rtol < FINEST_RTOL)
        notes_say(&self->system.notes, "the tolerance is finer than rounding allows, so it was raised to %.2g",
                  FINEST_RTOL);
    vector_copy(self->system.room, options->x0, x);
    timeline_begin_segment(&self->system.timeline, t, INFINITY);
    TRY(integrator_at_time(constraint_start(&self->constraint, t, x, message), t, message));
    TRY(create_steppers(self, message));
    system_complete(&self->system, x);
    if (options->note)
        note_inconsistency(self, options->x0);
    if (isfinite(options->t_end))
        return integrator_launch(self, INFINITY, message);
    return integrator_at_time(books_open(&self->books, t, x, false, message), t, message);
}

PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message)
{
    *integrator = NULL;
    TRY(job_check(job, message));
    Integrator *self = ALLOCATE(Integrator, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->job = job_resolve(job);
    self->relay.named = job_method_row(&self->job);
    self->method = &self->relay.named;
    self->final_only = final_only;
    self->outcome = job_blank_outcome(job);
    self->lookout.x_time = self->lookout.now = self->stall.t = job->options.t_start;
    const PhdaeStatus status = prepare(self, message);
    if (status == PHDAE_OK)
        *integrator = self;
    else
        integrator_destroy(self);
    return status;
}

PhdaeStatus integrator_create(const Job *job, Integrator **integrator, PhdaeMessage *message)
{
    return integrator_open(job, false, integrator, message);
}

void integrator_destroy(Integrator *integrator)
{
    if (!integrator)
        return;
    relay_free(&integrator->relay);
    step_matrix_free(&integrator->matrix);
    constraint_free(&integrator->constraint);
    constraint_free(&integrator->lookout.constraint);
    system_free(&integrator->system);
    free(integrator);
}

double integrator_time(const Integrator *integrator)
{
    return integrator->stepper->last.end;
}

static PhdaeStatus take_step(Integrator *self, PhdaeMessage *message)
{
    Timeline *timeline = &self->system.timeline;
    const double t = integrator_time(self);
    TRY(stall_check_limit(self, message));
    self->lookout.x_time = NAN;
    if (t == timeline->segment_end)
        TRY(start_segment(self, INFINITY, message));
    if (self->scales.energy == 0.0 && self->stepper->settings.scaled && self->system.stats.steps > 0)
        forecast(self, t, self->stepper->x, timeline_longest_step(timeline, t, NULL));
    TRY(relay_review(self, message));
    PhdaeStatus status = loop_step(self, message);
    while (status == PHDAE_FAILED && relay_rescue(self))
        status = loop_step(self, message);
    if (status == PHDAE_FAILED && self->method->info.adaptive)
        stall_explain(self, message);
    else if (status == PHDAE_FAILED)
        message_append(message, "; shorten the step");
    TRY(status);
    return stall_check(self, message);
}

PhdaeStatus integrator_step(Integrator *integrator, PhdaeMessage *message)
{
    if (integrator_time(integrator) >= integrator->system.timeline.end)
        return FAIL(message, PHDAE_BAD_INPUT, "the integration has reached its end");
    TRY(integrator_launch(integrator, INFINITY, message));
    const PhdaeStatus status = take_step(integrator, message);
    integrator->broken = status != PHDAE_OK;
    return integrator_at_time(status, integrator_time(integrator), message);
}

double integrator_dissipated(const Integrator *integrator)
{
    return integrator->books.auxiliary.loss;
}

Outcome integrator_outcome(const Integrator *integrator)
{
    Outcome outcome = integrator->outcome;
    outcome.stats = integrator->system.stats;
    outcome.stats.t = integrator_time(integrator);
    return outcome;
}
