/* Drives IDA from one stop of the input to the next. */
#include "solvers/methods/ida/ida.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <sunlinsol/sunlinsol_klu.h>

void ida_import(const Ida *ida, const double *x, N_Vector vector)
{
    double *data = NV_DATA_S(vector);
    if (!ida->order.unknown)
        vector_copy(ida->n, x, data);
    else
        for (int i = 0; i < ida->n; i++)
            data[i] = x[ida->order.unknown[i]];
}

void ida_export(const Ida *ida, N_Vector vector, double *x)
{
    const double *data = NV_DATA_S(vector);
    if (!ida->order.unknown)
        vector_copy(ida->n, data, x);
    else
        for (int i = 0; i < ida->n; i++)
            x[ida->order.unknown[i]] = data[i];
}

int ida_residual_flag(Ida *ida, double t, const double *residual)
{
    Integrator *integrator = ida->base.integrator;
    integrator->outcome.stats.residuals++;
    /* Beside fused kernels the check would cost IDA time, and its Newton test fails on NaN anyway. */
    if (integrator->model->kernels->reduced || vector_is_finite(ida->n, residual))
        return 0;
    ida->undefined_at = t;
    return 1;
}

int ida_error_weights(N_Vector x, N_Vector weight, void *data)
{
    Ida *self = data;
    Integrator *integrator = self->base.integrator;
    Scales *scales = &integrator->scales;
    const double *state = NV_DATA_S(x);
    if (self->order.unknown) {
        ida_export(self, x, self->x);
        state = self->x;
    }
    if (self->weighings < IDA_FIRST_LOOKS || self->weighings % (self->solver ? IDA_FIRST_LOOKS : 2) == 0) {
        double t = 0.0;
        IDAGetCurrentTime(self->memory, &t);
        const PhdaePoint at = timeline_point(&integrator->timeline, t, state);
        scales_follow(scales, &at);
    }
    self->weighings++;
    const int n = integrator->model->dynamic;
    double *result = self->order.unknown ? self->work : NV_DATA_S(weight);
    scales_weigh(scales, n, state, state, result);
    /* ida-stock carries the algebraic variables that a reduced form has no sizes for. */
    for (int i = n; i < self->n; i++) {
        scales->size[i] =
            scales->nominal ? scales->size[i] : fmax(scales->size[i], fmax(fabs(state[i]), scales->size[i - n]));
        scales_weigh(&(Scales){.rtol = scales->rtol, .atol = scales->atol, .size = scales->size + i}, 1, state + i,
                     state + i, result + i);
    }
    if (self->order.unknown)
        ida_import(self, result, weight);
    if (integrator->matrix.solver)
        integrator->matrix.solver->weight = result;
    return 0;
}

static PhdaeStatus exempt_algebraic(Ida *self, PhdaeMessage *message)
{
    const PhdaeModel *model = self->base.integrator->model;
    for (int i = 0; i < model->n; i++)
        self->work[i] = model->structure.diagonal[i] != 0.0;
    ida_import(self, self->work, self->rate);
    if (IDASetId(self->memory, self->rate) != IDA_SUCCESS || self->starved)
        return OUT_OF_MEMORY(message);
    IDASetSuppressAlg(self->memory, SUNTRUE);
    return PHDAE_OK;
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    Integrator *integrator = stepper->integrator;
    double **const vectors[] = {&self->x_rate, &self->work};
    if (!vector_create_all(integrator->model->n, COUNT_OF(vectors), vectors) || sundials_open(&self->context) != 0)
        return OUT_OF_MEMORY(message);
    self->memory = sundials_create_ida(self->context);
    if (!self->memory)
        return OUT_OF_MEMORY(message);
    IDASetUserData(self->memory, self);
    IDASetMaxOrd(self->memory, (int)integrator->job.options.max_order);
    /* The first step after a corner may have to shrink by many powers of ten. */
    IDASetMaxErrTestFails(self->memory, 40);
    IDASetMaxConvFails(self->memory, 40);
    TRY(integrator->matrix.solver ? ida_set_up_tuned(self, message) : ida_set_up_stock(self, message));
    return integrator_exempts_algebraic(integrator) ? exempt_algebraic(self, message) : PHDAE_OK;
}

static void release(Stepper *stepper)
{
    Ida *self = (Ida *)stepper;
    IDAFree(&self->memory);
    ida_free_corrector(&self->corrector);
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
    free(self->x);
    free(self->x_rate);
    free(self->work);
    free(self->values);
}

static PhdaeStatus restart(Ida *self, PhdaeMessage *message)
{
    self->before = self->base.integrator->outcome.stats;
    self->undefined_at = NAN;
    if (IDAReInit(self->memory, self->base.t, self->state, self->rate) != IDA_SUCCESS)
        return FAIL(message, PHDAE_FAILED, "IDA could not be started");
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    Integrator *integrator = stepper->integrator;
    self->weighings = 0;
    self->corrector.rate = 1.0;
    self->corrector.last_end = stepper->t;
    if (stepper->t < integrator->timeline.segment_end)
        TRY(ode_slope(integrator->ode, &integrator->timeline, stepper->t, x, self->x_rate, self->work, message));
    ida_import(self, x, self->state);
    ida_import(self, self->x_rate, self->rate);
    return restart(self, message);
}

static void count_work(const Ida *self)
{
    PhdaeStats *stats = &self->base.integrator->outcome.stats;
    long steps = 0;
    long error_failures = 0;
    long newton_failures = 0;
    long iterations = 0;
    IDAGetNumSteps(self->memory, &steps);
    IDAGetNumErrTestFails(self->memory, &error_failures);
    IDAGetNumStepSolveFails(self->memory, &newton_failures);
    IDAGetNumNonlinSolvIters(self->memory, &iterations);
    stats->steps = self->before.steps + steps;
    if (self->solver)
        stats->solves = self->before.solves + iterations;
    stats->rejected = self->before.rejected + error_failures + newton_failures;
}

static bool stock_klu_starved(const Ida *self)
{
    return self->solver && SUNLinSolGetID(self->solver) == SUNLINEARSOLVER_KLU &&
           SUNLinSol_KLUGetCommon(self->solver)->status == KLU_OUT_OF_MEMORY;
}

static PhdaeStatus explain(const Ida *self, int flag, PhdaeMessage *message)
{
    if (flag == IDA_MEM_FAIL || self->solver_status == PHDAE_NO_MEMORY || stock_klu_starved(self))
        return OUT_OF_MEMORY(message);
    if (self->undefined_at >= self->base.t)
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    switch (flag) {
    case IDA_TOO_MUCH_ACC:
        return FAIL(message, PHDAE_FAILED, "IDA cannot reach a tolerance this tight");
    case IDA_SUCCESS:
    case IDA_TOO_MUCH_WORK:
    case IDA_ERR_FAIL:
        return FAIL(message, PHDAE_FAILED, STEP_UNDERFLOW);
    case IDA_CONV_FAIL:
        if (self->solver_status == PHDAE_FAILED)
            return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
        return FAIL(message, PHDAE_FAILED,
                    "IDA's Newton iteration does not converge at any step length; the model may be discontinuous here");
    case IDA_LSETUP_FAIL:
        return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
    default:
        return FAIL(message, PHDAE_FAILED, "IDA failed with the flag %d", flag);
    }
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    Integrator *integrator = stepper->integrator;
    Timeline *timeline = &integrator->timeline;
    const double stop = timeline_next_breakpoint(timeline, stepper->t);
    double until = INFINITY;
    const double longest = timeline_longest_step(timeline, stepper->t, &until);
    double reached = stepper->t;
    /* Where a feature follows a long quiet stretch, IDA's estimates from that history are far too hopeful. */
    double last_length = 0.0;
    IDAGetLastStep(self->memory, &last_length);
    if (stepper->t == self->last_stop && stepper->t > timeline->segment_start &&
        last_length > 10 * (stop - stepper->t)) {
        IDAGetDky(self->memory, stepper->t, 1, self->rate);
        TRY(restart(self, message));
    }
    self->last_stop = stop;
    const long steps_left = integrator->job.options.max_steps - integrator->outcome.stats.steps;
    const double far = stepper->t + 1e6 * timeline->span;
    IDASetStopTime(self->memory, fmin(stop, far));
    IDASetMinStep(self->memory, fmin(longest, timeline_resolution(timeline, stepper->t) / 4));
    IDASetMaxStep(self->memory, longest);
    IDASetMaxNumSteps(self->memory, steps_left > 0 && steps_left < STALL_WINDOW ? steps_left : STALL_WINDOW);
    /* IDA interpolates whenever it returns, which a run to the final state should not pay for at each step. */
    const bool runs_on = integrator->final_only && integrator->scales.energy > 0.0 && self->weighings > 0;
    double goal = fmin(runs_on ? fmin(stop, until) : stop, stepper->t + timeline->span);
    /* IDA's first step is a thousandth of the way to its goal. */
    if (timeline->hidden_time && !runs_on)
        goal = stepper->t + timeline_off_beat(timeline) * (goal - stepper->t);
    int flag = IDASolve(self->memory, goal, &reached, self->state, self->rate, runs_on ? IDA_NORMAL : IDA_ONE_STEP);
    if (flag == IDA_SUCCESS && runs_on && reached < stop) {
        /* It has stepped past the goal, and the next call hands over the end of that step. */
        double current = reached;
        IDAGetCurrentTime(self->memory, &current);
        if (current > reached)
            flag = IDASolve(self->memory, current, &reached, self->state, self->rate, IDA_ONE_STEP);
    }
    IDAGetLastStep(self->memory, &stepper->length);
    count_work(self);
    const bool stalled = reached <= stepper->t;
    stepper->t = reached;
    return stalled || (flag < 0 && flag != IDA_TOO_MUCH_WORK) ? explain(self, flag, message) : PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    if (t != stepper->t && IDAGetDky(self->memory, t, 0, self->rate) != IDA_SUCCESS)
        return FAIL(message, PHDAE_FAILED, "IDA cannot interpolate here");
    ida_export(self, t == stepper->t ? self->state : self->rate, x);
    return PHDAE_OK;
}

const StepperKind ida_kind = {sizeof(Ida), prepare, start, step, state_at, release};
