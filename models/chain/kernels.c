/* The chain's kernels, each one pass over the state. */
#include "models/chain/chain.h"

#include "base/vector.h"

#include <stdlib.h>

static ChainConstants constants_of(const PhdaeModel *model)
{
    return ((const Chain *)model)->constants;
}

KERNEL Lanes spring_force(const ChainConstants *c, Links links)
{
    return links.delta * (1.0 + c->beta * links.delta * links.delta);
}

KERNEL Lanes tension(const ChainConstants *c, Links links)
{
    return spring_force(c, links) + c->beta_r * links.w * links.w * links.w;
}

KERNEL Lanes forcing_profile(const ChainConstants *c, int i)
{
    return lanes_load(c->forcing + (unsigned)i % CHAIN_WAVELENGTH, LANES);
}

KERNEL void add_to(double *target, int count, Lanes value)
{
    lanes_store(target, count, lanes_load(target, count) + value);
}

/* result = value - rate, at one place in the state */
KERNEL void store_residual(double *result, const double *rate, int at, int count, Lanes value)
{
    lanes_store(result + at, count, rate ? value - lanes_load(rate + at, count) : value);
}

static void add_forcing(PhdaeModel *model, const PhdaePoint *at, double *b)
{
    const ChainConstants c = constants_of(model);
    const double force = at->u[0];
    Lanes before = {0};
    LinkReader reader = link_reader(&c, at->x);
    FOR_CHAIN_BLOCKS(c, i, masses, count, {
        const Links links = link_reader_take(&reader, &c, i, count);
        const Lanes excess = tension(&c, links) - links.r;
        add_to(b + i, masses, excess - lanes_preceding(before, excess) + force * forcing_profile(&c, i));
        add_to(b + c.r + i, count, (links.gamma - 1.0) * links.w);
        before = excess;
    });
}

/* `reduced` takes z from the constraint, and leaves the constraint's rows out. */
KERNEL void any_residual(PhdaeModel *model, const double *x, const double *rate, double force, bool reduced,
                         double *result)
{
    const ChainConstants c = constants_of(model);
    const double fluidity = 1.0 / c.eta;
    Lanes before = {0};
    LinkReader reader = link_reader(&c, x);
    FOR_CHAIN_BLOCKS(c, i, masses, count, {
        const Links links = link_reader_take(&reader, &c, i, count);
        const Lanes maxwell_spring = c.k_m * lanes_load(x + c.r_m + i, count);
        const Lanes z = reduced ? links.v_right - fluidity * maxwell_spring : lanes_load(x + c.z + i, count);
        const Lanes dashpot = reduced ? maxwell_spring : c.eta * (links.v_right - z);
        const Lanes pull = tension(&c, links);
        const Lanes on_right = pull + dashpot;
        store_residual(result, rate, i, masses,
                       pull + maxwell_spring - lanes_preceding(before, on_right) + force * forcing_profile(&c, i));
        store_residual(result, rate, c.r + i, count, links.gamma * links.w);
        store_residual(result, rate, c.r_m + i, count, z - links.v_left);
        if (!reduced)
            lanes_store(result + c.z + i, count, dashpot - maxwell_spring);
        before = on_right;
    });
}

static void residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    any_residual(model, at->x, rate, at->u[0], false, result);
}

static void reduced_residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    any_residual(model, at->x, rate, at->u[0], true, result);
}

static void complete(PhdaeModel *model, double *x)
{
    const ChainConstants c = constants_of(model);
    const double relaxation = c.k_m / c.eta;
    FOR_BLOCKS(c.masses - 1, i, count, {
        const Lanes v_right = lanes_load(x + i + 1, count) * lanes_alternate(c.inverse_light, 1.0);
        lanes_store(x + c.z + i, count, v_right - relaxation * lanes_load(x + c.r_m + i, count));
    });
}

KERNEL PhdaeEnergy any_energy(PhdaeModel *model, const double *x, bool reduced, double *gradient, double *y)
{
    const ChainConstants c = constants_of(model);
    /* Sums of like terms, which take their coefficients at the end. */
    Lanes kinetic = {0};
    Lanes springs = {0};
    Lanes maxwell = {0};
    Lanes dashpots = {0};
    Lanes dampers = {0};
    Lanes output = {0};
    LinkReader reader = link_reader(&c, x);
    FOR_CHAIN_BLOCKS(c, i, masses, count, {
        const Links links = link_reader_take(&reader, &c, i, count);
        const Lanes p = lanes_load(x + i, masses);
        const Lanes v = p * lanes_alternate(1.0, c.inverse_light);
        const Lanes r_m = lanes_load(x + c.r_m + i, count);
        const Lanes delta2 = links.delta_size * links.delta_size;
        const Lanes w2 = links.w * links.w;
        kinetic += p * v;
        springs += delta2 * (1.0 + 0.5 * c.beta * delta2);
        maxwell += r_m * r_m;
        dampers += w2 * w2;
        output += forcing_profile(&c, i) * v;
        if (gradient) {
            lanes_store(gradient + i, masses, v);
            lanes_store(gradient + c.r + i, count, spring_force(&c, links) / links.gamma);
            lanes_store(gradient + c.r_m + i, count, c.k_m * r_m);
        }
        if (!reduced) {
            const Lanes slip = links.v_right - lanes_load(x + c.z + i, count);
            dashpots += slip * slip;
        }
    });
    y[0] = lanes_sum(output);
    const Lanes dashpot_loss = reduced ? c.k_m * c.k_m / c.eta * maxwell : c.eta * dashpots;
    return (PhdaeEnergy){0.5 * lanes_sum(kinetic + springs + c.k_m * maxwell),
                         lanes_sum(dashpot_loss + c.beta_r * dampers)};
}

static PhdaeEnergy energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    if (gradient)
        vector_fill(model->n - model->dynamic, 0.0, gradient + model->dynamic);
    return any_energy(model, at->x, false, gradient, y);
}

static PhdaeEnergy reduced_energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    return gradient ? any_energy(model, at->x, true, gradient, y) : any_energy(model, at->x, true, NULL, y);
}

static void effort(PhdaeModel *model, const double *x, double *e)
{
    double y = 0.0;
    energy(model, AT(0.0, x, NULL), e, &y);
    vector_copy(model->n - model->dynamic, x + model->dynamic, e + model->dynamic);
}

static int jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values)
{
    (void)size;
    const double *x = at->x;
    const ChainConstants c = constants_of(model);
    const Lanes left = lanes_alternate(1.0, c.inverse_light);
    const Lanes right = lanes_alternate(c.inverse_light, 1.0);
    const int *slot = ((const Chain *)model)->slot;
    vector_copy(sparse_count(&model->pencil), model->pencil.value, values);
    LinkReader reader = link_reader(&c, x);
    FOR_BLOCKS(c.masses - 1, i, count, {
        const Links links = link_reader_take(&reader, &c, i, count);
        const LinkSlopes slopes = chain_slopes(&c, links);
        Lanes block[CHAIN_LINK_ENTRIES];
        block[0] = slopes.tension_by_w * left;
        block[1] = -slopes.tension_by_w * right;
        block[2] = 1.0 - slopes.tension_by_r;
        for (int k = 0; k < 3; k++)
            block[3 + k] = -block[k];
        block[6] = (links.gamma - 1.0) * left;
        block[7] = (1.0 - links.gamma) * right;
        block[8] = -slopes.rate_by_r;
        for (int lane = 0; lane < count; lane++)
            for (int k = 0; k < CHAIN_LINK_ENTRIES; k++)
                values[*slot++] += block[k][lane];
    });
    return 0;
}

static void release(PhdaeModel *model)
{
    free(((Chain *)model)->slot);
}

static const ReducedForm reduced_form = {reduced_residual, add_forcing, reduced_energy, complete};

const ModelKernels chain_kernels = {.residual = residual,
                                    .jacobian = jacobian,
                                    .energy = energy,
                                    .effort = effort,
                                    .release = release,
                                    .condensed = chain_condensed_create,
                                    .reduced = &reduced_form};
