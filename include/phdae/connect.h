/* Models joined at their ports. With the parts' inputs stacked in u and their outputs in y,
 *
 *     u = Ky + Gv + C lambda,    0 = C^T y.
 *
 * v is the input of the whole, and G^T y its output. H is the sum of the parts', and so is the dissipation, plus
 * -y^T Ky. The state is the parts' states in order, then lambda, then any outputs that need a variable of their own. */
#ifndef PHDAE_CONNECT_H
#define PHDAE_CONNECT_H

#include "phdae/model.h"
#include "phdae/status.h"

#include <stddef.h>

/* Each matrix has a row for each port of each part. An empty one is zero. */
typedef struct PhdaeConnection {
    size_t size;
    PhdaeModel *const *parts; /* each gives H, its outputs and its dissipation; one may be listed many times */
    size_t part_count;
    int ports;     /* of the whole: the columns of G */
    int ties;      /* the columns of C */
    PhdaeMatrix K; /* square, with a negative semidefinite symmetric part */
    PhdaeMatrix G, C;
    const double *x0; /* the default start, as the parts' states alone; NULL: their own defaults */
} PhdaeConnection;

/* Copies the matrices and shares the parts: destroy each model once, in any order. Models that share a part which is
 * given by functions serve one thread at a time. It calls those functions at trial points, to learn what the ports
 * depend on. */
PHDAE_API PhdaeStatus phdae_model_connect(const PhdaeConnection *connection, PhdaeModel **model, PhdaeMessage *message);

#endif
