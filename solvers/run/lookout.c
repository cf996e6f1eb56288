/* The solution at any time within the last step. */
#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

static bool is_within_tolerance(const Scales *scales, const double *x, const double *y)
{
    for (int i = 0; i < scales->system->n; i++)
        if (!(fabs(x[i] - y[i]) <= MEETING_LONGEST_MOVE * scales->rtol * fmax(scales->size[i], fabs(x[i]))))
            return false;
    return true;
}

/* At a step's end the differential variables stay as they were booked, unless the constraint magnifies the balance's
 * move, or what IDA's older factors left of its residual. An implicit method whose matrix we do not have is better left
 * as it is than magnified. */
static PhdaeStatus meet_constraint(Integrator *self, Constraint *constraint, double t, double *x, PhdaeMessage *message)
{
    const bool on_step = t == self->stepper->last.end;
    const bool foreign = (self->method->traits & USES_OWN_LINEAR) && !self->scales.exempts_algebraic;
    if ((on_step || foreign) && self->system.algebraic > 0) {
        double *given = self->system.scratch[0];
        vector_copy(self->system.n, x, given);
        const bool solved = constraint_solve(constraint, t, x, 0.0, NULL) == PHDAE_OK;
        if (solved && (!(self->stepper->moved || !(self->method->traits & USES_BALANCE)) ||
                       is_within_tolerance(&self->scales, x, given)))
            return PHDAE_OK;
        vector_copy(self->system.n, given, x);
        /* Stiff forces would magnify the balance's move in the multipliers, so those stay the step's own. */
        if (system_has_index_two(&self->system) && self->stepper->moved && !self->system.nonlinear_constraint &&
            self->noise.matrix)
            return constraint_project(constraint, t, x, 0.0, message);
    }
    return foreign ? PHDAE_OK : constraint_meet(constraint, self->noise.matrix, t, x, 0.0, message);
}

/* The multipliers follow from the forces, in which stiffness magnifies an interpolated state's error. So the state is
 * first relaxed towards the forces that its own slope asks for, as an implicit step would do. */
static PhdaeStatus relax_stiff_forces(Integrator *self, double t, double *x, PhdaeMessage *message)
{
    static const double place[] = {-2.0, -1.0, 1.0, 2.0};
    static const double weight[] = {1.0 / 12, -8.0 / 12, 8.0 / 12, -1.0 / 12};
    System *system = &self->system;
    StepMatrix *matrix = self->noise.matrix;
    const Step step = self->stepper->last;
    const double spacing = (t + OUTPUT_SLOPE_SPACING * step.length) - t;
    if (!matrix || !(matrix->factored_alpha > 0.0 && spacing > 0.0 && t - 2 * spacing > step.start))
        return PHDAE_OK;
    double *rate = system->scratch[SCRATCH_VECTORS - 1];
    double *move = system->scratch[SCRATCH_VECTORS - 2];
    vector_fill(system->n, 0.0, rate);
    for (size_t k = 0; k < COUNT_OF(place); k++) {
        TRY(self->method->kind->interpolate(self->stepper, t + place[k] * spacing, move, message));
        vector_axpy(system->n, -1.0, x, move);
        vector_axpy(system->n, weight[k] / spacing, move, rate);
    }
    double bound = MEETING_LONGEST_MOVE;
    for (int k = 0; k < (system->linear ? 1 : MEETING_MOST_MOVES) && bound > MEETING_SHORTEST_MOVE; k++) {
        const PhdaePoint at = system_point(system, t, x);
        system_evaluate(system, &at, rate, move);
        step_matrix_solve(matrix, move);
        const double length = scales_differential_error(&self->scales, move);
        if (!(length < bound))
            break;
        vector_axpy(system->n, 1.0, move, x);
        vector_axpy(system->n, matrix->factored_alpha, move, rate);
        bound = length / 2;
    }
    return PHDAE_OK;
}

static PhdaeStatus find_state(Integrator *self, double t, double *x, PhdaeMessage *message)
{
    Stepper *stepper = self->stepper;
    const bool on_step = t == stepper->last.end;
    if (on_step)
        vector_copy(self->system.n, stepper->x, x);
    else
        TRY(self->method->kind->interpolate(stepper, t, x, message));
    if (!on_step && system_has_index_two(&self->system))
        TRY(relax_stiff_forces(self, t, x, message));
    /* The published scheme's steps show their own defect in the constraint. */
    if (!(on_step && self->system.timeline.ignores_jumps)) {
        Constraint *constraint = self->final_only ? &self->constraint : &self->lookout.constraint;
        constraint->spares_rounding = self->noise.matrix != NULL;
        const PhdaeStatus status = meet_constraint(self, constraint, t, x, message);
        constraint->spares_rounding = false;
        TRY(status);
    }
    system_complete(&self->system, x);
    return vector_is_finite(self->system.room, x) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}

PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message)
{
    const Timeline *timeline = &integrator->system.timeline;
    Lookout *lookout = &integrator->lookout;
    /* An output time that misses a step's end by rounding alone means that end. */
    const double slack = timeline_resolution(timeline, fmax(fabs(t), fabs(timeline->start))) / 4;
    if (!(t >= integrator->stepper->last.start - slack && t <= timeline->end + slack))
        return FAIL(message, PHDAE_BAD_INPUT, "t = %.17g lies before the last step or after the end", t);
    const double needed = t >= timeline->end ? timeline->end : t - slack;
    while (integrator_time(integrator) < needed)
        TRY(integrator_step(integrator, message));
    const Step *last = &integrator->stepper->last;
    t = last->end <= t + slack ? last->end : fmax(t, last->start);
    if (t != lookout->x_time) {
        const PhdaeStats before = integrator->system.stats;
        const PhdaeStatus status = find_state(integrator, t, lookout->x, message);
        system_uncount(&integrator->system, &before);
        lookout->x_time = status == PHDAE_OK ? t : NAN;
        TRY(integrator_at_time(status, t, message));
    }
    *x = lookout->x;
    return PHDAE_OK;
}

PhdaeStatus integrator_sample(Integrator *integrator, double t, PhdaeSample *sample, PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    System *system = &integrator->system;
    const Lookout *lookout = &integrator->lookout;
    const Books *books = &integrator->books;
    const bool on_step = lookout->x_time == integrator_time(integrator);
    const bool ports = system->energy >= ENERGY_PORTS;
    const PhdaePoint at = system_point(system, lookout->x_time, x);
    Booking sums = {{NAN, NAN}, NAN};
    if (integrator->job.options.balance && books->has_sums)
        sums = balance_sums_at(&books->balance, lookout->x_time);
    *sample = (PhdaeSample){.t = t,
                            .x = x,
                            .y = lookout->y,
                            .energy = system_energy(system, &at, NULL).stored,
                            .r = on_step ? books->auxiliary.r : NAN,
                            .port_work = on_step ? books->auxiliary.port_work : NAN,
                            .supplied = ports ? sums.flow.supplied : NAN,
                            .dissipated = ports ? sums.flow.dissipated : NAN,
                            .defect = sums.defect,
                            .event = -1};
    vector_copy(system->ports, system->y, lookout->y);
    if ((system->energy != ENERGY_NONE && !isfinite(sample->energy)) ||
        (ports && !vector_is_finite(system->ports, sample->y)))
        return integrator_at_time(FAIL(message, PHDAE_FAILED, NOT_FINITE), t, message);
    return PHDAE_OK;
}
