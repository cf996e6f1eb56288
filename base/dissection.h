/* Nested dissection by level sets (George and Liu, 1978). METIS would find smaller separators on irregular meshes, but
 * it reseeds rand() and replaces the handlers of SIGTERM and SIGABRT, which a library must not do. */
#ifndef BASE_DISSECTION_H
#define BASE_DISSECTION_H

#include "base/sparse.h"

/* For a symmetric pattern, writes the stage at which each node is to be eliminated: 0 within the small parts that are
 * left, and the highest in the first separator. Stages are less than the number of nodes. */
PhdaeStatus dissection_find(const Sparse *graph, int *stage, PhdaeMessage *message);

#endif
