/* Drives IDA from one stop of the input to the next. It keeps its own loop, so an attempt is an accepted step, or many.
 */
#include "solvers/methods/ida/ida.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>
#include <sunlinsol/sunlinsol_klu.h>

static void import(const Ida *self, const double *x, N_Vector vector)
{
    double *data = NV_DATA_S(vector);
    if (!self->order.unknown)
        vector_copy(self->n, x, data);
    else
        for (int i = 0; i < self->n; i++)
            data[i] = x[self->order.unknown[i]];
}

double *ida_in_model_order(const Ida *ida, N_Vector vector, double *room)
{
    double *data = NV_DATA_S(vector);
    for (int i = 0; ida->order.unknown && i < ida->n; i++)
        room[ida->order.unknown[i]] = data[i];
    return ida->order.unknown ? room : data;
}

int ida_residual(double t, N_Vector x, N_Vector rate, N_Vector result, void *data)
{
    Ida *self = data;
    double *target = self->order.unknown ? self->work : NV_DATA_S(result);
    const PhdaePoint at = system_point(self->base.system, t, ida_in_model_order(self, x, self->x));
    system_residual(self->base.system, &at, ida_in_model_order(self, rate, self->x_rate), target);
    import(self, target, result);
    if (vector_is_finite(self->n, target))
        return 0;
    self->undefined_at = t;
    return 1; /* asks for a shorter step */
}

void ida_hand_over_weights(const Ida *ida, N_Vector weight)
{
    const Scales *scales = ida->base.scales;
    const bool exempts = scales->exempts_algebraic && scales->system->structure->diagonal;
    for (int i = 0; exempts && i < ida->n; i++)
        ida->work[i] = system_is_differential(scales->system, i) ? scales->weight[i] : 0.0;
    import(ida, exempts ? ida->work : scales->weight, weight);
}

int ida_error_weights(N_Vector x, N_Vector weight, void *data)
{
    Ida *self = data;
    Scales *scales = self->base.scales;
    const double *state = ida_in_model_order(self, x, self->x);
    if (self->weighings < IDA_FIRST_WEIGHINGS || self->weighings % (self->solver ? IDA_FIRST_WEIGHINGS : 2) == 0) {
        double t = 0.0;
        IDAGetCurrentTime(self->memory, &t);
        if (self->solver && signs_leap_pole(scales, t, state))
            return -1;
        scales_follow(scales, t, state);
    }
    self->weighings++;
    scales_weigh(scales, state, state);
    ida_hand_over_weights(self, weight);
    return 0;
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    System *system = stepper->system;
    self->n = system->n;
    self->x = arena_reserve(&system->arena, self->n);
    self->x_rate = arena_reserve(&system->arena, self->n);
    self->work = arena_reserve(&system->arena, self->n);
    if (system->arena.exhausted || sundials_open(&self->context) != 0)
        return OUT_OF_MEMORY(message);
    self->memory = sundials_create_ida(self->context);
    if (!self->memory)
        return OUT_OF_MEMORY(message);
    IDASetUserData(self->memory, self);
    IDASetMaxOrd(self->memory, stepper->settings.order);
    IDASetMaxErrTestFails(self->memory, IDA_MOST_FAILURES);
    IDASetMaxConvFails(self->memory, IDA_MOST_FAILURES);
    return stepper->matrix->solver ? ida_set_up_tuned(self, message) : ida_set_up_stock(self, message);
}

static void release(Stepper *stepper)
{
    Ida *self = (Ida *)stepper;
    IDAFree(&self->memory);
    if (self->corrector.solver)
        SUNNonlinSolFreeEmpty(self->corrector.solver);
    if (self->solver)
        SUNLinSolFree(self->solver);
    if (self->matrix)
        SUNMatDestroy(self->matrix);
    if (self->state)
        N_VDestroy(self->state);
    if (self->rate)
        N_VDestroy(self->rate);
    if (self->context)
        SUNContext_Free(&self->context);
    band_order_free(&self->order);
}

static PhdaeStatus restart(Ida *self, double first_step, PhdaeMessage *message)
{
    IDASetInitStep(self->memory, first_step);
    self->steps = self->rejections = self->iterations = 0;
    self->undefined_at = NAN;
    if (IDAReInit(self->memory, self->base.last.end, self->state, self->rate) != IDA_SUCCESS)
        return FAIL(message, PHDAE_FAILED, "IDA could not be started");
    return PHDAE_OK;
}

static void accept(Stepper *stepper)
{
    Ida *self = (Ida *)stepper;
    stepper->x = ida_in_model_order(self, self->state, self->x);
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    self->weighings = 0;
    self->corrector.rate = 1.0;
    self->corrector.implicit.newton.age.wasted = INFINITY;
    self->corrector.last_end = stepper->last.end;
    import(self, x, self->state);
    import(self, slope, self->rate);
    accept(stepper);
    return restart(self, h, message);
}

/* The growth of one of IDA's counts since it was last seen. */
static long news(long count, long *seen)
{
    const long growth = count - *seen;
    *seen = count;
    return growth;
}

static void count_work(Ida *self, Attempt *result)
{
    long steps = 0;
    long error_failures = 0;
    long newton_failures = 0;
    long iterations = 0;
    IDAGetNumSteps(self->memory, &steps);
    IDAGetNumErrTestFails(self->memory, &error_failures);
    IDAGetNumStepSolveFails(self->memory, &newton_failures);
    IDAGetNumNonlinSolvIters(self->memory, &iterations);
    result->steps = news(steps, &self->steps);
    result->rejections = news(error_failures + newton_failures, &self->rejections);
    if (self->solver)
        self->base.system->stats.solves += news(iterations, &self->iterations);
}

static bool stock_klu_starved(const Ida *self)
{
    return self->solver && SUNLinSolGetID(self->solver) == SUNLINEARSOLVER_KLU &&
           SUNLinSol_KLUGetCommon(self->solver)->status == KLU_OUT_OF_MEMORY;
}

static PhdaeStatus explain(const Ida *self, int flag, double t, PhdaeMessage *message)
{
    if (flag == IDA_MEM_FAIL || self->solver_status == PHDAE_NO_MEMORY || stock_klu_starved(self))
        return OUT_OF_MEMORY(message);
    if (self->undefined_at >= t)
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (flag == IDA_TOO_MUCH_ACC)
        return FAIL(message, PHDAE_FAILED, "IDA cannot reach a tolerance this tight");
    if (flag == IDA_SUCCESS || flag == IDA_TOO_MUCH_WORK || flag == IDA_ERR_FAIL)
        return FAIL(message, PHDAE_FAILED, STEP_UNDERFLOW);
    if (flag == IDA_LSETUP_FAIL || (flag == IDA_CONV_FAIL && self->solver_status == PHDAE_FAILED))
        return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
    if (flag == IDA_CONV_FAIL)
        return FAIL(message, PHDAE_FAILED,
                    "IDA's Newton iteration does not converge at any step length; the model may be discontinuous here");
    return FAIL(message, PHDAE_FAILED, "IDA failed with the flag %d", flag);
}

/* Goes no further than `stop`, and returns IDA's flag. */
static int advance(Ida *self, double stop, long most_steps, double *t)
{
    Timeline *timeline = &self->base.system->timeline;
    double until = INFINITY;
    const double longest = timeline_longest_step(timeline, *t, &until);
    /* IDA reads its longest step only when it lengthens one, so a step that is already too long is cut short. */
    double next_length = 0.0;
    IDAGetCurrentStep(self->memory, &next_length);
    const bool too_long = self->steps > 0 && next_length > (1.0 + STEP_STRETCH) * longest;
    IDASetStopTime(self->memory, fmin(stop, *t + (too_long ? longest : IDA_FAR_AHEAD * timeline->span)));
    IDASetMinStep(self->memory, fmin(longest, timeline_resolution(timeline, *t) / 4));
    IDASetMaxStep(self->memory, longest);
    IDASetMaxNumSteps(self->memory, most_steps);
    /* IDA interpolates whenever it returns, which a run to the final state should not pay for at each step. */
    const bool runs_on = most_steps > 1 && self->weighings > 0 && !too_long;
    double goal = fmin(runs_on ? fmin(stop, until) : stop, *t + timeline->span);
    /* IDA's first step is a thousandth of the way to its goal, and so might end on a zero of a sine inside f. */
    if (timeline->hidden_time && !runs_on)
        goal = *t + GOLDEN * (goal - *t);
    const int flag = IDASolve(self->memory, goal, t, self->state, self->rate, runs_on ? IDA_NORMAL : IDA_ONE_STEP);
    /* If it has stepped past the goal, the next call hands over the end of that step. */
    double current = *t;
    IDAGetCurrentTime(self->memory, &current);
    if (flag == IDA_SUCCESS && runs_on && *t < stop && current > *t)
        return IDASolve(self->memory, current, t, self->state, self->rate, IDA_ONE_STEP);
    return flag;
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    const Timeline *timeline = &stepper->system->timeline;
    const double t = plan->step.start;
    const double stop = timeline_next_breakpoint(timeline, t);
    /* Where a feature follows a long quiet stretch, IDA's estimates from that history are far too hopeful. */
    if (t == self->last_stop && plan->taken > 0 && stepper->last.length > IDA_QUIET_STRETCH * (stop - t)) {
        IDAGetDky(self->memory, t, 1, self->rate);
        TRY(restart(self, 0.0, message));
    }
    self->last_stop = stop;
    result->step.end = t;
    const int flag = advance(self, stop, plan->most_steps, &result->step.end);
    IDAGetLastStep(self->memory, &result->step.length);
    IDAGetLastOrder(self->memory, &result->order);
    count_work(self, result);
    result->step.start = result->steps > 1 ? result->step.end - result->step.length : t;
    result->quadrature = power_multistep_rule(result->order);
    result->estimate.error = 0.0;
    accept(stepper);
    if (self->solver && signs_leap_pole(stepper->scales, result->step.end, stepper->x))
        return FAIL(message, PHDAE_FAILED, IMPASSABLE_ZERO);
    return result->step.end <= t || (flag < 0 && flag != IDA_TOO_MUCH_WORK)
               ? explain(self, flag, result->step.end, message)
               : PHDAE_OK;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    if (IDAGetDky(self->memory, t, 0, self->rate) != IDA_SUCCESS)
        return FAIL(message, PHDAE_FAILED, "IDA cannot interpolate here");
    vector_copy(self->n, ida_in_model_order(self, self->rate, x), x);
    return PHDAE_OK;
}

const StepperKind ida_kind = {sizeof(Ida), {0}, prepare, start, attempt, accept, interpolate, NULL, release};
