/* Seeded random linear models on graphs of several shapes. */
#ifndef TESTS_LINEAR_NETWORKS_H
#define TESTS_LINEAR_NETWORKS_H

#include "models/model.h"
#include "tests/testing.h"

typedef enum GraphShape { LINE, TREE, WHEEL, TANGLE, SQUARE, CUBE, GRAPH_SHAPES } GraphShape;

typedef enum NetworkPhysics {
    DIFFUSION,  /* symmetric; singular without E */
    CONVECTION, /* unsymmetric, and some links work one way only */
    WAVES,      /* a state on each node and each link, skew */
    NETWORK_PHYSICS
} NetworkPhysics;

/* For WAVES. A fluid's nodes store nothing, so they are the multipliers of a model of index two. */
typedef enum NetworkFluid {
    NO_FLUID,
    INVISCID, /* its links are coupled only through the nodes */
    VISCOUS,  /* each link also drags the next two along */
    PADDED    /* the same, with zeros stored on the diagonal */
} NetworkFluid;

typedef struct NetworkSpec {
    GraphShape shape;
    NetworkPhysics physics;
    int side;       /* of a lattice; the other shapes have side^2 nodes */
    double decades; /* rows and columns get units up to this many decades from 1 */
    bool algebraic; /* every third node stores nothing */
    uint64_t seed;
    NetworkFluid fluid;
} NetworkSpec;

typedef struct Network {
    PhdaeModel *model;
    double *weight; /* the inverse of each variable's unit */
} Network;

Network network_create(NetworkSpec spec);
void network_destroy(Network network);

#endif
