/* The FPU-beta/Maxwell chain: N masses, and N - 1 links that each hold a spring, a damper and a Maxwell branch.
 * Link i joins mass i, on its left, to mass i + 1. The state is four runs: p, r, r_M and z. */
#ifndef MODELS_CHAIN_CHAIN_H
#define MODELS_CHAIN_CHAIN_H

#include "base/arsinh.h"
#include "models/model.h"

enum { CHAIN_WAVELENGTH = 16, CHAIN_LINK_ENTRIES = 9 };

/* Kernels copy this, so that the compiler need not reload it after each store. */
typedef struct ChainConstants {
    int masses;
    int r, r_m, z; /* where each run starts */
    double beta, beta_j, beta_r, k_m, eta, m_light;
    double root_beta_j;
    double inverse_root_beta_j;
    double inverse_light;
    double forcing[CHAIN_WAVELENGTH]; /* one period of B */
} ChainConstants;

typedef struct Chain {
    PhdaeModel base;
    ChainConstants constants;
    int *slot; /* for each link, the places in the pencil of Dg's block on (p left, p right, r), row by row */
} Chain;

extern const ModelKernels chain_kernels;
LinearSolverFactory chain_condensed_create;

/* Runs the statement for each block, which starts at mass `i` and has `masses` masses and the `links` links to their
 * right. Only the last block is short, and its missing links read as zero, so they exert no force. */
#define FOR_CHAIN_BLOCKS(chain, i, masses_, links, ...)                                                                \
    do {                                                                                                               \
        int i = 0;                                                                                                     \
        for (; (i) + LANES < (chain).masses; (i) += LANES) {                                                           \
            const int masses_ = LANES;                                                                                 \
            const int links = LANES;                                                                                   \
            (void)(masses_);                                                                                           \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        const int masses_ = (chain).masses - (i);                                                                      \
        const int links = (masses_)-1;                                                                                 \
        __VA_ARGS__;                                                                                                   \
    } while (0)

/* What the nonlinear parts of a block of links depend on. */
typedef struct Links {
    Lanes v_left, v_right;
    Lanes w; /* the rate of extension */
    Lanes r;
    Lanes gamma; /* sqrt(1 + beta_J r^2) */
    Lanes delta; /* the extension */
} Links;

KERNEL Links chain_links(const ChainConstants *c, const double *x, int i, int count)
{
    Links links;
    links.v_left = lanes_load(x + i, count) * lanes_alternate(1.0, c->inverse_light);
    links.v_right = lanes_load(x + i + 1, count) * lanes_alternate(c->inverse_light, 1.0);
    links.w = links.v_right - links.v_left;
    links.r = lanes_load(x + c->r + i, count);
    const Lanes s = c->root_beta_j * links.r;
    links.gamma = lanes_sqrt(1.0 + s * s);
    links.delta = c->beta_j > 0.0 ? lanes_arsinh(s, links.gamma) * c->inverse_root_beta_j : links.r;
    return links;
}

/* The derivatives of a link's tension, and of dr/dt = gamma w. */
typedef struct LinkSlopes {
    Lanes tension_by_r, tension_by_w, rate_by_r;
} LinkSlopes;

KERNEL LinkSlopes chain_slopes(const ChainConstants *c, Links links)
{
    const Lanes inverse_gamma = 1.0 / links.gamma;
    return (LinkSlopes){.tension_by_r = (1.0 + 3.0 * c->beta * links.delta * links.delta) * inverse_gamma,
                        .tension_by_w = 3.0 * c->beta_r * links.w * links.w,
                        .rate_by_r = c->beta_j * links.r * inverse_gamma * links.w};
}

#endif
