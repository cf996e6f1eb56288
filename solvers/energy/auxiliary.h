/* The paper's auxiliary energy r, and the relaxation that pulls a state towards it. */
#ifndef SOLVERS_ENERGY_AUXILIARY_H
#define SOLVERS_ENERGY_AUXILIARY_H

#include "solvers/energy/audit.h"

typedef struct Auxiliary {
    EnergyAudit *audit;
    double given_shift; /* C0, or 0 if it is to follow the energy in play */
    bool published;
    bool adaptive;
    bool solves_constraint; /* after a relaxation */

    /* NaN until it is opened. */
    double c0;
    double r;
    double port_work; /* of the last step, */
    double loss;      /* and what it was taken to dissipate */
    double stored;

    double *y; /* at the last step's end */
    double first_energy;
    double energy_range; /* the furthest that H has been from that */
    double largest_flow; /* of energy, through the ports or lost, in one step */
    bool warned;
} Auxiliary;

/* At the start of a segment, where H is `stored` and the system's y the output. r follows any change of H. */
PhdaeStatus auxiliary_open(Auxiliary *auxiliary, double stored, PhdaeMessage *message);
/* Updates r after a step that has done the given work, and ended with H at `stored`. */
void auxiliary_follow(Auxiliary *auxiliary, double stored, double work, double loss);
/* Relaxes x, the end of a step of the given order, and updates r. PHDAE_FAILED: a fixed step has gone unstable. */
PhdaeStatus auxiliary_relax(Auxiliary *auxiliary, Step step, int order, double *x, PhdaeMessage *message);

#endif
