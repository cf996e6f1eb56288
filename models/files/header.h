/* What a table's header says about the order of its columns. */
#ifndef MODELS_FILES_HEADER_H
#define MODELS_FILES_HEADER_H

#include "models/files/layout.h"

typedef enum HeaderNames { HEADER_INPUT /* t, u1 .. um */, HEADER_STATE /* x1 .. xn */ } HeaderNames;

/* Writes where each of the `columns` columns belongs: by name if the header has exactly these names, else by position.
 * Refuses a header that has only some of them, and those out of order. */
PhdaeStatus header_places(const Text *text, const Layout *layout, HeaderNames names, size_t columns, size_t *places,
                          PhdaeMessage *message);

#endif
