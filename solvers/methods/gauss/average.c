/* The average vector field method of Quispel and McLaren:  E (z - x) / h  is the mean of f from x to z. It keeps the
 * energy only as well as that mean is known, so the number of nodes follows what rounding allows. */
#include "solvers/methods/gauss/stages.h"

#include "base/vector.h"

#include <math.h>

enum { ROOT_CORRECTIONS = 5 }; /* from three digits to all */

/* Returns Legendre's polynomial of a degree, and writes its slope. */
static double legendre(int degree, double x, double *slope)
{
    double value = 1.0;
    double lower = 0.0;
    for (int k = 1; k <= degree; k++) {
        const double higher = ((2 * k - 1) * x * value - (k - 1) * lower) / k;
        lower = value;
        value = higher;
    }
    *slope = degree * (lower - x * value) / (1.0 - x * x);
    return value;
}

static AverageRule find_rule(int count)
{
    AverageRule rule = {.count = count};
    for (int k = 0; 2 * k < count; k++) {
        double root = cos(M_PI * (k + 0.75) / (count + 0.5));
        double slope = 0.0;
        for (int i = 0; i < ROOT_CORRECTIONS; i++) {
            const double value = legendre(count, root, &slope);
            root -= value / slope;
        }
        rule.node[k] = (1.0 - root) / 2;
        rule.node[count - 1 - k] = (1.0 + root) / 2;
        rule.weight[k] = rule.weight[count - 1 - k] = 1.0 / ((1.0 - root * root) * slope * slope);
    }
    return rule;
}

void average_create(Stages *stages, System *system)
{
    AverageRule *rules = arena_allocate(&system->arena, AVF_MOST_NODES * sizeof *rules);
    if (!rules)
        return;
    for (int k = 0; k < (system->linear ? 1 : AVF_MOST_NODES); k++)
        rules[k] = find_rule(k + 1);
    stages->rule = system->linear ? rules : rules + AVF_FEWEST_NODES - 1;
}

static void find_residual(const Stages *self, const AverageRule *rule, const double *middle, double *residual)
{
    System *system = self->implicit.matrix->system;
    stages_find_increments(self, middle);
    for (int k = 0; k < rule->count; k++) {
        vector_sum(system->n, 1.0, self->x, 2.0 * rule->node[k], self->z[0], self->work[0]);
        system_residual(system, AT(self->at[0].t, self->work[0], self->at[0].u), NULL, self->work[1]);
        if (k == 0)
            vector_scale(system->n, rule->weight[k], self->work[1], residual);
        else
            vector_axpy(system->n, rule->weight[k], self->work[1], residual);
    }
    system_add_E(system, -self->implicit.alpha, self->z[0], residual);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): NewtonKind lets other kinds move x */
void average_residual(Newton *newton, double *middle, double *residual)
{
    const Stages *self = (const Stages *)newton;
    find_residual(self, self->rule, middle, residual);
}

/* The relative correction that one more node calls for. */
static double find_gap(Stages *self)
{
    Newton *newton = &self->implicit.newton;
    find_residual(self, self->rule + 1, self->state, newton->residual);
    newton->kind->solve(newton, newton->residual, newton->correction);
    return newton_norm(newton, newton->correction, newton->own_weight);
}

static void tell(Stages *self, double t)
{
    if (!self->told)
        notes_say(
            &self->implicit.matrix->system->notes,
            "at t = %.6g f bends too sharply within a step for avf to find its average, so the energy is not kept "
            "exactly; shorten the step",
            t);
    self->told = true;
}

PhdaeStatus average_refine(Stages *stages, const StepPlan *plan, PhdaeMessage *message)
{
    Newton *newton = &stages->implicit.newton;
    const AverageRule *first = stages->rule;
    double gap = find_gap(stages);
    for (double last_gap = INFINITY; gap > GAUSS_NEWTON_TOLERANCE && stages->rule->count + 1 < AVF_MOST_NODES;) {
        /* Further nodes do nothing against the model's own rounding. */
        if (gap < AVF_NOTABLE_GAP && gap > AVF_LEAST_GAIN * last_gap) {
            stages->rule--;
            break;
        }
        stages->rule++;
        TRY(stages_solve(stages, false, message));
        last_gap = gap;
        gap = find_gap(stages);
    }
    if (gap <= AVF_NOTABLE_GAP)
        vector_axpy(newton->n, 1.0, newton->correction, stages->state);
    else
        tell(stages, plan->step.end);
    if (stages->rule == first && first->count > AVF_FEWEST_NODES && plan->taken % AVF_STEPS_PER_SAVING == 0)
        stages->rule--;
    return isfinite(gap) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}
