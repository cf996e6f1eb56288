/* The members of a connected model, and the wiring of all their ports. A part that is itself connected is taken apart
 * into its members, so that a model costs the same however deeply its connections are nested. */
#ifndef MODELS_CONNECT_ENSEMBLE_H
#define MODELS_CONNECT_ENSEMBLE_H

#include "models/connect/wiring.h"
#include "models/model.h"

/* A model, and where its states and ports start among those of the whole. */
typedef struct EnsembleMember {
    PhdaeModel *model;
    int state;
    int port;
} EnsembleMember;

typedef struct Ensemble {
    EnsembleMember *members; /* it holds their models */
    int count;
    int n;         /* the variables of the whole */
    int ports;     /* of all the members */
    Wiring wiring; /* C has a column for each variable of the parts and each tie, and is zero but at a lambda */
    int *variable; /* that stands for each output, or -1 */
} Ensemble;

/* For a zeroed ensemble, which the caller frees even after a failure. `inner` has each part's own ensemble, or NULL. */
PhdaeStatus ensemble_create(const PhdaeConnection *connection, const Ensemble **inner, Ensemble *ensemble,
                            PhdaeMessage *message);
void ensemble_free(Ensemble *ensemble);

/* A block is filled in by a product of columns and rows with these many entries. Beyond this it is better kept apart.
 */
static inline bool ensemble_fills_in(double column, double row)
{
    return column * row > 4096.0 + 8.0 * (column + row);
}

#endif
