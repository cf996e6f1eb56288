#ifndef MODELS_COLOURING_H
#define MODELS_COLOURING_H

#include "base/sparse.h"

/* Groups the non-empty columns of a pattern so that no two in a group share a row: one evaluation then gives the
 * differences for a whole group. Column c of `groups` lists, as its rows, the columns that have colour c. */
PhdaeStatus colour_columns(const Sparse *pattern, Sparse *groups, PhdaeMessage *message);

#endif
