/* A model made of others. If all its members are linear, it is a split model without g. */
#ifndef MODELS_CONNECT_CONNECTED_H
#define MODELS_CONNECT_CONNECTED_H

#include "models/connect/closure.h"

typedef struct ConnectedModel {
    PhdaeModel base;
    Ensemble ensemble;
    Stack stack;
    Closure closure;
    Sparse resistance; /* -(K + K^T) / 2 of the ensemble */
    struct {
        SparseProduct A, B, C, Q, R, K, resistance;
    } products;     /* the first five of the linear members, and K of the closure */
    bool follows_u; /* an output or the dissipation may depend on the members' inputs */
    int *slot;      /* the place in the pencil of each entry of the closure's Jacobian */
    double *u;      /* of all members, as are the next three */
    double *y;
    double *open_u;   /* before the closure's K adds to it */
    double *passed_y; /* from which u came */
    double *effort;
    double *work; /* for each variable and port */
} ConnectedModel;

/* Whether it is a connected model whose Jacobian has terms from differences, even if its parts supply theirs. */
bool connected_has_differenced_ports(const PhdaeModel *model);

/* The kernels. */
void connected_residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result);
int connected_jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values);
PhdaeEnergy connected_energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y);

#endif
