/* phdae: integrators for port-Hamiltonian DAEs  E dx/dt = f(t, x, u).
 *
 * The library never prints, exits or keeps global state. Threads may work on separate objects at the same time.
 * A struct that starts with `size` may gain members at its end: set `size` to its sizeof and zero what you leave out.
 */
#ifndef PHDAE_PHDAE_H
#define PHDAE_PHDAE_H

#include "phdae/check.h"
#include "phdae/evaluate.h"
#include "phdae/input.h"
#include "phdae/integrate.h"
#include "phdae/method.h"
#include "phdae/model.h"
#include "phdae/status.h"

#endif
