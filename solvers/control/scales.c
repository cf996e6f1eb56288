#include "solvers/control/scales.h"

#include "base/status.h"
#include "base/vector.h"
#include "solvers/tuning.h"

#include <stdlib.h>

bool scales_create(Scales *scales, PhdaeModel *model, double rtol, double atol, const double *nominal)
{
    *scales = (Scales){.model = model,
                       .rtol = rtol > 0.0 ? rtol : 1.0,
                       .atol = atol,
                       .nominal = nominal != NULL,
                       .settled = INFINITY,
                       .y = vector_create(model->ports)};
    double **const vectors[] = {&scales->weight,  &scales->least,   &scales->gradient,
                                &scales->reached, &scales->earlier, &scales->lowest};
    scales->size = vector_create(model->n);
    if (!scales->y || !scales->size || !vector_create_all(model->dynamic, COUNT_OF(vectors), vectors))
        return false;
    if (nominal)
        vector_copy(model->n, nominal, scales->size);
    return true;
}

void scales_free(Scales *scales)
{
    free(scales->size);
    free(scales->weight);
    free(scales->least);
    free(scales->reached);
    free(scales->earlier);
    free(scales->lowest);
    free(scales->gradient);
    free(scales->y);
}

/* size = max(size, factor |x|), unless that is not finite */
static void cover(int n, double factor, const double *x, double *size)
{
    FOR_BLOCKS(n, i, count, {
        const Lanes value = lanes_abs(factor * lanes_load(x + i, count));
        lanes_store(size + i, count, lanes_max(value + 0.0 * value, lanes_load(size + i, count)));
    });
}

void scales_gradient(Scales *scales, const PhdaePoint *at, double *gradient)
{
    if (scales->model->energy == ENERGY_NONE)
        vector_copy(scales->model->dynamic, at->x, gradient);
    else
        model_energy(scales->model, at, gradient, scales->y);
}

void scales_raise(Scales *scales, double energy)
{
    if (!(energy > scales->energy && isfinite(energy)))
        return;
    scales->energy = energy;
    if (!scales->nominal)
        cover(scales->model->dynamic, sqrt(energy), scales->least, scales->size);
}

/* A variable that moves but stays far below its least size stores next to no energy, as a sensor beside a flywheel
 * does. Once it has stopped growing, its own size is known. */
static void lower_least_sizes(Scales *scales)
{
    const double root = sqrt(scales->energy);
    for (int i = 0; i < scales->model->dynamic; i++) {
        const double reached = scales->reached[i];
        const double lowest = root * scales->lowest[i];
        if (reached < root * scales->least[i] && reached < 2 * scales->earlier[i] && reached > 1e-3 * lowest) {
            scales->size[i] = reached > lowest ? reached : lowest;
            scales->least[i] = scales->size[i] / root;
        }
    }
}

void scales_follow(Scales *scales, const PhdaePoint *at)
{
    const int n = scales->model->dynamic;
    if (!scales->nominal)
        cover(n, 1.0, at->x, scales->size);
    if (!scales->nominal && scales->atol == 0.0)
        cover(n, 1.0, at->x, scales->reached);
    if (scales->largest <= scales->atol)
        scales->largest = fmax(scales->largest, vector_max_norm(n, at->x));
    /* An energy that lags only makes the least sizes smaller, so it is measured ever more seldom. The sum of
     * |x dH/dx| is twice a quadratic H, and unlike H it knows no offset. */
    if (scales->looks++ < scales->next_measurement)
        return;
    scales->next_measurement = scales->looks + scales->looks / 2;
    scales_gradient(scales, at, scales->gradient);
    scales_raise(scales, vector_absolute_dot(n, at->x, scales->gradient));
    if (scales->nominal || scales->atol > 0.0)
        return;
    if (at->t > scales->settled)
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

void scales_weigh(const Scales *scales, int n, const double *x, const double *y, double *weight)
{
    const double rtol = scales->rtol;
    const double atol = scales_atol(scales);
    const double share = scales_size_share(scales);
    const double *size = scales->atol > 0.0 ? x : scales->size; /* spares the cache where it does not count */
    FOR_BLOCKS(n, i, count,
               lanes_store(weight + i, count,
                           scales_block(rtol, atol, share, lanes_load(size + i, count), lanes_load(x + i, count),
                                        lanes_load(y + i, count))));
}
