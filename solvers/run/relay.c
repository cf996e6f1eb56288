#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <string.h>

static MethodSettings settings_of(const Integrator *self, const Method *method)
{
    const PhdaeOptions *options = &self->job.options;
    const MethodInfo *info = &method->info;
    const bool published = strcmp(options->scheme, "published") == 0 && !self->relay.automatic;
    const bool may_linearize = strcmp(options->jacobian, "auto") == 0 || self->relay.automatic;
    const bool corrected = strcmp(options->energy, "balance") == 0;
    const bool as_in_the_paper =
        options->newton_tol > 0.0 || (published && !may_linearize && (method->traits & USES_C0));
    return (MethodSettings){.order = options->max_order > 0 ? (int)options->max_order : info->order,
                            .variant = method->variant,
                            .adaptive = info->adaptive,
                            .published = published,
                            .may_linearize = may_linearize,
                            .solves_constraint =
                                !published && (self->system.nonlinear_constraint || self->system.forced_constraint),
                            .scaled = info->adaptive || corrected || !as_in_the_paper,
                            .relaxed = strcmp(options->energy, "auxiliary") == 0,
                            .corrected = corrected,
                            .banded = strcmp(options->linear, "band") == 0,
                            .newton_tol = options->newton_tol,
                            .most_corrections = self->job.most_corrections,
                            .euclidean_newton = self->job.euclidean_newton,
                            .user = {options->user_method, options->method_context, self->job.model}};
}

/* Sets the tolerance to the family's, and prepares its method unless that has been done. */
static PhdaeStatus prepare(Integrator *self, Family family, PhdaeMessage *message)
{
    Relay *relay = &self->relay;
    System *system = &self->system;
    const Method *method = relay->method[family];
    static const double looseness[FAMILIES] = LOOSENESS;
    if (relay->automatic)
        scales_loosen(&self->scales, looseness[family]);
    if (relay->stepper[family])
        return PHDAE_OK;
    if ((method->traits & USES_LINEAR) && !self->matrix.solver)
        TRY(step_matrix_create(&self->matrix, system, self->job.options.linear, message));
    Stepper *stepper = relay->stepper[family] = arena_allocate(&system->arena, method->kind->size);
    TRY(arena_status(&system->arena, message));
    *stepper = (Stepper){system,
                         &self->scales,
                         &self->constraint,
                         &self->matrix,
                         &self->noise,
                         settings_of(self, method),
                         .last = {system->timeline.start, 0.0, system->timeline.start}};
    TRY(method->kind->prepare(stepper, message));
    return arena_status(&system->arena, message);
}

/* Tells every part of the integrator which method it serves. */
static PhdaeStatus take_up(Integrator *self, Family family, PhdaeMessage *message)
{
    Relay *relay = &self->relay;
    TRY(prepare(self, family, message));
    const Method *method = self->method = relay->method[family];
    Stepper *stepper = relay->stepper[relay->family = family];
    stepper->last = self->stepper ? self->stepper->last : stepper->last;
    self->stepper = stepper;
    self->controller =
        (Controller){method->kind->law, stepper->settings.order, .probe = {method->kind->error_at, stepper}};
    if (method->info.step && method->info.adaptive)
        self->controller.law.exponent = method->info.error_power > 0 ? method->info.error_power : method->info.order;
    noise_serve(&self->noise, method->info.adaptive && (method->traits & USES_LINEAR) ? &self->matrix : NULL,
                (method->traits & USES_MAX_ORDER) != 0);
    /* A switch may close only near the input's peak, and an explicit method does not follow its voltage. */
    timeline_set_stages(&self->system.timeline,
                        self->system.nonlinear_constraint && !(method->traits & USES_LINEAR) ? 1.0 : method->stages);
    relay->reviewed = self->system.stats;
    self->matrix.alpha = self->matrix.factored_alpha = 0.0;
    return PHDAE_OK;
}

static double step_cost(Costs costs, Costs counts)
{
    return costs.evaluation * counts.evaluation + costs.solve * counts.solve + costs.jacobian * counts.jacobian +
           costs.factorization * counts.factorization + costs.pass * counts.pass;
}

static void choose_methods(Integrator *self)
{
    const System *system = &self->system;
    Relay *relay = &self->relay;
    const Costs costs = relay->costs = costs_estimate(system, self->job.options.linear);
    const double rodas = step_cost(costs, (Costs)RODAS_STEP);
    const double radau = step_cost(costs, (Costs)RADAU_STEP);
    /* rodas must solve a nonlinear constraint besides, and follows it with short steps. */
    const bool takes_rodas = rodas < radau / RADAU_LENGTH && !system->nonlinear_constraint &&
                             !system_has_index_two(system) && self->scales.rtol >= RODAS_FINEST_RTOL;
    relay->method[EXPLICIT] = method_find("dop853");
    relay->method[MULTISTEP] = method_find("eop");
    relay->method[ONE_STEP] = method_find(takes_rodas ? "rodas" : "radau");
    relay->choice.cost[EXPLICIT] =
        system->nonlinear_constraint ? INFINITY : step_cost(costs, (Costs)DOP853_STEP) + DOP853_STAGES * costs.division;
    relay->choice.cost[MULTISTEP] = step_cost(costs, (Costs)EOP_STEP);
    relay->choice.cost[ONE_STEP] = takes_rodas ? rodas : radau;
    relay->choice.length[EXPLICIT] = DOP853_LENGTH;
    relay->choice.length[MULTISTEP] = EOP_LENGTH;
    relay->choice.length[ONE_STEP] = takes_rodas ? 1.0 : RADAU_LENGTH;
    choice_start(&relay->choice);
}

PhdaeStatus relay_create(PhdaeIntegrator *integrator, bool eager, PhdaeMessage *message)
{
    Relay *relay = &integrator->relay;
    relay->method[0] = &relay->named;
    relay->automatic = relay->method[0]->kind == NULL;
    relay->choice.stable = INFINITY;
    relay->spectrum =
        (Spectrum){&integrator->constraint, .mode = arena_reserve(&integrator->system.arena, integrator->system.n)};
    if (!relay->automatic)
        return take_up(integrator, 0, message);
    choose_methods(integrator);
    for (Family family = 0; eager && family < FAMILIES; family++)
        TRY(prepare(integrator, family, message));
    return take_up(integrator, relay->choice.family, message);
}

void relay_free(Relay *relay)
{
    for (Family family = 0; family < FAMILIES; family++)
        if (relay->stepper[family] && relay->method[family]->kind->release)
            relay->method[family]->kind->release(relay->stepper[family]);
}

/* A multistep method begins at order 1, with a step of its own. */
static PhdaeStatus hand_over(Integrator *self, double h, PhdaeMessage *message)
{
    const double t = integrator_time(self);
    const Family before = self->relay.family;
    double *x = self->lookout.x;
    vector_copy(self->system.n, self->stepper->x, x);
    TRY(constraint_meet(&self->constraint, self->noise.matrix, t, x, 0.0, message));
    TRY(take_up(self, self->relay.choice.family, message));
    scales_follow(&self->scales, t, x);
    self->controller.h = h;
    const PhdaeStatus status = loop_start(self, x, message);
    /* The user may restart from the state of a run that has failed. */
    if (status != PHDAE_OK)
        TRY(take_up(self, self->relay.choice.family = before, NULL));
    return status;
}

/* How often an implicit method needs a Jacobian or new factors shows only as it goes. Half of radau's are complex. */
static void revise_cost(Integrator *self)
{
    Relay *relay = &self->relay;
    const PhdaeStats *now = &self->system.stats;
    const PhdaeStats *then = &relay->reviewed;
    const double steps = (double)(now->steps - then->steps);
    const bool is_radau = now->radau_steps > then->radau_steps;
    const double weight = is_radau ? COMPLEX_WEIGHT : 1.0;
    Costs counts = relay->family == MULTISTEP ? (Costs)EOP_STEP : is_radau ? (Costs)RADAU_STEP : (Costs)RODAS_STEP;
    if (relay->family != EXPLICIT && steps > 0.0) {
        counts.evaluation = (double)(now->residuals - then->residuals) / steps;
        counts.solve = weight * (double)(now->solves - then->solves) / steps;
        counts.jacobian = (double)(now->jacobians - then->jacobians) / steps;
        counts.factorization = weight * (double)(now->factorizations - then->factorizations) / steps;
        double *cost = &relay->choice.cost[relay->family];
        *cost = (*cost + step_cost(relay->costs, counts)) / 2;
    }
    relay->reviewed = *now;
}

static PhdaeStatus review(Integrator *integrator, PhdaeMessage *message)
{
    Relay *relay = &integrator->relay;
    Controller *controller = &integrator->controller;
    Timeline *timeline = &integrator->system.timeline;
    const double t = integrator_time(integrator);
    const double longest =
        fmin(timeline_longest_step(timeline, t, NULL), timeline->segment_end - timeline->segment_start);
    const Situation now = {
        fmin(controller->h, longest), longest, isfinite(timeline->end) ? timeline->end - t : INFINITY,
        isfinite(relay->choice.cost[EXPLICIT]) ? spectrum_estimate(&relay->spectrum, t, integrator->stepper->x)
                                               : (Stiffness){INFINITY, false},
        controller->retreat.called_for};
    revise_cost(integrator);
    const double h = choice_review(&relay->choice, &now);
    controller->retreat.called_for = false;
    return relay->choice.family != relay->family ? hand_over(integrator, h, message) : PHDAE_OK;
}

/* An explicit method that was named has no choice to make, and a damped mode does it no harm. It looks for an undamped
 * one when rejections hint at its stability limit, and keeps looking while there is one. */
static void watch_oscillations(Integrator *self)
{
    Relay *relay = &self->relay;
    const PhdaeStats *now = &self->system.stats;
    const bool hinted = now->rejected > relay->reviewed.rejected || self->controller.h > relay->choice.stable;
    if (!hinted || now->steps < relay->reviewed.steps + MOST_STEPS_PER_REVIEW)
        return;
    const PhdaeStats before = relay->reviewed = *now;
    const Stiffness stiffness = spectrum_estimate(&relay->spectrum, integrator_time(self), self->stepper->x);
    system_uncount(&self->system, &before);
    relay->choice.stable = stiffness.oscillates ? choice_stable_step(stiffness) : INFINITY;
}

/* Beyond its stability an explicit method would excite modes up to the tolerance, which all others must then follow. */
PhdaeStatus relay_review(PhdaeIntegrator *integrator, PhdaeMessage *message)
{
    Relay *relay = &integrator->relay;
    Controller *controller = &integrator->controller;
    if (relay->automatic && (choice_is_due(&relay->choice, controller->h) || controller->retreat.called_for))
        TRY(review(integrator, message));
    if (!integrator->method->info.adaptive || (integrator->method->traits & (USES_LINEAR | USES_OWN_LINEAR)))
        return PHDAE_OK;
    if (!relay->automatic)
        watch_oscillations(integrator);
    if (controller->h > relay->choice.stable)
        controller->h = relay->choice.stable;
    return PHDAE_OK;
}

PhdaeStatus relay_pass_jump(PhdaeIntegrator *integrator, PhdaeMessage *message)
{
    Relay *relay = &integrator->relay;
    if (!relay->automatic)
        return PHDAE_OK;
    choice_note_jump(&relay->choice, integrator->controller.taken);
    return relay->choice.family != relay->family ? take_up(integrator, relay->choice.family, message) : PHDAE_OK;
}

bool relay_rescue(PhdaeIntegrator *integrator)
{
    Relay *relay = &integrator->relay;
    return relay->automatic && choice_give_up(&relay->choice) && hand_over(integrator, 0.0, NULL) == PHDAE_OK;
}
