/* What all kinds of input share, and inputs given by a function. */
#include "models/input.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

PhdaeInput *input_allocate(size_t size, const InputKind *kind, int ports, size_t most_features)
{
    PhdaeInput *input = calloc(1, size);
    if (!input)
        return NULL;
    *input = (PhdaeInput){.kind = kind,
                          .ports = ports,
                          .corners = ALLOCATE(double, most_features),
                          .jumps = ALLOCATE(double, most_features),
                          .features_known = true};
    if (input->corners && input->jumps)
        return input;
    phdae_input_destroy(input);
    return NULL;
}

void phdae_input_destroy(PhdaeInput *input)
{
    if (!input)
        return;
    free(input->corners);
    free(input->jumps);
    free(input);
}

static double next_after(const double *times, size_t count, double t)
{
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (times[middle] <= t)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? times[low] : INFINITY;
}

/* Each time is computed in one way only, so that it compares equal to itself whatever t it was asked from. */
static double next_repeated(const double *times, size_t count, double period, double t)
{
    if (period == 0.0 || count == 0 || !isfinite(t))
        return next_after(times, count, t);
    const double first_cycle = floor(t / period) - 1.0;
    for (int later = 0; later < 4; later++) {
        const double start = (first_cycle + later) * period;
        for (size_t i = start + times[count - 1] > t ? 0 : count; i < count; i++)
            if (start + times[i] > t)
                return start + times[i];
    }
    return INFINITY;
}

double input_next_corner(const PhdaeInput *input, double t)
{
    return next_repeated(input->corners, input->corner_count, input->period, t);
}

double input_next_jump(const PhdaeInput *input, double t)
{
    return next_repeated(input->jumps, input->jump_count, input->period, t);
}

int input_average(const PhdaeInput *input, double from, double to, double *u, double *work)
{
    if (input->kind->average) {
        input->kind->average(input, from, to, u);
        return 1;
    }
    static const double node[] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double weight[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    vector_fill(input->ports, 0.0, u);
    int evaluations = 0;
    for (double start = from; start < to; evaluations += (int)COUNT_OF(node)) {
        const double end = fmin(input_next_corner(input, start), to);
        for (size_t i = 0; i < COUNT_OF(node); i++) {
            const double t = start + node[i] * (end - start);
            input_value(input, t, t > start ? SIDE_BEFORE : SIDE_AFTER, work);
            vector_axpy(input->ports, weight[i] * (end - start) / (to - from), work, u);
        }
        start = end;
    }
    return evaluations;
}

typedef struct FunctionInput {
    PhdaeInput base;
    void (*value)(void *data, double t, double *u);
    void *data;
} FunctionInput;

static void function_value(const PhdaeInput *input, double t, Side side, double *u)
{
    const FunctionInput *self = (const FunctionInput *)input;
    vector_fill(input->ports, 0.0, u);
    if (!self->value)
        return;
    /* The function may give either limit at a jump itself. */
    if (input->jump_count > 0 && input_next_jump(input, nextafter(t, -INFINITY)) == t)
        t = nextafter(t, side == SIDE_BEFORE ? -INFINITY : INFINITY);
    self->value(self->data, t, u);
}

static PhdaeStatus check_times(const double *times, size_t count, double period, const char *name,
                               PhdaeMessage *message)
{
    if (count > 0 && !times)
        return FAIL(message, PHDAE_BAD_INPUT, "the input has %zu %s, but their array is NULL", count, name);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(times[i]) || (i > 0 && times[i] <= times[i - 1]))
            return FAIL(message, PHDAE_BAD_INPUT, "the input's %s must be finite and increase, but %s[%zu] is %g", name,
                        name, i, times[i]);
    if (period > 0.0 && count > 0 && (times[0] < 0.0 || times[count - 1] >= period))
        return FAIL(message, PHDAE_BAD_INPUT, "the input's %s must lie from 0 to below its period, %g", name, period);
    return PHDAE_OK;
}

static void merge_features(const PhdaeInputSpec *spec, PhdaeInput *input)
{
    size_t corner = 0;
    while (corner < spec->corner_count || input->jump_count < spec->jump_count) {
        const double next_corner = corner < spec->corner_count ? spec->corners[corner] : INFINITY;
        const double next_jump = input->jump_count < spec->jump_count ? spec->jumps[input->jump_count] : INFINITY;
        input->corners[input->corner_count++] = fmin(next_corner, next_jump);
        corner += next_corner <= next_jump;
        if (next_jump <= next_corner)
            input->jumps[input->jump_count++] = next_jump;
    }
}

PhdaeStatus input_import_spec(const PhdaeInputSpec *theirs, PhdaeInputSpec *ours, PhdaeMessage *message)
{
    return memory_import(ours, sizeof *ours, SIZE_THROUGH(PhdaeInputSpec, jump_count), theirs, "PhdaeInputSpec",
                         message);
}

PhdaeStatus phdae_input_create(int ports, const PhdaeInputSpec *spec, PhdaeInput **input, PhdaeMessage *message)
{
    static const InputKind kind = {function_value, NULL};
    if (!input || ports < 0)
        return FAIL(message, PHDAE_BAD_INPUT, "an input needs 0 or more ports, and a place for the result");
    *input = NULL;
    PhdaeInputSpec ours;
    TRY(input_import_spec(spec, &ours, message));
    if (!(ours.period >= 0.0 && isfinite(ours.period)))
        return FAIL(message, PHDAE_BAD_INPUT, "the input's period is %g; it must be finite and not negative",
                    ours.period);
    TRY(check_times(ours.corners, ours.corner_count, ours.period, "corners", message));
    TRY(check_times(ours.jumps, ours.jump_count, ours.period, "jumps", message));
    FunctionInput *self =
        (FunctionInput *)input_allocate(sizeof *self, &kind, ports, ours.corner_count + ours.jump_count);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->value = ours.value;
    self->data = ours.data;
    self->base.period = ours.period;
    self->base.features_known = !ours.value;
    merge_features(&ours, &self->base);
    *input = &self->base;
    return PHDAE_OK;
}
