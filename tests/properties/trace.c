#include "tests/properties/trace.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A note with any of these doubts the energy, which no specimen deserves. */
static const char *const doubts[] = {"dH/dt",       "net power",   "K is negative",
                                     "not passive", "energy grew", "phdae-check"};

double output_time(const Specimen *specimen, int index)
{
    const double left = 1.0 - (index + 1.0) / TRACE_OUTPUTS;
    if (specimen->many_decades)
        return specimen->span * pow(specimen->quickest / specimen->span, left);
    /* Unevenly, or a step limit that divides the span could put every output at the end of a step. */
    return specimen->span * (1.0 - left * (0.9 + 0.1 * sqrt(left)));
}

Trace trace_from(const Specimen *specimen, double t, const double *x)
{
    Trace trace = {.end.t = t, .values = specimen->n};
    memcpy(trace.end.value, x, sizeof(double) * (size_t)specimen->n);
    for (int k = 0; k < TRACE_OUTPUTS; k++)
        for (int i = 0; i < TRACE_VALUES; i++)
            trace.output[k].value[i] = trace.step_end[k].value[i] = NAN;
    for (int i = 0; i < specimen->n; i++)
        trace.course[i] = (TraceCourse){.peak = fabs(x[i]), .extreme = x[i], .direction = 1};
    return trace;
}

static void hear(void *context, const char *text)
{
    Trace *trace = context;
    for (size_t k = 0; k < sizeof doubts / sizeof doubts[0]; k++)
        if (strstr(text, doubts[k]))
            snprintf(trace->energy_note.text, sizeof trace->energy_note.text, "%s", text);
}

static TracePoint point_of(const GuisedSpecimen *guised, const PhdaeSample *sample)
{
    TracePoint point = {.t = guise_original_time(guised, sample->t)};
    guise_original_state(guised, sample->x, point.value);
    if (guise_has_output(guised))
        point.value[guised->specimen->n] = guise_original_output(&guised->guise, sample->y[0]);
    return point;
}

/* A turn by less than `noise` is no swing. */
static void follow(TraceCourse *course, double value, double noise)
{
    course->peak = fmax(course->peak, fabs(value));
    const double advance = (value - course->extreme) * course->direction;
    if (advance < -noise) {
        course->direction = -course->direction;
        course->swings++;
    }
    if (advance < -noise || advance > 0.0)
        course->extreme = value;
}

static void follow_all(Trace *trace, const Specimen *specimen, double rtol)
{
    for (int i = 0; i < trace->values; i++) {
        TraceCourse *course = &trace->course[i];
        const double size = i < specimen->n ? fmax(course->peak, specimen->least_size[i]) : INFINITY;
        follow(course, trace->end.value[i], 1e3 * rtol * size);
    }
}

static PhdaeStatus walk(Trace *trace, PhdaeIntegrator *integrator, const GuisedSpecimen *guised,
                        const TraceSetup *setup, double to)
{
    const Specimen *specimen = guised->specimen;
    double due[TRACE_OUTPUTS + 1] = {[TRACE_OUTPUTS] = INFINITY};
    int next = 0;
    for (int k = 0; k < TRACE_OUTPUTS; k++) {
        const double t = output_time(specimen, k);
        due[k] = guise_time(&setup->guise, t);
        next += t <= trace->end.t;
    }
    const double end = guise_time(&setup->guise, to);
    for (double now = -INFINITY; now < end;) {
        const PhdaeSample *sample = NULL;
        PhdaeStatus status = phdae_integrator_step(integrator, &sample, &trace->message);
        if (status != PHDAE_OK)
            return status;
        now = sample->t;
        trace->end = point_of(guised, sample);
        if (setup->nominal)
            follow_all(trace, specimen, setup->rtol);
        for (; next < TRACE_OUTPUTS && due[next] <= now; next++) {
            status = phdae_integrator_sample(integrator, due[next], &sample, &trace->message);
            if (status != PHDAE_OK)
                return status;
            trace->output[next] = point_of(guised, sample);
            trace->step_end[next] = trace->end;
        }
    }
    trace->end.t = to;
    return PHDAE_OK;
}

/* auto may take another method for a twin, and a multistep method needs about five steps for another's one. */
static long comparable_steps(const TraceSetup *setup, const PhdaeStats *stats)
{
    return stats->steps - (strcmp(setup->method, "auto") == 0 ? 4 * stats->eop_steps / 5 : 0);
}

void trace_extend(Trace *trace, const Specimen *specimen, const TraceSetup *setup, double to)
{
    if (trace->status != PHDAE_OK)
        return;
    GuisedSpecimen guised;
    PhdaeModel *model = NULL;
    trace->status = guise_create_model(&guised, specimen, &setup->guise, &model, &trace->message);
    trace->values = specimen->n + guise_has_output(&guised);
    double x0[MOST_STATES] = {0}, nominal[MOST_STATES] = {0};
    guise_state(&guised, trace->end.value, x0);
    guise_state(&guised, specimen->least_size, nominal);
    const PhdaeOptions options = {.size = sizeof options,
                                  .method = setup->method,
                                  .energy = setup->energy,
                                  .rtol = setup->rtol,
                                  .t_start = guise_time(&setup->guise, trace->end.t),
                                  .t_end = guise_time(&setup->guise, to),
                                  .x0 = x0,
                                  .nominal = setup->nominal ? nominal : NULL,
                                  .max_steps = setup->max_steps,
                                  .max_step = setup->max_step / setup->guise.time_unit,
                                  .note = hear,
                                  .context = trace};
    PhdaeIntegrator *integrator = NULL;
    if (trace->status == PHDAE_OK)
        trace->status = phdae_integrator_create(model, &options, &integrator, &trace->message);
    if (trace->status == PHDAE_OK) {
        trace->status = walk(trace, integrator, &guised, setup, to);
        PhdaeStats stats = {.size = sizeof stats};
        if (phdae_integrator_stats(integrator, &stats, NULL) == PHDAE_OK)
            trace->steps += comparable_steps(setup, &stats);
    }
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

Trace trace_run(const Specimen *specimen, const TraceSetup *setup, const double *x0)
{
    Trace trace = trace_from(specimen, 0.0, x0);
    trace_extend(&trace, specimen, setup, specimen->span);
    return trace;
}
