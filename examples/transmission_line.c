/* A line of unit length, inductance and capacitance, in N sections of length h. Each section is an inductor in series
 * with a nonlinear resistor, and a capacitor stands between two sections. The ports set the voltages v(0) = u1 and
 * v(N) = u2 at the two ends, and y is the current that flows in at each.
 *
 *     h i(k)' = v(k) - v(k+1) - h w(k)
 *     h v(k)' = i(k-1) - i(k)
 *           0 = h (i(k) - w(k) - a w(k)^3)        w: the resistor's voltage per unit length
 *
 * The state is i(0..N-1), v(1..N-1), w(0..N-1). */
#include <phdae/phdae.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Line {
    int sections;
    int first_w; /* the variables before it store energy */
    double h;
    double a;
    PhdaeEntry entries[]; /* room for the matrices */
} Line;

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const Line *line = data;
    PhdaeEnergy result = {0, 0};
    for (int k = 0; k < line->first_w + line->sections; k++) {
        const double square = x[k] * x[k];
        effort[k] = x[k];
        if (k < line->first_w)
            result.stored += line->h * square / 2;
        else
            result.dissipation += line->h * square * (1 + line->a * square);
    }
    return result;
}

static void g(void *data, const double *x, double *result)
{
    const Line *line = data;
    for (int k = line->first_w; k < line->first_w + line->sections; k++)
        result[k] = line->h * line->a * x[k] * x[k] * x[k];
}

/* One value for each entry of g_pattern. */
static void g_jacobian(void *data, const double *x, double *values)
{
    const Line *line = data;
    const double *w = x + line->first_w;
    for (int k = 0; k < line->sections; k++)
        values[k] = 3 * line->h * line->a * w[k] * w[k];
}

/* One volt is switched on smoothly at the left end, and the right end is shorted. */
static void voltages(void *data, double t, double *u)
{
    (void)data;
    u[0] = 1 - exp(-t * t);
    u[1] = 0;
}

enum { ENTRIES_PER_SECTION = 10 }; /* 2 of E, 7 of A, 1 of dg/dx */

static void assemble(Line *line, PhdaeModelSpec *spec)
{
    PhdaeEntry *next = line->entries;
    spec->E.entries = next;
    for (int k = 0; k < line->first_w; k++)
        *next++ = (PhdaeEntry){k, k, line->h};
    spec->E.count = (size_t)line->first_w;

    spec->A.entries = next;
    for (int i = 0; i < line->sections; i++) {
        const int w = line->first_w + i;
        *next++ = (PhdaeEntry){i, w, line->h};
        *next++ = (PhdaeEntry){w, i, -line->h};
        *next++ = (PhdaeEntry){w, w, line->h};
    }
    for (int i = 0; i + 1 < line->sections; i++) {
        const int v = line->sections + i; /* between the currents i and i + 1 */
        *next++ = (PhdaeEntry){i, v, 1};
        *next++ = (PhdaeEntry){v, i, -1};
        *next++ = (PhdaeEntry){i + 1, v, -1};
        *next++ = (PhdaeEntry){v, i + 1, 1};
    }
    spec->A.count = (size_t)(next - spec->A.entries);

    spec->g_pattern = (PhdaeMatrix){next, (size_t)line->sections};
    for (int w = line->first_w; w < spec->states; w++)
        *next++ = (PhdaeEntry){w, w, 0};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const double count = phdae_parameter(parameters, "N", 20, 1, 1e7);
    const int sections = (int)count;
    if (sections != count) {
        if (message)
            (void)snprintf(message->text, sizeof message->text, "N must be a whole number, not %g", count);
        return PHDAE_BAD_INPUT;
    }
    Line *line = malloc(sizeof *line + (size_t)sections * ENTRIES_PER_SECTION * sizeof line->entries[0]);
    if (!line)
        return PHDAE_NO_MEMORY;
    *line = (Line){sections, 2 * sections - 1, 1.0 / sections, phdae_parameter(parameters, "a", 1, 0, INFINITY)};

    const PhdaeEntry B[] = {{0, 0, 1}, {sections - 1, 1, -1}};
    const PhdaeInputSpec input = {.size = sizeof input, .value = voltages};
    PhdaeModelSpec spec = {.size = sizeof spec,
                           .states = 3 * sections - 1,
                           .ports = 2,
                           .B = PHDAE_MATRIX(B),
                           .energy = energy,
                           .g = g,
                           .g_jacobian = g_jacobian,
                           .input = &input,
                           .data = line,
                           .destroy = free};
    assemble(line, &spec);
    return phdae_model_create(&spec, model, message);
}
