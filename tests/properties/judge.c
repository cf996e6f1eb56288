#include "tests/properties/judge.h"

#include "tests/properties/bounds.h"

#include <math.h>
#include <stdarg.h>

__attribute__((format(printf, 4, 5))) static void report(const Judge *self, JudgedRun *run, FaultClass fault,
                                                         const char *format, ...)
{
    if (run->reported[fault])
        return;
    run->reported[fault] = true;
    census_count_fault(self->census, &self->key, fault);
    if (!self->findings)
        return;
    const char *const *name = self->key.name;
    fprintf(self->findings, "%-8s%ld --kind %s --method %s --property %s: %s, rtol %.0e: ", fault_name(fault),
            self->key.seed, name[BY_KIND], name[BY_METHOD], name[BY_PROPERTY], run->label, run->rtol);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(self->findings, format, arguments);
    va_end(arguments);
    fputc('\n', self->findings);
}

static JudgedRun unmeasured(const char *label, const TraceSetup *setup, const Trace *trace)
{
    return (JudgedRun){.label = label,
                       .rtol = setup->rtol,
                       .trace = *trace,
                       .output_error = INFINITY,
                       .error = INFINITY,
                       .crawled = trace->steps >= setup->max_steps};
}

static void print_run(const Judge *self, const JudgedRun *run, double at_steps)
{
    printf("  %-8s%-22s%7.0e%8ld%12.1e%12.1e  %s\n", self->key.name[BY_METHOD], run->label, run->rtol, run->trace.steps,
           at_steps, run->output_error, run->trace.status == PHDAE_OK ? "" : "failed");
}

JudgedRun judge_measure(const Judge *self, const char *label, const TraceSetup *setup, const Trace *trace)
{
    JudgedRun run = unmeasured(label, setup, trace);
    const bool finished = trace->status == PHDAE_OK;
    if (finished) {
        run.error = run.output_error = yardstick_output_error(self->yardstick, trace);
        if (run.output_error > yardstick_harmless_error(self->yardstick, run.rtol))
            run.error = yardstick_step_error(self->yardstick, trace);
    }
    if (self->aloud)
        print_run(self, &run, finished ? yardstick_step_error(self->yardstick, trace) : INFINITY);
    return run;
}

bool judge_is_right(const Judge *self, const JudgedRun *run)
{
    return run->trace.status == PHDAE_OK && run->error <= yardstick_allowed_error(self->yardstick, run->rtol);
}

bool judge_interpolates_well(const Judge *self, const JudgedRun *run)
{
    return run->output_error <=
           fmax(yardstick_harmless_error(self->yardstick, run->rtol), BETWEEN_STEPS_FACTOR * run->error);
}

static void check_status_and_notes(const Judge *self, JudgedRun *run)
{
    census_count_run(self->census, &self->key);
    if (run->trace.status != PHDAE_OK)
        report(self, run, FAULT_FAILURE, "%s after %ld steps: %s", run->crawled ? "crawls" : "fails", run->trace.steps,
               run->trace.message.text);
    else if (run->trace.energy_note.text[0] != '\0')
        report(self, run, FAULT_EXCESS, "false note: %s", run->trace.energy_note.text);
}

void judge_alone(const Judge *self, JudgedRun *run)
{
    check_status_and_notes(self, run);
    if (run->trace.status == PHDAE_OK && !judge_is_right(self, run))
        report(self, run, FAULT_WRONG, "error %.1e, where %.1e is allowed", run->error,
               yardstick_allowed_error(self->yardstick, run->rtol));
}

static void check_output(const Judge *self, JudgedRun *run)
{
    if (run->trace.status == PHDAE_OK && !judge_interpolates_well(self, run))
        report(self, run, FAULT_WRONG, "error %.1e between the steps, and %.1e at them", run->output_error, run->error);
}

void judge_output(const Judge *self, JudgedRun *run)
{
    census_count_run(self->census, &self->key);
    check_output(self, run);
}

void judge_output_against(const Judge *self, JudgedRun *run, const JudgedRun *other)
{
    if (judge_interpolates_well(self, other))
        check_output(self, run);
}

void judge_rest(const Judge *self, const TraceSetup *setup, const Trace *trace)
{
    Yardstick at_rest = *self->yardstick;
    const Specimen *specimen = at_rest.specimen;
    for (int i = 0; i < specimen->n; i++)
        at_rest.size[i] = fmax(at_rest.size[i], fabs(specimen->rest[i]));
    JudgedRun run = unmeasured("at rest", setup, trace);
    run.error = run.output_error = 0.0;
    for (int k = 0; k < TRACE_OUTPUTS; k++) {
        run.error =
            fmax(run.error, yardstick_distance(&at_rest, specimen->n, trace->step_end[k].value, specimen->rest));
        run.output_error =
            fmax(run.output_error, yardstick_distance(&at_rest, specimen->n, trace->output[k].value, specimen->rest));
    }
    if (self->aloud)
        print_run(self, &run, run.error);
    check_status_and_notes(self, &run);
    if (trace->status != PHDAE_OK)
        return;
    const double drift = fmax(run.error, run.output_error);
    if (drift > REST_RTOLS * run.rtol * at_rest.sensitivity)
        report(self, &run, FAULT_WRONG, "drifts by %.1e", drift);
    if ((double)trace->steps > REST_STEPS)
        report(self, &run, FAULT_EXCESS, "%ld steps", trace->steps);
}

void judge_error_against(const Judge *self, JudgedRun *run, const JudgedRun *other, double factor)
{
    if (judge_is_right(self, run) && judge_is_right(self, other) &&
        run->error > fmax(yardstick_harmless_error(self->yardstick, run->rtol), factor * other->error))
        report(self, run, FAULT_WRONG, "error %.1e, against %.1e (%s, rtol %.0e)", run->error, other->error,
               other->label, other->rtol);
}

void judge_steps_against(const Judge *self, JudgedRun *run, const JudgedRun *other, double factor)
{
    if (judge_is_right(self, run) && judge_is_right(self, other) &&
        (double)run->trace.steps > factor * (double)other->trace.steps + SPARE_STEPS)
        report(self, run, FAULT_EXCESS, "%ld steps, against %ld (%s, rtol %.0e)", run->trace.steps, other->trace.steps,
               other->label, other->rtol);
}
