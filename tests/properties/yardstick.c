#include "tests/properties/yardstick.h"

#include "tests/properties/bounds.h"
#include "tests/testing.h"

/* In the order in which they are asked. The first is left out on a stiff model. */
static const char *const referees[] = {"dop853", "radau", "rodas", "ida"};
enum { REFEREES = sizeof referees / sizeof referees[0] };

double yardstick_distance(const Yardstick *self, int values, const double *a, const double *b)
{
    double distance = 0.0;
    for (int i = 0; i < values; i++) {
        const double miss = fabs(a[i] - b[i]) / self->size[i];
        distance = isnan(miss) ? INFINITY : fmax(distance, miss);
    }
    return distance;
}

double yardstick_output_error(const Yardstick *self, const Trace *trace)
{
    double error = 0.0;
    for (int k = 0; k < TRACE_OUTPUTS; k++)
        error = fmax(error,
                     yardstick_distance(self, trace->values, trace->output[k].value, self->reference.output[k].value));
    return error;
}

double yardstick_step_error(const Yardstick *self, const Trace *trace)
{
    double error = 0.0;
    for (int k = 0; k < TRACE_OUTPUTS; k++) {
        const TracePoint *known = &self->reference.output[k], *found = &trace->step_end[k];
        if (found->t <= known->t * (1.0 + 1e-9)) {
            error = fmax(error, yardstick_distance(self, trace->values, trace->output[k].value, known->value));
            continue;
        }
        Trace onward = trace_from(self->specimen, known->t, known->value);
        trace_extend(&onward, self->specimen, &self->setup, found->t);
        /* If that fails, what is wrong here still shows in the output. */
        if (onward.status == PHDAE_OK)
            error = fmax(error, yardstick_distance(self, trace->values, found->value, onward.end.value));
    }
    return error;
}

double yardstick_allowed_error(const Yardstick *self, double rtol)
{
    return rtol * self->sensitivity * (HARMLESS_RTOLS + self->swings * ERROR_PER_SWING * pow(rtol, -1.0 / 6.0));
}

double yardstick_harmless_error(const Yardstick *self, double rtol)
{
    return fmax(HARMLESS_RTOLS * rtol, CHANCE_SHARE * yardstick_allowed_error(self, rtol));
}

/* Every output ends a run, so that no reference rests on the interpolation that it is to judge. */
static Trace run_to_each_output(const Specimen *specimen, const TraceSetup *setup, const double *x0)
{
    Trace trace = trace_from(specimen, 0.0, x0);
    for (int k = 0; k < TRACE_OUTPUTS; k++)
        trace_extend(&trace, specimen, setup, output_time(specimen, k));
    return trace;
}

static void measure_sizes(Yardstick *self)
{
    const Specimen *specimen = self->specimen;
    const int n = specimen->n;
    double nudged[MOST_STATES] = {0}, effort[MOST_STATES] = {0}, nudged_effort[MOST_STATES] = {0};
    self->swings = 0;
    for (int i = 0; i < n; i++) {
        const TraceCourse *course = &self->reference.course[i];
        self->size[i] = fmax(course->peak, specimen->least_size[i]);
        self->swings = course->swings > self->swings ? course->swings : self->swings;
        nudged[i] = specimen->x0[i] + specimen->least_size[i];
    }
    if (!specimen->energy)
        return;
    const double at_start = specimen->energy(specimen, specimen->x0, effort).stored;
    specimen->energy(specimen, nudged, nudged_effort);
    double least_output = 0.0;
    for (int i = 0; i < n; i++)
        least_output += fabs(specimen->B[i] * (nudged_effort[i] - effort[i]));
    self->size[n] = fmax(self->reference.course[n].peak, least_output);
    self->energy = fabs(at_start);
    for (int k = 0; k < TRACE_OUTPUTS; k++) {
        const double stored = specimen->energy(specimen, self->reference.output[k].value, effort).stored;
        self->energy = fmax(self->energy, fabs(stored - at_start));
    }
}

/* The nudges are positive, so that no concentration turns negative. If the run fails, nothing is allowed for. */
static void measure_sensitivity(Yardstick *self)
{
    const Specimen *specimen = self->specimen;
    uint64_t random = specimen->random;
    double x0[MOST_STATES] = {0};
    for (int i = 0; i < specimen->n; i++) {
        /* A state that takes decades to grow is held to a finer tolerance until then. */
        const double size =
            specimen->many_decades ? fmax(fabs(specimen->x0[i]), specimen->least_size[i]) : self->size[i];
        x0[i] = specimen->x0[i] + SENSITIVITY_NUDGE * size * random_between(&random, 0.2, 1.0);
    }
    TraceSetup setup = self->setup;
    setup.rtol = 1e-3 * SENSITIVITY_NUDGE;
    const Trace nudged = run_to_each_output(specimen, &setup, x0);
    const double moved = yardstick_output_error(self, &nudged);
    self->sensitivity = isfinite(moved) ? fmax(1.0, moved / SENSITIVITY_NUDGE) : 1.0;
}

static bool is_confirmed(Yardstick *self, const Trace *first, const Trace *second, double rtol)
{
    if (first->status != PHDAE_OK || second->status != PHDAE_OK)
        return false;
    self->reference = *first;
    self->steps = first->steps > second->steps ? first->steps : second->steps;
    measure_sizes(self);
    measure_sensitivity(self);
    self->doubt = yardstick_output_error(self, second);
    return self->doubt <= REFERENCE_DOUBT_SHARE * yardstick_harmless_error(self, rtol);
}

static bool find_agreement(Yardstick *self, double tightest_rtol)
{
    const Specimen *specimen = self->specimen;
    Trace traces[REFEREES];
    const int first = specimen->stiff ? 1 : 0;
    for (int later = first; later < REFEREES; later++) {
        self->setup.method = self->confirmed_by = referees[later];
        traces[later] = run_to_each_output(specimen, &self->setup, specimen->x0);
        for (int earlier = first; earlier < later; earlier++) {
            self->setup.method = referees[earlier];
            if (is_confirmed(self, &traces[earlier], &traces[later], tightest_rtol))
                return true;
        }
    }
    return false;
}

bool yardstick_make(Yardstick *self, const Specimen *specimen, double tightest_rtol)
{
    *self = (Yardstick){.specimen = specimen,
                        .setup = {.energy = "off",
                                  .rtol = REFERENCE_RTOL_SHARE * tightest_rtol,
                                  .max_steps = REFERENCE_MOST_STEPS,
                                  .nominal = true,
                                  .guise = guise_plain()}};
    if (find_agreement(self, tightest_rtol))
        return true;
    /* A method may leave algebraic variables out of its error test. Short steps hold them all the same. */
    self->setup.max_step = specimen->span / REFERENCE_SHORT_STEPS;
    return find_agreement(self, tightest_rtol);
}
