/* A user's connection, checked. A refusal names the part. */
#ifndef MODELS_CONNECT_WIRING_H
#define MODELS_CONNECT_WIRING_H

#include "base/sparse.h"
#include "phdae/connect.h"

/* u = Ky + Gv + C lambda,  0 = C^T y */
typedef struct Wiring {
    Sparse K, G, C;
} Wiring;

/* For a zeroed wiring, which the caller frees even after a failure. */
PhdaeStatus wiring_import(const PhdaeConnection *connection, Wiring *wiring, PhdaeMessage *message);
/* -(K + K^T) / 2, with its zeros left in. */
PhdaeStatus wiring_resistance(const Sparse *K, Sparse *resistance, PhdaeMessage *message);
void wiring_free(Wiring *wiring);

#endif
