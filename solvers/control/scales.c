#include "solvers/control/scales.h"

#include "base/vector.h"
#include "solvers/tuning.h"

void scales_create(Scales *scales, System *system, double rtol, double atol, const double *nominal)
{
    *scales = (Scales){.system = system,
                       .rtol = rtol > 0.0 ? rtol : 1.0,
                       .atol = atol,
                       .nominal = nominal != NULL,
                       .settled = INFINITY};
    /* They follow every kink of the input, and a linear constraint gives them exactly. */
    scales->exempts_algebraic =
        system->forced_constraint && !system->nonlinear_constraint && system->structure->diagonal;
    double **const vectors[] = {&scales->weight,  &scales->least,   &scales->gradient,
                                &scales->reached, &scales->earlier, &scales->lowest};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = arena_vector(&system->arena, system->n);
    system->size = scales->size = arena_vector(&system->arena, system->room);
    if (nominal && scales->size)
        vector_copy(system->room, nominal, scales->size);
}

/* size = max(size, factor |x|), unless that is not finite */
static void cover(int n, double factor, const double *x, double *size)
{
    FOR_BLOCKS(n, i, count, {
        const Lanes value = lanes_abs(factor * lanes_load(x + i, count));
        lanes_store(size + i, count, lanes_max(value + 0.0 * value, lanes_load(size + i, count)));
    });
}

void scales_gradient(const Scales *scales, double t, const double *x, double *gradient)
{
    const PhdaePoint at = system_point(scales->system, t, x);
    if (scales->system->energy == ENERGY_NONE)
        vector_copy(scales->system->n, x, gradient);
    else
        system_energy(scales->system, &at, gradient);
}

void scales_raise(Scales *scales, double energy)
{
    if (!(energy > scales->energy && isfinite(energy)))
        return;
    scales->energy = energy;
    if (!scales->nominal)
        cover(scales->system->n, sqrt(energy), scales->least, scales->size);
}

/* A variable that moves but stays far below its least size stores next to no energy, as a sensor beside a flywheel
 * does. Once it has stopped growing, its own size is known. */
static void lower_least_sizes(Scales *scales)
{
    const double root = sqrt(scales->energy);
    for (int i = 0; i < scales->system->n; i++) {
        const double reached = scales->reached[i];
        const double lowest = root * scales->lowest[i];
        if (reached < root * scales->least[i] && reached < 2 * scales->earlier[i] && reached > 1e-3 * lowest) {
            scales->size[i] = reached > lowest ? reached : lowest;
            scales->least[i] = scales->size[i] / root;
        }
    }
}

void scales_follow(Scales *scales, double t, const double *x)
{
    const int n = scales->system->n;
    if (!scales->nominal)
        cover(n, 1.0, x, scales->size);
    if (!scales->nominal && scales->atol == 0.0)
        cover(n, 1.0, x, scales->reached);
    if (scales->largest <= scales->atol)
        scales->largest = fmax(scales->largest, vector_max_norm(n, x));
    /* An energy that lags only makes the least sizes smaller, so it is measured ever more seldom. The sum of
     * |x dH/dx| is twice a quadratic H, and unlike H it knows no offset. */
    if (scales->looks++ < scales->next_measurement)
        return;
    scales->next_measurement = scales->looks + scales->looks / 2;
    scales_gradient(scales, t, x, scales->gradient);
    scales_raise(scales, vector_absolute_dot(n, x, scales->gradient));
    if (scales->nominal || scales->atol > 0.0)
        return;
    if (t > scales->settled)
        lower_least_sizes(scales);
    vector_copy(n, scales->reached, scales->earlier);
}

double scales_size_share(const Scales *scales)
{
    if (scales->atol > 0.0)
        return 0.0;
    /* A variable that passes through zero still carries the rounding of its usual size, magnified by the model. */
    const double above_rounding = scales->nominal ? 0.0 : scales->rtol < 3e-12 ? scales->rtol : 3e-12;
    return ABSOLUTE_SHARE * scales->rtol > above_rounding ? ABSOLUTE_SHARE * scales->rtol : above_rounding;
}

void scales_weigh(const Scales *scales, const double *x, const double *y)
{
    const int n = scales->system->n;
    double *weight = scales->weight;
    const double rtol = scales->rtol;
    const double atol = scales_atol(scales);
    const double share = scales_size_share(scales);
    const double *size = scales->atol > 0.0 ? x : scales->size; /* spares the cache where it does not count */
    FOR_BLOCKS(n, i, count,
               lanes_store(weight + i, count,
                           scales_block(rtol, atol, share, lanes_load(size + i, count), lanes_load(x + i, count),
                                        lanes_load(y + i, count))));
}

double scales_error(const Scales *scales, const double *error)
{
    return scales->exempts_algebraic ? scales_differential_error(scales, error)
                                     : vector_rms_norm(scales->system->n, error, scales->weight);
}

double scales_differential_error(const Scales *scales, const double *error)
{
    const System *system = scales->system;
    const int n = system->n;
    if (system->algebraic == 0)
        return vector_rms_norm(n, error, scales->weight);
    const Sparse *V = &system->structure->right_null;
    const double *diagonal = system->structure->diagonal;
    double *rest = scales->gradient;
    if (diagonal) {
        FOR_BLOCKS(
            n, i, count,
            lanes_store(rest + i, count,
                        lanes_if_zero(lanes_load(diagonal + i, count), (Lanes){0}, lanes_load(error + i, count))));
        return vector_rms_norm(n, rest, scales->weight);
    }
    vector_copy(n, error, rest);
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const double along = rest[V->row[last]] / V->value[last];
        for (int k = V->start[j]; k <= last; k++)
            rest[V->row[k]] -= along * V->value[k];
    }
    return vector_rms_norm(n, rest, scales->weight);
}
