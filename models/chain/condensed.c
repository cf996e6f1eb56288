/* The chain's own linear solver. r, r_M and z are local to a link, so eliminating them from alpha E - Df leaves the
 * symmetric tridiagonal system (alpha M + D^T C D) v = b in the velocities, with one coupling c for each link. */
#include "models/chain/chain.h"

#include "base/memory.h"
#include "base/recurrence.h"
#include "base/status.h"
#include "base/vector.h"

enum { MOST_SWEEPS = 12 };

typedef struct Condensed {
    LinearSolver base;
    ChainConstants chain;
    double alpha;
    double inverse_alpha;
    double fluidity;          /* 1 / eta */
    double maxwell;           /* 1 / (alpha + K_M / eta) */
    double maxwell_stiffness; /* K_M times that */
    bool uniform;             /* the constant core: all links are alike, and their arrays are not used */
    double uniform_coupling;
    int settled; /* the first block from which its pivots repeat */

    /* Each is padded to whole blocks. */
    double *inverse_pivot;
    double *coupling;
    double *r_by_b; /* a link's r is r_by_b * b_r + r_by_w * w */
    double *r_by_w;
    double *tension_by_b; /* and its tension, tension_by_b * b_r + coupling * w, less the Maxwell branch's part */
} Condensed;

static double mass_at(const ChainConstants *c, int i)
{
    return i % 2 == 0 ? 1.0 : c->m_light;
}

static void linearise_links(Condensed *self, const double *x)
{
    const Condensed s = *self;
    LinkReader reader = link_reader(&s.chain, x);
    FOR_BLOCKS(s.chain.masses - 1, i, count, {
        const Links links = link_reader_take(&reader, &s.chain, i, count);
        const LinkSlopes slopes = chain_slopes(&s.chain, links);
        const Lanes r_by_b = 1.0 / (s.alpha - slopes.rate_by_r);
        const Lanes r_by_w = r_by_b * links.gamma;
        lanes_store(s.r_by_b + i, count, r_by_b);
        lanes_store(s.r_by_w + i, count, r_by_w);
        lanes_store(s.tension_by_b + i, count, slopes.tension_by_r * r_by_b);
        lanes_store(s.coupling + i, count, slopes.tension_by_r * r_by_w + slopes.tension_by_w + s.maxwell_stiffness);
    });
}

/* Each pivot is its diagonal entry less c^2 over the pivot before. Updating all of them at once from the last sweep's
 * values vectorises, and a sweep that changes nothing has found what the serial order would. The mass term dominates
 * at usual steps, so that takes a few sweeps. */
static bool sweep_pivots(Condensed *self)
{
    const Condensed s = *self;
    const Lanes inertia = s.alpha * lanes_alternate(1.0, s.chain.m_light);
    Lanes coupling_before = {0};
    Lanes share_before = {0};
    Lanes change = {0};
    FOR_BLOCKS(s.chain.masses, i, count, {
        const Lanes coupling = lanes_load(s.coupling + i, LANES);
        const Lanes old = lanes_load(s.inverse_pivot + i, count);
        const Lanes share = 1.0 - coupling * old;
        const Lanes from_left = lanes_preceding(coupling_before, coupling) * lanes_preceding(share_before, share);
        lanes_store(s.inverse_pivot + i, count, 1.0 / (inertia + coupling + from_left));
        change += lanes_abs(lanes_load(s.inverse_pivot + i, count) - old);
        coupling_before = coupling;
        share_before = share;
    });
    return lanes_sum(change) == 0.0;
}

static double next_inverse_pivot(const Condensed *self, int i, double before, double left, double right)
{
    return 1.0 / ((self->alpha * mass_at(&self->chain, i) + right + left) - left * left * before);
}

static void find_pivots(Condensed *self)
{
    const double largest_share =
        vector_max_norm(self->chain.masses, self->coupling) / (self->alpha * fmin(1.0, self->chain.m_light));
    if (largest_share < 0.1) {
        vector_fill(self->chain.masses, 0.0, self->inverse_pivot);
        for (int sweep = 0; sweep < MOST_SWEEPS; sweep++)
            if (sweep_pivots(self))
                return;
    }
    double inverse = 0.0;
    for (int i = 0; i < self->chain.masses; i++) {
        inverse = next_inverse_pivot(self, i, inverse, i > 0 ? self->coupling[i - 1] : 0.0, self->coupling[i]);
        self->inverse_pivot[i] = inverse;
    }
}

/* With equal links the pivots settle, exactly, into the period of the masses. */
static void find_uniform_pivots(Condensed *self)
{
    const int last = self->chain.masses - 1;
    const double c = self->uniform_coupling;
    double *inverse = self->inverse_pivot;
    self->settled = self->chain.masses;
    for (int i = 0; i < last; i++) {
        inverse[i] =
            i > 0 ? next_inverse_pivot(self, i, inverse[i - 1], c, c) : next_inverse_pivot(self, 0, 0.0, 0.0, c);
        if (i >= 3 && i % 2 == 1 && inverse[i] == inverse[i - 2]) {
            const Lanes settled = lanes_alternate(inverse[i - 1], inverse[i]);
            FOR_BLOCKS(last - i - 1, j, count, lanes_store(inverse + i + 1 + j, count, settled));
            self->settled = (i / LANES + 1) * LANES;
            break;
        }
    }
    inverse[last] = next_inverse_pivot(self, last, inverse[last - 1], c, 0.0);
}

static PhdaeStatus factor(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    Condensed *self = (Condensed *)solver;
    self->alpha = alpha;
    self->maxwell = 1.0 / (alpha + self->chain.k_m / self->chain.eta);
    self->inverse_alpha = 1.0 / alpha;
    self->fluidity = 1.0 / self->chain.eta;
    self->maxwell_stiffness = self->chain.k_m * self->maxwell;
    self->uniform = !jacobian;
    if (self->uniform) {
        self->uniform_coupling = self->inverse_alpha + self->maxwell_stiffness;
        find_uniform_pivots(self);
        return PHDAE_OK; /* positive definite */
    }
    linearise_links(self, jacobian->x);
    find_pivots(self);
    if (!vector_is_finite(self->chain.masses, self->inverse_pivot))
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    return PHDAE_OK;
}

/* What a sweep may take for granted of a block. Always a constant, so that each case gets its own loop. */
typedef enum Regularity { VARYING, UNIFORM, SETTLED } Regularity;

typedef struct Sweep {
    Recurrence recurrence;
    Lanes on_right; /* these two are the last block's */
    Lanes multiplier;
} Sweep;

KERNEL Lanes link_values(const double *values, int i, Regularity kind, double uniform_value)
{
    return kind == VARYING ? lanes_load(values + i, LANES) : lanes_all(uniform_value);
}

KERNEL Lanes multiplier_at(const Condensed *s, Regularity kind, int i)
{
    return link_values(s->coupling, i, kind, s->uniform_coupling) * lanes_load(s->inverse_pivot + i, LANES);
}

/* Condenses the right-hand side and eliminates from left to right, into the run of p. `reduced`: b_z is zero. */
KERNEL void eliminate(const Condensed *s, Regularity kind, bool reduced, Sweep *sweep, int i, int masses, int links,
                      double *b)
{
    const ChainConstants *c = &s->chain;
    Lanes on_left = link_values(s->tension_by_b, i, kind, s->inverse_alpha) * lanes_load(b + c->r + i, links) +
                    s->maxwell_stiffness * lanes_load(b + c->r_m + i, links);
    Lanes on_right = on_left;
    if (!reduced) {
        const Lanes b_z = lanes_load(b + c->z + i, links);
        on_left += s->maxwell_stiffness * s->fluidity * b_z;
        on_right = on_left - b_z;
    }
    const Lanes load = lanes_load(b + i, masses) + on_left - lanes_preceding(sweep->on_right, on_right);
    sweep->on_right = on_right;
    if (kind == SETTLED) {
        lanes_store(b + i, masses, recurrence_repeat(&sweep->recurrence, load, false));
        return;
    }
    const Lanes multiplier = multiplier_at(s, kind, i);
    lanes_store(b + i, masses,
                recurrence_advance(&sweep->recurrence, load, lanes_preceding(sweep->multiplier, multiplier), false));
    sweep->multiplier = multiplier;
}

/* Finds the velocities from right to left, and each link's own variables from them. */
KERNEL void substitute(const Condensed *s, Regularity kind, bool reduced, Sweep *sweep, int i, int masses, int links,
                       double *b)
{
    const ChainConstants *c = &s->chain;
    const Lanes load =
        lanes_load(s->inverse_pivot + (kind == SETTLED ? s->settled : i), LANES) * lanes_load(b + i, masses);
    const Lanes v_after = sweep->recurrence.y;
    const Lanes v = kind == SETTLED ? recurrence_repeat(&sweep->recurrence, load, true)
                                    : recurrence_advance(&sweep->recurrence, load, multiplier_at(s, kind, i), true);
    const Lanes v_right = lanes_window(v, v_after, 1);
    const Lanes w = v_right - v;
    const Lanes b_r = lanes_load(b + c->r + i, links);
    const Lanes stretch = lanes_load(b + c->r_m + i, links) + w;
    const Lanes b_z = lanes_load(b + c->z + i, reduced ? 0 : links);
    lanes_store(b + i, masses, v * lanes_alternate(1.0, c->m_light));
    lanes_store(b + c->r + i, links,
                link_values(s->r_by_b, i, kind, s->inverse_alpha) * b_r +
                    link_values(s->r_by_w, i, kind, s->inverse_alpha) * w);
    lanes_store(b + c->r_m + i, links, s->maxwell * (reduced ? stretch : stretch + s->fluidity * b_z));
    if (!reduced)
        lanes_store(b + c->z + i, links, v_right + s->maxwell * s->fluidity * (s->alpha * b_z - c->k_m * stretch));
}

KERNEL void sweep_both_ways(const Condensed *s, Regularity kind, bool reduced, double *b)
{
    const int last = (s->chain.masses - 1) / LANES * LANES;
    /* A block repeats the factors' products only if the blocks on both sides of it have settled too. */
    const int margin = 3 * LANES;
    const int settled_from = kind == UNIFORM ? s->settled + margin : last;
    const int settled_to = last - margin;
    Sweep up = {0};
    int i = 0;
    for (; i < last && i < settled_from; i += LANES)
        eliminate(s, kind, reduced, &up, i, LANES, LANES, b);
    for (; i < last; i += LANES)
        eliminate(s, SETTLED, reduced, &up, i, LANES, LANES, b);
    eliminate(s, kind, reduced, &up, last, s->chain.masses - last, s->chain.masses - last - 1, b);

    Sweep down = {0};
    substitute(s, kind, reduced, &down, last, s->chain.masses - last, s->chain.masses - last - 1, b);
    for (i = last - LANES; i >= 0 && i >= settled_to; i -= LANES)
        substitute(s, kind, reduced, &down, i, LANES, LANES, b);
    for (; i >= settled_from; i -= LANES)
        substitute(s, SETTLED, reduced, &down, i, LANES, LANES, b);
    for (; i >= 0; i -= LANES)
        substitute(s, kind, reduced, &down, i, LANES, LANES, b);
}

KERNEL void any_solve(const LinearSolver *solver, bool reduced, double *b)
{
    const Condensed s = *(const Condensed *)solver;
    if (s.uniform)
        sweep_both_ways(&s, UNIFORM, reduced, b);
    else
        sweep_both_ways(&s, VARYING, reduced, b);
}

static void solve(LinearSolver *solver, double *b)
{
    any_solve(solver, false, b);
}

static void solve_reduced(LinearSolver *solver, double *b)
{
    any_solve(solver, true, b);
}

static PhdaeStatus create_complex(LinearSolver *solver, ComplexFactors **factors, PhdaeMessage *message)
{
    return chain_complex_create(&((const Condensed *)solver)->chain, factors, message);
}

static void destroy(LinearSolver *solver)
{
    free(((Condensed *)solver)->inverse_pivot);
    free(solver);
}

PhdaeStatus chain_condensed_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    Condensed *self = ALLOCATE(Condensed, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *solver = &self->base;
    self->base = (LinearSolver){.factor = factor,
                                .solve = solve,
                                .destroy = destroy,
                                .solve_reduced = solve_reduced,
                                .create_complex = create_complex,
                                .from_state = true};
    self->chain = ((const Chain *)model)->constants;
    const int padded = (self->chain.masses / LANES + 1) * LANES;
    self->inverse_pivot = vector_create(5 * padded);
    if (!self->inverse_pivot)
        return OUT_OF_MEMORY(message);
    self->coupling = self->inverse_pivot + padded;
    self->r_by_b = self->coupling + padded;
    self->r_by_w = self->r_by_b + padded;
    self->tension_by_b = self->r_by_w + padded;
    return PHDAE_OK;
}
