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
/* As LinearSolver's create_complex. */
PhdaeStatus chain_complex_create(const ChainConstants *chain, ComplexFactors **factors, PhdaeMessage *message);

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
    Lanes delta_size;
} Links;

/* Reads the links block after block. The square root runs two blocks ahead and the division one, since together with
 * the polynomial they are more latency than the processor can hide by itself. */
typedef struct LinkReader {
    const double *x;
    Lanes gamma;
    ReducedArsinh arsinh;
    Lanes next_s;
    Lanes next_gamma;
} LinkReader;

KERNEL void link_reader_advance(LinkReader *reader, const ChainConstants *c, int ahead)
{
    const int left = c->masses - 1 - ahead;
    Lanes r = {0};
    if (left >= LANES)
        r = lanes_load(reader->x + c->r + ahead, LANES);
    else if (left > 0)
        r = lanes_load(reader->x + c->r + ahead, left);
    reader->gamma = reader->next_gamma;
    reader->arsinh = arsinh_reduce(reader->next_s, reader->next_gamma);
    reader->next_s = c->root_beta_j * lanes_abs(r);
    reader->next_gamma = lanes_sqrt(1.0 + reader->next_s * reader->next_s);
}

KERNEL LinkReader link_reader(const ChainConstants *c, const double *x)
{
    LinkReader reader = {.x = x};
    link_reader_advance(&reader, c, 0);
    link_reader_advance(&reader, c, LANES);
    return reader;
}

/* The block at i, which must be the next one. */
KERNEL Links link_reader_take(LinkReader *reader, const ChainConstants *c, int i, int count)
{
    Links links;
    links.v_left = lanes_load(reader->x + i, count) * lanes_alternate(1.0, c->inverse_light);
    links.v_right = lanes_load(reader->x + i + 1, count) * lanes_alternate(c->inverse_light, 1.0);
    links.w = links.v_right - links.v_left;
    links.r = lanes_load(reader->x + c->r + i, count);
    links.gamma = reader->gamma;
    links.delta_size = c->beta_j > 0.0 ? arsinh_finish(reader->arsinh) * c->inverse_root_beta_j : lanes_abs(links.r);
    links.delta = lanes_with_sign(links.delta_size, links.r);
    link_reader_advance(reader, c, i + 2 * LANES);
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
