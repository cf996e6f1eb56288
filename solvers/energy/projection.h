/* Moves a state along a line until H has changed by a given amount. Ranocha, Loczi and Ketcheson (2020) analyse such
 * corrections. */
#ifndef SOLVERS_ENERGY_PROJECTION_H
#define SOLVERS_ENERGY_PROJECTION_H

#include "solvers/energy/audit.h"

typedef struct Projection {
    EnergyAudit *audit;
    bool along_state;    /* and not along the gradient */
    double curvature;    /* of H along the line, as last seen */
    int unchecked_moves; /* that may still be made on the strength of it */
} Projection;

typedef struct EnergyTarget {
    double t;
    double stored; /* H at the state, */
    const double *gradient;
    double excess;    /* and by how much it is to fall, */
    double precision; /* to within this */
    double bound;     /* on the move, in the norm of the scales' weights */
} EnergyTarget;

/* False if no move within the bound does it; x then stays. */
bool projection_move(Projection *projection, const EnergyTarget *target, double *x);

#endif
