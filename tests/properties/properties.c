#include "tests/properties/properties.h"

#include "tests/properties/bounds.h"

#include <math.h>
#include <string.h>

/* The runs that several properties look at. One is the usual run with the Jacobian given if that withholds it, and
 * the reverse; another is the same for the balance. */
typedef enum SharedRun { RUN_USUAL, RUN_TIGHT, RUN_OTHER_JACOBIAN, RUN_OTHER_BALANCE, SHARED_RUNS } SharedRun;

typedef struct Examination {
    Judge judge;
    const Contender *method;
    const Specimen *specimen;
    const Variations *variations;
    TraceSetup usual;
    JudgedRun shared[SHARED_RUNS]; /* each has no label until it is made */
} Examination;

static JudgedRun run_with(const Examination *self, const char *label, const TraceSetup *setup)
{
    const Trace trace = trace_run(self->specimen, setup, self->specimen->x0);
    return judge_measure(&self->judge, label, setup, &trace);
}

static JudgedRun shared_run(Examination *self, SharedRun which)
{
    if (self->shared[which].label)
        return self->shared[which];
    TraceSetup setup = self->usual;
    setup.rtol = which == RUN_TIGHT ? self->variations->tight_rtol : setup.rtol;
    setup.guise.differences = setup.guise.differences != (which == RUN_OTHER_JACOBIAN);
    const char *label = setup.guise.differences ? "differences" : "exact Jacobian";
    if (which == RUN_OTHER_BALANCE) {
        const bool was_on = self->method->balance == BALANCE_BY_DEFAULT;
        setup.energy = was_on ? "off" : "balance";
        label = was_on ? "balance off" : "balance on";
    }
    return self->shared[which] = run_with(self, label, &setup);
}

/* The run with the balance on, or off, where the method has the choice. */
static JudgedRun run_with_balance(Examination *self, bool on)
{
    const ContenderBalance balance = self->method->balance;
    return shared_run(self, balance == BALANCE_REFUSED || on == (balance == BALANCE_BY_DEFAULT) ? RUN_USUAL
                                                                                                : RUN_OTHER_BALANCE);
}

static void compare_twins(const Judge *judge, JudgedRun *a, JudgedRun *b)
{
    judge_error_against(judge, a, b, SAME_ERROR_FACTOR);
    judge_error_against(judge, b, a, SAME_ERROR_FACTOR);
    judge_steps_against(judge, a, b, SAME_STEPS_FACTOR);
    judge_steps_against(judge, b, a, SAME_STEPS_FACTOR);
}

/* A note that the unchanged run has too is not the finding of a restatement. */
static void judge_beside(const Judge *judge, JudgedRun *run, const JudgedRun *unchanged)
{
    if (unchanged->trace.energy_note.text[0] != '\0')
        run->trace.energy_note.text[0] = '\0';
    judge_alone(judge, run);
    judge_output_against(judge, run, unchanged);
}

/* If the twin is not right, a restatement would only repeat that finding. */
static void check_restated(const Examination *self, const char *label, const TraceSetup *setup, JudgedRun twin)
{
    if (!judge_is_right(&self->judge, &twin))
        return;
    JudgedRun run = run_with(self, label, setup);
    judge_beside(&self->judge, &run, &twin);
    compare_twins(&self->judge, &run, &twin);
}

static void check_guise(Examination *self, const char *label, const Guise *guise)
{
    TraceSetup setup = self->usual;
    setup.guise = *guise;
    check_restated(self, label, &setup, shared_run(self, RUN_USUAL));
}

static void check_tolerance(Examination *self)
{
    JudgedRun loose = shared_run(self, RUN_USUAL), tight = shared_run(self, RUN_TIGHT);
    judge_alone(&self->judge, &loose);
    judge_alone(&self->judge, &tight);
    judge_error_against(&self->judge, &tight, &loose, TIGHTER_ERROR_FACTOR);
    const double power = self->specimen->rings ? self->method->ringing_power : self->method->step_power;
    const double explained = pow(loose.rtol / tight.rtol, 1.0 / power);
    /* A faint fast mode may cost every method dear, but only at the tight tolerance. The references show that. */
    if (tight.trace.steps > self->judge.yardstick->steps)
        judge_steps_against(&self->judge, &tight, &loose, TIGHTER_STEPS_FACTOR * explained);
}

static void check_jacobian(Examination *self)
{
    JudgedRun usual = shared_run(self, RUN_USUAL), other = shared_run(self, RUN_OTHER_JACOBIAN);
    judge_beside(&self->judge, &other, &usual);
    compare_twins(&self->judge, &other, &usual);
}

/* The balance may well lessen the error, so only a larger one is a fault. */
static void check_balance(Examination *self)
{
    if (!self->specimen->energy || self->method->balance == BALANCE_REFUSED)
        return;
    JudgedRun on = run_with_balance(self, true), off = run_with_balance(self, false);
    JudgedRun *other = self->method->balance == BALANCE_BY_DEFAULT ? &off : &on;
    judge_alone(&self->judge, other);
    judge_output_against(&self->judge, other, &self->shared[RUN_USUAL]);
    judge_error_against(&self->judge, &on, &off, SAME_ERROR_FACTOR);
    judge_steps_against(&self->judge, &on, &off, SAME_STEPS_FACTOR);
    judge_steps_against(&self->judge, &off, &on, SAME_STEPS_FACTOR);
}

/* Rounding in H can cost the balance its gain, so the error may be that of the run without it. */
static void check_energy(Examination *self)
{
    if (!self->specimen->energy)
        return;
    const JudgedRun off = run_with_balance(self, false);
    const JudgedRun on = run_with_balance(self, true);
    TraceSetup setup = self->usual;
    setup.guise.no_energy = true;
    check_restated(self, "H left out", &setup, off);
    for (int shifted = 0; shifted < 2 && judge_is_right(&self->judge, &on); shifted++) {
        setup = self->usual;
        setup.energy = self->method->balance == BALANCE_REFUSED ? NULL : "balance";
        setup.guise.offset = shifted ? self->variations->offset * self->judge.yardstick->energy : 0.0;
        setup.guise.cancelled = shifted ? 0.0 : self->variations->cancelled * self->judge.yardstick->energy;
        JudgedRun run = run_with(self, shifted ? "H shifted" : "H with cancellation", &setup);
        judge_beside(&self->judge, &run, &on);
        judge_error_against(&self->judge, &run, off.error > on.error ? &off : &on, SAME_ERROR_FACTOR);
        judge_steps_against(&self->judge, &run, &on, SAME_STEPS_FACTOR);
    }
}

static void check_units(Examination *self)
{
    check_guise(self, "other units", &self->variations->other_units);
}

static void check_order(Examination *self)
{
    check_guise(self, "other order", &self->variations->other_order);
}

static void check_start_time(Examination *self)
{
    check_guise(self, "other start time", &self->variations->other_start);
}

static void check_rest(Examination *self)
{
    TraceSetup setup = self->usual;
    setup.guise.held = true;
    const Trace trace = trace_run(self->specimen, &setup, self->specimen->rest);
    judge_rest(&self->judge, &setup, &trace);
}

/* The second part takes its sizes from a state that may have decayed, so it may rightly take more steps. */
static void check_continued(Examination *self)
{
    const JudgedRun whole = shared_run(self, RUN_USUAL);
    if (!judge_is_right(&self->judge, &whole))
        return;
    Trace trace = trace_from(self->specimen, 0.0, self->specimen->x0);
    trace_extend(&trace, self->specimen, &self->usual, output_time(self->specimen, self->variations->cut));
    trace_extend(&trace, self->specimen, &self->usual, self->specimen->span);
    JudgedRun run = judge_measure(&self->judge, "continued", &self->usual, &trace);
    judge_beside(&self->judge, &run, &whole);
    judge_error_against(&self->judge, &run, &whole, SAME_ERROR_FACTOR);
}

static void check_output(Examination *self)
{
    JudgedRun loose = shared_run(self, RUN_USUAL), tight = shared_run(self, RUN_TIGHT);
    judge_output(&self->judge, &loose);
    judge_output(&self->judge, &tight);
}

static const struct {
    const char *name;
    void (*check)(Examination *self);
} properties[] = {
    {"tolerance", check_tolerance},   {"jacobian", check_jacobian}, {"balance", check_balance},
    {"energy", check_energy},         {"units", check_units},       {"order", check_order},
    {"start-time", check_start_time}, {"rest", check_rest},         {"continued", check_continued},
    {"output", check_output},
};

const char *property_name(int index)
{
    return (size_t)index < sizeof properties / sizeof properties[0] ? properties[index].name : NULL;
}

void properties_check(Judge judge, const Contender *method, const Variations *variations, const char *only)
{
    Examination self = {.judge = judge,
                        .method = method,
                        .specimen = judge.yardstick->specimen,
                        .variations = variations,
                        .usual = {.method = method->name,
                                  .rtol = variations->rtol,
                                  .max_steps = CRAWL_FACTOR * judge.yardstick->steps + CRAWL_SPARE_STEPS,
                                  .guise = variations->usual}};
    self.judge.key.name[BY_METHOD] = method->name;
    for (int p = 0; property_name(p); p++)
        if (!only || strcmp(only, property_name(p)) == 0) {
            self.judge.key.name[BY_PROPERTY] = property_name(p);
            properties[p].check(&self);
        }
}
