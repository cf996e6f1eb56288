/* A family is left for a dearer one when stability holds its step down. That is a trial, since nothing tells how long
 * the other's steps will be. The way back is a calculation: the cheaper family's longest stable step is known. */
#include "solvers/control/choice.h"

#include "solvers/tuning.h"

#include <math.h>

static const long trial_steps[FAMILIES] = TRIAL_STEPS;

static void change(Choice *self, Family family)
{
    self->family = family;
    self->steps = 1;
    self->next_review = trial_steps[family];
    self->reach = self->last_reach = 0.0;
}

static double trial_cost(const Choice *self, Family family)
{
    return (double)trial_steps[family] * self->cost[family];
}

double choice_stable_step(Stiffness stiffness)
{
    return (stiffness.oscillates ? EXPLICIT_STABILITY : EXPLICIT_DAMPED_STABILITY) / stiffness.radius;
}

static Family cheaper_implicit(const Choice *self)
{
    const double *cost = self->cost;
    return cost[MULTISTEP] / self->length[MULTISTEP] < cost[ONE_STEP] / self->length[ONE_STEP] ? MULTISTEP : ONE_STEP;
}

void choice_start(Choice *choice)
{
    const double *cost = choice->cost;
    choice->implicit = cheaper_implicit(choice);
    choice->stable = INFINITY;
    change(choice, isfinite(cost[EXPLICIT]) ? EXPLICIT : choice->implicit);
    choice->steps = 0;
    choice->next_review = choice->family == EXPLICIT ? 0 : choice->next_review;
}

/* Whether the other family could win back a trial, at the longest step that it might take. */
static bool is_worth_a_trial(const Choice *self, const Situation *now, Family other, double h, double wait)
{
    const double cost = self->cost[self->family];
    return (double)self->steps * cost >= wait && cost / h > CHOICE_MARGIN * self->cost[other] / now->longest &&
           cost * now->ahead / h > 2.0 * trial_cost(self, other);
}

/* A step somewhat short of the limit may be following a mode that is hardly above the tolerance. */
static double review_explicit(Choice *self, const Situation *now, double h)
{
    const double radius = now->stiffness.radius;
    const Family other = now->stiffness.oscillates ? ONE_STEP : self->implicit;
    const double wait =
        h * radius > EXPLICIT_HELD_DOWN ? self->wait : self->wait + TRIAL_PATIENCE * trial_cost(self, other);
    self->stable = choice_stable_step(now->stiffness);
    const double least = self->steps > 1 ? EXPLICIT_SUSPECT : EXPLICIT_HOPELESS;
    if (isinf(radius) || (h * radius > least && is_worth_a_trial(self, now, other, fmin(h, self->stable), wait)))
        change(self, other);
    else
        self->next_review += self->steps < 2 * MOST_STEPS_PER_REVIEW ? self->steps / 2 : MOST_STEPS_PER_REVIEW;
    return now->h;
}

/* A trial that has not paid makes the next wait twice as long. */
static double go_back(Choice *self, Family cheaper, double h)
{
    const bool failed = self->steps <= TRIAL_REVIEWS * trial_steps[self->family];
    self->wait = failed ? 2.0 * self->wait + TRIAL_PATIENCE * trial_cost(self, self->family) : 0.0;
    if (failed && cheaper == EXPLICIT)
        self->implicit = self->family == MULTISTEP ? ONE_STEP : cheaper_implicit(self);
    change(self, cheaper);
    return h;
}

/* The step that another family would take in place of h, within its stability. */
static double rival_step(const Choice *self, Family rival, double h, double stable)
{
    return fmin(stable, h * self->length[rival] / self->length[self->family]);
}

static double review_implicit(Choice *self, const Situation *now, double h)
{
    const double *cost = self->cost;
    const double pace = cost[self->family] / h;
    const bool growing = h > TRIAL_GROWTH * self->last_reach && h < now->longest;
    self->last_reach = h;
    self->stable = choice_stable_step(now->stiffness);
    const double explicit_step = rival_step(self, EXPLICIT, h, self->stable);
    /* What looked like an edge may have been a switch, so it is trusted less as time goes by. */
    const double multistep = rival_step(self, MULTISTEP, h, self->edge * (1.0 + (double)self->steps / EDGE_MEMORY));
    const double margin = growing && explicit_step == self->stable ? GROWING_MARGIN : CHOICE_MARGIN;
    /* Where the explicit method has a long way to go, the first trial is given time. */
    const bool on_credit =
        self->wait == 0.0 &&
        (double)self->steps * cost[self->family] * self->stable < TRIAL_CREDIT * cost[EXPLICIT] * now->ahead &&
        isfinite(now->ahead);
    if (self->family == MULTISTEP && (now->unstable || now->stiffness.oscillates) &&
        is_worth_a_trial(self, now, ONE_STEP, h, self->wait)) {
        self->edge = h;
        change(self, ONE_STEP);
        return now->h * self->length[ONE_STEP] / self->length[MULTISTEP];
    }
    if (margin * cost[EXPLICIT] < pace * explicit_step && !on_credit)
        return go_back(self, EXPLICIT, explicit_step);
    if (self->family == ONE_STEP && !now->stiffness.oscillates && margin * cost[MULTISTEP] < pace * multistep)
        return go_back(self, MULTISTEP, multistep);
    const bool far = cost[EXPLICIT] > CHOICE_FAR * pace * explicit_step;
    self->next_review += far ? trial_steps[self->family] : 0;
    return now->h;
}

double choice_review(Choice *choice, const Situation *situation)
{
    const double reach = fmin(choice->reach, situation->longest);
    choice->reach = 0.0;
    choice->next_review = choice->steps + trial_steps[choice->family];
    return choice->family == EXPLICIT ? review_explicit(choice, situation, reach)
                                      : review_implicit(choice, situation, reach);
}

bool choice_give_up(Choice *choice)
{
    choice->failed |= 1U << choice->family;
    const Family other = choice->failed & 1U << ONE_STEP ? MULTISTEP : ONE_STEP;
    if (choice->failed & 1U << other)
        return false;
    change(choice, other);
    return true;
}

void choice_note_jump(Choice *choice, long steps)
{
    if (choice->family != MULTISTEP || steps >= MULTISTEP_LEAST_SEGMENT)
        return;
    choice->edge = 0.0;
    change(choice, choice->implicit = ONE_STEP);
}
