/* The paper's pulse, with its exact average. */
#include "models/input.h"

#include "base/status.h"

#include <math.h>

static const double start = 0.5;
static const double duration = 2.0;

typedef struct Pulse {
    PhdaeInput base;
    double amplitude;
} Pulse;

static void pulse_value(const PhdaeInput *input, double t, Side side, double *u)
{
    (void)side;
    const double sine = t > start && t < start + duration ? sin(M_PI * (t - start) / duration) : 0.0;
    u[0] = ((const Pulse *)input)->amplitude * (sine * sine) * (sine * sine);
}

static void pulse_average(const PhdaeInput *input, double from, double to, double *u)
{
    const double first = fmax(from, start);
    const double last = fmin(to, start + duration);
    u[0] = 0.0;
    if (last <= first)
        return;
    /* The antiderivative's difference as products, which keep their digits over a short step. */
    const double width = M_PI * (last - first) / duration;
    const double sum = M_PI * (last + first - 2.0 * start) / duration;
    const double integral = 3.0 * width / 8 - cos(sum) * sin(width) / 2 + cos(2.0 * sum) * sin(2.0 * width) / 16;
    u[0] = ((const Pulse *)input)->amplitude * integral * duration / (M_PI * (to - from));
}

PhdaeStatus input_pulse(double amplitude, PhdaeInput **input, PhdaeMessage *message)
{
    static const InputKind kind = {pulse_value, pulse_average};
    /* The peak counts: a step from one end of the pulse to the other would see only zeros. */
    const double corners[] = {start, start + duration / 2, start + duration};
    *input = input_allocate(sizeof(Pulse), &kind, 1, COUNT_OF(corners));
    if (!*input)
        return OUT_OF_MEMORY(message);
    ((Pulse *)*input)->amplitude = amplitude;
    for (size_t i = 0; i < COUNT_OF(corners) && amplitude != 0.0; i++)
        (*input)->corners[(*input)->corner_count++] = corners[i];
    return PHDAE_OK;
}
