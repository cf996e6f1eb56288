#include "python/binding/dense.h"

#include <float.h>
#include <math.h>

enum { NODES = 8, PROBES = 2, MOST_TRIES_IN_STEP = 256 };

/* Chebyshev's points, and then the probes that test the fit. The outer ones keep clear of the ends, where the input may
 * jump and the energy balance may have moved the state. */
static const double points[NODES + PROBES] = {-0.999999, -0.901, -0.623,   -0.223, 0.223,
                                              0.623,     0.901,  0.999999, -0.434, 0.782};

static const double share_of_tolerance = 0.25; /* the probes may miss the worst place */
static const double fixed_step_rtol = 1e-8;
static const double share_of_peak = 0.01;    /* as in the library's default atol */
static const double share_of_largest = 1e-3; /* of all states, for a variable that is nothing but the others' noise */
static const double roundings = 64 * DBL_EPSILON;

bool dense_create(DenseOutput *dense, size_t states, const PhdaeOptions *options)
{
    *dense = (DenseOutput){.pieces.width = 1 + (1 + NODES) * states,
                           .states = states,
                           .options = options,
                           .reached = options->t_start,
                           .peak = calloc((1 + PROBES) * states, sizeof(double))};
    return dense->peak || PyErr_NoMemory();
}

void dense_release(DenseOutput *dense)
{
    free(dense->pieces.values);
    free(dense->peak);
}

static PhdaeStatus copy_state(DenseOutput *dense, PhdaeIntegrator *integrator, double t, double *x,
                              PhdaeMessage *message)
{
    const PhdaeSample *sample = NULL;
    const PhdaeStatus status = phdae_integrator_sample(integrator, t, &sample, message);
    for (size_t i = 0; status == PHDAE_OK && i < dense->states; i++) {
        x[i] = sample->x[i];
        dense->peak[i] = fmax(dense->peak[i], fabs(x[i]));
    }
    return status;
}

/* From the values at the nodes to the coefficients of the powers, by Bjorck and Pereyra's algorithm. */
static void fit(size_t n, double *c)
{
    for (size_t order = 1; order < NODES; order++)
        for (size_t j = NODES - 1; j >= order; j--)
            for (size_t i = 0; i < n; i++)
                c[j * n + i] = (c[j * n + i] - c[(j - 1) * n + i]) / (points[j] - points[j - order]);
    for (size_t k = NODES - 1; k-- > 0;)
        for (size_t j = k; j < NODES - 1; j++)
            for (size_t i = 0; i < n; i++)
                c[j * n + i] -= points[k] * c[(j + 1) * n + i];
}

/* `blur` is the share of the piece by which rounding may have moved the samples' times. */
static bool fits(const DenseOutput *dense, const double *c, double point, const double *x, double blur)
{
    const PhdaeOptions *options = dense->options;
    const double rtol = fmax(options->rtol > 0.0 ? options->rtol : fixed_step_rtol, 16 * roundings);
    const size_t n = dense->states;
    double largest = 0.0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, fabs(x[i]));
    for (size_t i = 0; i < n; i++) {
        double value = 0.0, variation = 0.0;
        for (size_t j = NODES; j-- > 0;) {
            value = value * point + c[j * n + i];
            variation += (double)j * fabs(c[j * n + i]);
        }
        const double size = fabs(x[i]) + share_of_peak * dense->peak[i] + share_of_largest * largest;
        const double atol = options->atols ? options->atols[i] : options->atol;
        if (fabs(value - x[i]) > share_of_tolerance * (rtol * size + atol) + blur * variation)
            return false;
    }
    return true;
}

/* Writes the piece that ends at `to`. */
static PhdaeStatus try_piece(DenseOutput *dense, PhdaeIntegrator *integrator, double to, double *row, bool *good,
                             PhdaeMessage *message)
{
    const size_t n = dense->states;
    const double from = dense->reached;
    double *c = row + 1 + n, *probes = dense->peak + n;
    row[0] = to;
    for (size_t j = 0; j < NODES + PROBES; j++) {
        const double t = fmin(from + (to - from) * (1.0 + points[j]) / 2, to);
        const PhdaeStatus status =
            copy_state(dense, integrator, t, j < NODES ? c + j * n : probes + (j - NODES) * n, message);
        if (status != PHDAE_OK)
            return status;
    }
    fit(n, c);
    const double blur = to > from ? roundings * fmax(fabs(from), fabs(to)) / (to - from) : 0.0;
    *good = true;
    for (size_t j = 0; j < PROBES; j++)
        *good &= fits(dense, c, points[NODES + j], probes + j * n, blur);
    return copy_state(dense, integrator, to, row + 1, message);
}

static void note_misfit(DenseOutput *dense)
{
    char text[200];
    (void)snprintf(text, sizeof text,
                   "at t = %.6g the solution is too rough within a step for `sol` to follow it to the tolerance; "
                   "use t_eval, or shorter steps",
                   dense->reached);
    if (!dense->noted)
        dense->options->note(dense->options->context, text);
    dense->noted = true;
}

PhdaeStatus dense_extend(DenseOutput *dense, PhdaeIntegrator *integrator, double t, PhdaeMessage *message)
{
    double length = INFINITY;
    for (int tries = 1; dense->reached < t || dense->pieces.count == 0; tries++) {
        const bool last_try = tries >= MOST_TRIES_IN_STEP;
        const double to = last_try ? t : fmin(dense->reached + length, t);
        double *row = rows_append(&dense->pieces);
        if (!row)
            return PHDAE_NO_MEMORY;
        bool good = false;
        const PhdaeStatus status = try_piece(dense, integrator, to, row, &good, message);
        length = (to - dense->reached) * (good ? 2.0 : 0.5);
        if (status == PHDAE_OK && last_try && !good)
            note_misfit(dense);
        if (status == PHDAE_OK && (good || last_try))
            dense->reached = to;
        else
            dense->pieces.count--;
        if (status != PHDAE_OK)
            return status;
    }
    return PHDAE_OK;
}
