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
    double maxwell; /* 1 / (alpha + K_M / eta) */
    bool uniform;   /* the constant core: all links are alike, and their arrays are not used */
    double uniform_coupling;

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
    FOR_BLOCKS(s.chain.masses - 1, i, count, {
        const Links links = chain_links(&s.chain, x, i, count);
        const LinkSlopes slopes = chain_slopes(&s.chain, links);
        const Lanes r_by_b = 1.0 / (s.alpha - slopes.rate_by_r);
        const Lanes r_by_w = r_by_b * links.gamma;
        lanes_store(s.r_by_b + i, count, r_by_b);
        lanes_store(s.r_by_w + i, count, r_by_w);
        lanes_store(s.tension_by_b + i, count, slopes.tension_by_r * r_by_b);
        lanes_store(s.coupling + i, count,
                    slopes.tension_by_r * r_by_w + slopes.tension_by_w + s.chain.k_m * s.maxwell);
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

static double next_inverse_pivot(const Condensed *self, int i, double left, double right)
{
    const double from_left = i > 0 ? left * (1.0 - left * self->inverse_pivot[i - 1]) : 0.0;
    return 1.0 / (self->alpha * mass_at(&self->chain, i) + right + from_left);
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
    for (int i = 0; i < self->chain.masses; i++)
        self->inverse_pivot[i] = next_inverse_pivot(self, i, i > 0 ? self->coupling[i - 1] : 0.0, self->coupling[i]);
}

/* With equal links the pivots settle, exactly, into the period of the masses. */
static void find_uniform_pivots(Condensed *self)
{
    const int last = self->chain.masses - 1;
    const double c = self->uniform_coupling;
    double *inverse = self->inverse_pivot;
    for (int i = 0; i < last; i++) {
        inverse[i] = next_inverse_pivot(self, i, c, c);
        if (i >= 3 && i % 2 == 1 && inverse[i] == inverse[i - 2]) {
            const Lanes settled = lanes_alternate(inverse[i - 1], inverse[i]);
            FOR_BLOCKS(last - i - 1, j, count, lanes_store(inverse + i + 1 + j, count, settled));
            break;
        }
    }
    inverse[last] = next_inverse_pivot(self, last, c, 0.0);
}

static PhdaeStatus factor(LinearSolver *solver, double alpha, const double *x, PhdaeMessage *message)
{
    Condensed *self = (Condensed *)solver;
    self->alpha = alpha;
    self->maxwell = 1.0 / (alpha + self->chain.k_m / self->chain.eta);
    self->uniform = !x;
    if (self->uniform) {
        self->uniform_coupling = 1.0 / alpha + self->chain.k_m * self->maxwell;
        find_uniform_pivots(self);
        return PHDAE_OK; /* positive definite */
    }
    linearise_links(self, x);
    find_pivots(self);
    if (!vector_is_finite(self->chain.masses, self->inverse_pivot))
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    return PHDAE_OK;
}

KERNEL Lanes link_values(const double *values, int i, bool uniform, double uniform_value)
{
    return uniform ? lanes_all(uniform_value) : lanes_load(values + i, LANES);
}

/* Condenses the right-hand side and eliminates from left to right, into the run of p. */
KERNEL void eliminate(const Condensed *s, bool uniform, double *b)
{
    const ChainConstants *c = &s->chain;
    const double fluidity = 1.0 / c->eta;
    const double inverse_alpha = 1.0 / s->alpha;
    Recurrence recurrence = {0};
    Lanes on_right_before = {0};
    Lanes multiplier_before = {0};
    FOR_CHAIN_BLOCKS(*c, i, masses, count, {
        const Lanes b_z = lanes_load(b + c->z + i, count);
        const Lanes on_left =
            link_values(s->tension_by_b, i, uniform, inverse_alpha) * lanes_load(b + c->r + i, count) +
            c->k_m * s->maxwell * (lanes_load(b + c->r_m + i, count) + fluidity * b_z);
        const Lanes on_right = on_left - b_z;
        const Lanes multiplier =
            link_values(s->coupling, i, uniform, s->uniform_coupling) * lanes_load(s->inverse_pivot + i, LANES);
        const Lanes load = lanes_load(b + i, masses) + on_left - lanes_preceding(on_right_before, on_right);
        lanes_store(b + i, masses,
                    recurrence_advance(&recurrence, load, lanes_preceding(multiplier_before, multiplier), false));
        on_right_before = on_right;
        multiplier_before = multiplier;
    });
}

KERNEL void substitute_block(const Condensed *s, bool uniform, Recurrence *recurrence, int i, int masses, int count,
                             double *b)
{
    const ChainConstants *c = &s->chain;
    const double fluidity = 1.0 / c->eta;
    const double inverse_alpha = 1.0 / s->alpha;
    const Lanes inverse_pivot = lanes_load(s->inverse_pivot + i, LANES);
    const Lanes multiplier = link_values(s->coupling, i, uniform, s->uniform_coupling) * inverse_pivot;
    const Lanes v_after = recurrence->y;
    const Lanes v = recurrence_advance(recurrence, inverse_pivot * lanes_load(b + i, masses), multiplier, true);
    const Lanes v_right = lanes_window(v, v_after, 1);
    const Lanes w = v_right - v;
    const Lanes b_z = lanes_load(b + c->z + i, count);
    const Lanes stretch = lanes_load(b + c->r_m + i, count) + w;
    lanes_store(b + i, masses, v * lanes_alternate(1.0, c->m_light));
    lanes_store(b + c->r + i, count,
                link_values(s->r_by_b, i, uniform, inverse_alpha) * lanes_load(b + c->r + i, count) +
                    link_values(s->r_by_w, i, uniform, inverse_alpha) * w);
    lanes_store(b + c->r_m + i, count, s->maxwell * (stretch + fluidity * b_z));
    lanes_store(b + c->z + i, count, v_right + s->maxwell * fluidity * (s->alpha * b_z - c->k_m * stretch));
}

/* Finds the velocities from right to left, and each link's own variables from them. */
KERNEL void substitute(const Condensed *s, bool uniform, double *b)
{
    const int last = (s->chain.masses - 1) / LANES * LANES;
    Recurrence recurrence = {0};
    substitute_block(s, uniform, &recurrence, last, s->chain.masses - last, s->chain.masses - last - 1, b);
    for (int i = last - LANES; i >= 0; i -= LANES)
        substitute_block(s, uniform, &recurrence, i, LANES, LANES, b);
}

static void solve(LinearSolver *solver, double *b)
{
    const Condensed s = *(const Condensed *)solver;
    if (s.uniform) {
        eliminate(&s, true, b);
        substitute(&s, true, b);
    } else {
        eliminate(&s, false, b);
        substitute(&s, false, b);
    }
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
    self->base = (LinearSolver){factor, solve, destroy};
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
