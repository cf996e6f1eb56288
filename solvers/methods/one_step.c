#include "solvers/methods/one_step.h"

#include "base/vector.h"
#include "solvers/tuning.h"

void one_step_prepare(OneStep *self, int bends)
{
    System *system = self->base.system;
    self->n = system->n;
    self->next_bends = bends;
    self->solve_weight = self->base.scales->weight;
    double **const vectors[] = {&self->x_old,  &self->base.x,  &self->f,       &self->next,
                                &self->next_f, &self->work[0], &self->work[1], &self->work[2]};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = arena_vector(&system->arena, system->room);
    for (int k = 0; k < bends; k++) {
        self->bend[k] = arena_vector(&system->arena, system->n);
        self->next_bend[k] = arena_vector(&system->arena, system->n);
    }
}

void one_step_residual(const OneStep *self, double t, const double *x, const double *rate, double *result)
{
    const PhdaePoint at = system_point(self->base.system, t, x);
    system_residual(self->base.system, &at, rate, result);
}

PhdaeStatus one_step_start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)slope, (void)h, (void)message;
    OneStep *self = (OneStep *)stepper;
    stepper->matrix->solver->weight = self->solve_weight;
    vector_copy(self->n, x, stepper->x);
    one_step_residual(self, stepper->last.end, x, NULL, self->f);
    return PHDAE_OK;
}

PhdaeStatus one_step_begin(OneStep *self, const StepPlan *plan, PhdaeMessage *message)
{
    Stepper *stepper = &self->base;
    const double t = plan->step.start;
    if (stepper->moved) {
        TRY(constraint_project(stepper->constraint, t, stepper->x, CONSTRAINT_SHARE * stepper->scales->rtol, message));
        one_step_residual(self, t, stepper->x, NULL, self->f);
        stepper->moved = false;
    }
    if (plan->rejections == 0)
        scales_follow(stepper->scales, t, stepper->x);
    else
        scales_weigh(stepper->scales, stepper->x, stepper->x);
    return PHDAE_OK;
}

PhdaeStatus one_step_evaluate_end(OneStep *self, Step step, PhdaeMessage *message)
{
    one_step_residual(self, step.end, self->next, NULL, self->next_f);
    return vector_is_finite(self->n, self->next_f) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}

/* Its residual, which the step's matrix turns into a correction. */
double one_step_defect(OneStep *self, Step step, double s)
{
    const double hump = s * (1.0 - s);
    const double slope = 1.0 - 2.0 * s;
    const double alpha = 1.0 / step.length;
    const double *const terms[] = {self->base.x,       self->next,         self->next_bend[0],
                                   self->next_bend[1], self->next_bend[2], self->next_bend[3]};
    const double value[] = {1.0 - s, s, hump, hump * s, hump * s * s, hump * s * s * s};
    const double rate[] = {-alpha,
                           alpha,
                           alpha * slope,
                           alpha * (slope * s + hump),
                           alpha * s * (slope * s + 2.0 * hump),
                           alpha * s * s * (slope * s + 3.0 * hump)};
    vector_combine_pair(self->n, 2 + self->next_bends, terms, value, self->work[0], rate, self->work[1]);
    one_step_residual(self, step.start + s * step.length, self->work[0], self->work[1], self->work[2]);
    step_matrix_solve(self->base.matrix, self->work[2]);
    return scales_error(self->base.scales, self->work[2]);
}

/* A stiff variable is accurate at the end of a step of any length, so the method's own estimate does not see how far
 * off it is in between. */
double one_step_error(OneStep *self, Step step, double estimate)
{
    const double between = estimate <= 1.0 ? one_step_defect(self, step, DENSE_OUTPUT_TEST_POINT) : estimate;
    return estimate > between ? estimate : between;
}

void one_step_accept(Stepper *stepper)
{
    OneStep *self = (OneStep *)stepper;
    vector_swap(&self->x_old, &stepper->x);
    vector_swap(&stepper->x, &self->next);
    vector_swap(&self->f, &self->next_f);
    self->bends = self->next_bends;
    for (int k = 0; k < MOST_BENDS; k++)
        vector_swap(&self->bend[k], &self->next_bend[k]);
}

PhdaeStatus one_step_interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const OneStep *self = (const OneStep *)stepper;
    const double s = (t - stepper->last.start) / stepper->last.length;
    const double hump = s * (1.0 - s);
    vector_combine(
        self->n, 2 + self->bends, (const double[]){1.0 - s, s, hump, hump * s, hump * s * s, hump * s * s * s},
        (const double *const[]){self->x_old, stepper->x, self->bend[0], self->bend[1], self->bend[2], self->bend[3]},
        x);
    return PHDAE_OK;
}
