/* A model that is stiff for a tenth of its span, so that `auto` must change its method twice. */
#ifndef TESTS_SOLVERS_LATTICE_H
#define TESTS_SOLVERS_LATTICE_H

#include "phdae/phdae.h"

enum { LATTICE_MASSES = 10, LATTICE_STATES = 2 * LATTICE_MASSES, LATTICE_END = 100 };

/* A Toda lattice with the damping 0.1 + 1e5 exp(-((t - 50) / 3)^4), pushed from rest by 0.1 sin t. The states are the
 * positions and then the momenta. */
PhdaeModel *braked_lattice(void);

#endif
