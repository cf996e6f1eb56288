/* Drives IDA from one stop of the input to the next. */
#include "solvers/ida/ida.h"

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
    Run *run = ida->base.run;
    run->outcome.stats.residuals++;
    /* Beside fused kernels the check would cost IDA time, and its Newton test fails on NaN anyway. */
    if (run->model->kernels->reduced || vector_is_finite(ida->n, residual))
        return 0;
    ida->undefined_at = t;
    return 1;
}

static PhdaeStatus exempt_algebraic(Ida *self, PhdaeMessage *message)
{
    const PhdaeModel *model = self->base.run->model;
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
    Run *run = stepper->run;
    double **const vectors[] = {&self->x_rate, &self->work};
    if (!vector_create_all(run->model->n, COUNT_OF(vectors), vectors) || sundials_open(&self->context) != 0)
        return OUT_OF_MEMORY(message);
    TRY(reduced_create(run, &self->reduced, message));
    self->memory = sundials_create_ida(self->context);
    if (!self->memory)
        return OUT_OF_MEMORY(message);
    IDASetUserData(self->memory, self);
    IDASetMaxOrd(self->memory, (int)run->job.options.max_order);
    IDASetMaxNumSteps(self->memory, 5000); /* then it returns, so that a stall is seen, and is called again */
    IDASetMaxStep(self->memory, run_longest_step(run));
    /* The first step after a corner may have to shrink by many powers of ten. */
    IDASetMaxErrTestFails(self->memory, 40);
    IDASetMaxConvFails(self->memory, 40);
    TRY(run->linear ? ida_set_up_tuned(self, message) : ida_set_up_stock(self, message));
    return run_exempts_algebraic(run) ? exempt_algebraic(self, message) : PHDAE_OK;
}

static void release(Stepper *stepper)
{
    Ida *self = (Ida *)stepper;
    IDAFree(&self->memory);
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
    reduced_destroy(self->reduced);
    band_order_free(&self->order);
    free(self->x);
    free(self->x_rate);
    free(self->work);
    free(self->values);
}

static PhdaeStatus restart(Ida *self, PhdaeMessage *message)
{
    self->before = self->base.run->outcome.stats;
    self->undefined_at = NAN;
    if (IDAReInit(self->memory, self->base.t, self->state, self->rate) != IDA_SUCCESS)
        return FAIL(message, PHDAE_FAILED, "IDA could not be started");
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    if (stepper->t < stepper->run->piece_end)
        TRY(reduced_slope(self->reduced, stepper->t, x, self->x_rate, self->work, message));
    ida_import(self, x, self->state);
    ida_import(self, self->x_rate, self->rate);
    return restart(self, message);
}

static void count_work(const Ida *self)
{
    PhdaeStats *stats = &self->base.run->outcome.stats;
    long steps = 0;
    long error_failures = 0;
    long newton_failures = 0;
    long iterations = 0;
    IDAGetNumSteps(self->memory, &steps);
    IDAGetNumErrTestFails(self->memory, &error_failures);
    IDAGetNumStepSolveFails(self->memory, &newton_failures);
    IDAGetNumNonlinSolvIters(self->memory, &iterations);
    stats->steps = self->before.steps + steps;
    stats->solves = self->before.solves + iterations;
    stats->rejected = self->before.rejected + error_failures + newton_failures;
}

static bool stock_klu_starved(const Ida *self)
{
    return SUNLinSolGetID(self->solver) == SUNLINEARSOLVER_KLU &&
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
        return FAIL(message, PHDAE_FAILED, "IDA's Newton iteration does not converge at any step length");
    case IDA_LSETUP_FAIL:
        return FAIL(message, PHDAE_FAILED, "the step's matrix is singular or not finite");
    default:
        return FAIL(message, PHDAE_FAILED, "IDA failed with the flag %d", flag);
    }
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    Ida *self = (Ida *)stepper;
    const Run *run = stepper->run;
    const double stop = run_next_stop(run, stepper->t);
    double reached = stepper->t;
    /* Where a feature follows a long quiet stretch, IDA's estimates from that history are far too hopeful. */
    double last_length = 0.0;
    IDAGetLastStep(self->memory, &last_length);
    if (stepper->t == self->last_stop && stepper->t > run->piece_start && last_length > 10 * (stop - stepper->t)) {
        IDAGetDky(self->memory, stepper->t, 1, self->rate);
        TRY(restart(self, message));
    }
    self->last_stop = stop;
    IDASetStopTime(self->memory, stop);
    IDASetMinStep(self->memory, run_resolution(run, stepper->t) / 4);
    /* IDA interpolates whenever it returns, which a run to the final state should not pay for at each step. */
    const int flag =
        IDASolve(self->memory, stop, &reached, self->state, self->rate, run->final_only ? IDA_NORMAL : IDA_ONE_STEP);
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
