/* The solver of condensed.c for a complex alpha, where the algebraic rows of the right-hand side are zero. The
 * tridiagonal matrix is symmetric, but not Hermitian. */
#include "models/chain/chain.h"

#include "base/memory.h"
#include "base/recurrence.h"
#include "base/status.h"
#include "base/vector.h"

#include <float.h>

enum { PARTS = COMPLEX_PARTS };

typedef struct ComplexCondensed {
    ComplexFactors base;
    ChainConstants chain;
    int padded; /* the masses, in whole blocks; so far apart lie the parts of each array */
    ComplexNumber alpha;
    ComplexNumber maxwell; /* 1 / (alpha + K_M / eta) */
    double *inverse_pivot;
    double *coupling;
    double *r_by_b;       /* a link's r is r_by_b (b_r + gamma w), */
    double *gamma;        /* which is real, */
    double *tension_by_r; /* as this is */
} ComplexCondensed;

/* A Recurrence in complex numbers. */
typedef struct ComplexRecurrence {
    ComplexLanes b[LANE_LEVELS];
    ComplexLanes factor[LANE_LEVELS];
    ComplexLanes y;
} ComplexRecurrence;

KERNEL ComplexLanes reach(ComplexLanes earlier, ComplexLanes block, int distance, bool downwards)
{
    return (ComplexLanes){recurrence_reach(earlier.re, block.re, distance, downwards),
                          recurrence_reach(earlier.im, block.im, distance, downwards)};
}

KERNEL ComplexLanes advance(ComplexRecurrence *earlier, ComplexLanes b, ComplexLanes factor, bool downwards)
{
    UNROLLED
    for (int level = 0; level < LANE_LEVELS; level++) {
        const int distance = (int)(1U << (unsigned)level);
        const ComplexLanes reached_b = reach(earlier->b[level], b, distance, downwards);
        const ComplexLanes reached_factor = reach(earlier->factor[level], factor, distance, downwards);
        earlier->b[level] = b;
        earlier->factor[level] = factor;
        b = block_add_product(PARTS, b, factor, reached_b);
        factor = block_product(PARTS, factor, reached_factor);
    }
    earlier->y = block_add_product(PARTS, b, factor, earlier->y);
    return earlier->y;
}

KERNEL ComplexLanes inverse_of(Lanes re, Lanes im)
{
    return block_scaled(1.0 / (re * re + im * im), (ComplexLanes){re, -im});
}

KERNEL ComplexLanes stored(const ComplexCondensed *s, const double *array, int i)
{
    return block_load(PARTS, array + i, s->padded, LANES);
}

KERNEL void couple(const ComplexCondensed *s, int i, int count, LinkSlopes slopes, Lanes gamma)
{
    const ComplexLanes r_by_b = inverse_of(s->alpha.re - slopes.rate_by_r, lanes_all(s->alpha.im));
    const ComplexLanes spring = block_scaled(slopes.tension_by_r * gamma, r_by_b);
    block_store(PARTS, s->r_by_b + i, s->padded, count, r_by_b);
    block_store(PARTS, s->coupling + i, s->padded, count,
                (ComplexLanes){spring.re + slopes.tension_by_w + s->chain.k_m * s->maxwell.re,
                               spring.im + s->chain.k_m * s->maxwell.im});
    lanes_store(s->gamma + i, count, gamma);
    lanes_store(s->tension_by_r + i, count, slopes.tension_by_r);
}

static void linearise_links(const ComplexCondensed *self, const Jacobian *jacobian)
{
    const ComplexCondensed s = *self;
    if (!jacobian) {
        FOR_BLOCKS(s.chain.masses - 1, i, count,
                   couple(&s, i, count, (LinkSlopes){.tension_by_r = lanes_all(1.0)}, lanes_all(1.0)));
        return;
    }
    LinkReader reader = link_reader(&s.chain, jacobian->x);
    FOR_BLOCKS(s.chain.masses - 1, i, count, {
        const Links links = link_reader_take(&reader, &s.chain, i, count);
        couple(&s, i, count, chain_slopes(&s.chain, links), links.gamma);
    });
}

/* Each pivot is its diagonal entry less c^2 over the pivot before. A pass updates a block's pivots at once, from their
 * last values, and with LANES `repeats` gives what the serial order would. */
KERNEL void sweep_pivots(const ComplexCondensed *self, int repeats)
{
    const ComplexCondensed s = *self;
    const ComplexLanes inertia = block_scaled(lanes_alternate(1.0, s.chain.m_light), block_all(s.alpha));
    ComplexLanes passed_before = {0};
    for (int i = 0; i < s.chain.masses; i += LANES) {
        const ComplexLanes c = stored(&s, s.coupling, i);
        const ComplexLanes minus_square = block_product(PARTS, c, (ComplexLanes){-c.re, -c.im});
        ComplexLanes inverse = stored(&s, s.inverse_pivot, i);
        ComplexLanes passed = {0};
        for (int repeat = 0; repeat < repeats; repeat++) {
            passed = block_add_product(PARTS, c, minus_square, inverse);
            const ComplexLanes from_left = reach(passed_before, passed, 1, false);
            inverse = inverse_of(inertia.re + c.re + from_left.re, inertia.im + c.im + from_left.im);
        }
        block_store(PARTS, s.inverse_pivot + i, s.padded, LANES, inverse);
        passed_before = repeats == 1 ? passed : block_add_product(PARTS, c, minus_square, inverse);
    }
}

static PhdaeStatus factor(ComplexFactors *factors, ComplexNumber alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    ComplexCondensed *self = (ComplexCondensed *)factors;
    const int both = PARTS * self->padded;
    self->alpha = alpha;
    self->maxwell = scalar_inverse(PARTS, (ComplexNumber){alpha.re + self->chain.k_m / self->chain.eta, alpha.im});
    linearise_links(self, jacobian);
    vector_fill(both, 0.0, self->inverse_pivot);
    /* Where the masses dominate, each pass shrinks the pivots' error by the square of this bound on |c / pivot|. */
    const double share =
        2.0 * vector_max_norm(both, self->coupling) / (hypot(alpha.re, alpha.im) * fmin(1.0, self->chain.m_light));
    if (share < 0.1) {
        for (double error = 1.0; error > DBL_EPSILON;) {
            sweep_pivots(self, 1);
            error *= share * share;
        }
    } else {
        sweep_pivots(self, LANES);
    }
    return vector_is_finite(both, self->inverse_pivot) ? PHDAE_OK
                                                       : FAIL(message, PHDAE_FAILED, "the matrix is singular");
}

typedef struct ComplexSweep {
    ComplexRecurrence recurrence;
    ComplexLanes tension; /* these two are the last block's */
    ComplexLanes multiplier;
} ComplexSweep;

KERNEL ComplexLanes multiplier_at(const ComplexCondensed *s, int i)
{
    return block_product(PARTS, stored(s, s->coupling, i), stored(s, s->inverse_pivot, i));
}

/* Condenses the right-hand side and eliminates from left to right, into the run of p. */
KERNEL void eliminate(const ComplexCondensed *s, ComplexSweep *sweep, int i, int masses, int links, double *b,
                      int apart)
{
    const ChainConstants *c = &s->chain;
    const ComplexLanes by_b = block_scaled(lanes_load(s->tension_by_r + i, LANES), stored(s, s->r_by_b, i));
    const ComplexLanes spring = block_product(PARTS, by_b, block_load(PARTS, b + c->r + i, apart, links));
    const ComplexLanes tension = block_add_product(PARTS, spring, block_all(scalar_scaled(c->k_m, s->maxwell)),
                                                   block_load(PARTS, b + c->r_m + i, apart, links));
    const ComplexLanes before = reach(sweep->tension, tension, 1, false);
    const ComplexLanes given = block_load(PARTS, b + i, apart, masses);
    const ComplexLanes load = {given.re + tension.re - before.re, given.im + tension.im - before.im};
    const ComplexLanes multiplier = multiplier_at(s, i);
    block_store(PARTS, b + i, apart, masses,
                advance(&sweep->recurrence, load, reach(sweep->multiplier, multiplier, 1, false), false));
    sweep->tension = tension;
    sweep->multiplier = multiplier;
}

/* Finds the velocities from right to left, and each link's own variables from them. */
KERNEL void substitute(const ComplexCondensed *s, ComplexRecurrence *down, int i, int masses, int links, double *b,
                       int apart)
{
    const ChainConstants *c = &s->chain;
    const ComplexLanes load =
        block_product(PARTS, stored(s, s->inverse_pivot, i), block_load(PARTS, b + i, apart, masses));
    const ComplexLanes v_after = down->y;
    const ComplexLanes v = advance(down, load, multiplier_at(s, i), true);
    const ComplexLanes v_right = reach(v_after, v, 1, true);
    const ComplexLanes w = {v_right.re - v.re, v_right.im - v.im};
    const ComplexLanes b_r = block_load(PARTS, b + c->r + i, apart, links);
    const ComplexLanes b_m = block_load(PARTS, b + c->r_m + i, apart, links);
    const Lanes gamma = lanes_load(s->gamma + i, LANES);
    block_store(PARTS, b + i, apart, masses, block_scaled(lanes_alternate(1.0, c->m_light), v));
    block_store(
        PARTS, b + c->r + i, apart, links,
        block_product(PARTS, stored(s, s->r_by_b, i), (ComplexLanes){b_r.re + gamma * w.re, b_r.im + gamma * w.im}));
    block_store(PARTS, b + c->r_m + i, apart, links,
                block_product(PARTS, block_all(s->maxwell), (ComplexLanes){b_m.re + w.re, b_m.im + w.im}));
}

static void solve(ComplexFactors *factors, double *b, int apart)
{
    const ComplexCondensed s = *(const ComplexCondensed *)factors;
    ComplexSweep up = {0};
    FOR_CHAIN_BLOCKS(s.chain, i, masses, links, eliminate(&s, &up, i, masses, links, b, apart));
    const int last = s.padded - LANES;
    ComplexRecurrence down = {0};
    substitute(&s, &down, last, s.chain.masses - last, s.chain.masses - last - 1, b, apart);
    for (int i = last - LANES; i >= 0; i -= LANES)
        substitute(&s, &down, i, LANES, LANES, b, apart);
}

static void destroy(ComplexFactors *factors)
{
    free(((ComplexCondensed *)factors)->inverse_pivot);
    free(factors);
}

PhdaeStatus chain_complex_create(const ChainConstants *chain, ComplexFactors **factors, PhdaeMessage *message)
{
    ComplexCondensed *self = ALLOCATE(ComplexCondensed, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    const int padded = (chain->masses + LANES - 1) / LANES * LANES;
    *self = (ComplexCondensed){.base = {.factor = factor, .solve = solve, .destroy = destroy},
                               .chain = *chain,
                               .padded = padded,
                               .inverse_pivot = vector_create(8 * padded)};
    *factors = &self->base;
    if (!self->inverse_pivot)
        return OUT_OF_MEMORY(message);
    self->coupling = self->inverse_pivot + PARTS * padded;
    self->r_by_b = self->coupling + PARTS * padded;
    self->gamma = self->r_by_b + PARTS * padded;
    self->tension_by_r = self->gamma + padded;
    return PHDAE_OK;
}
