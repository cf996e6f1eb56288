/* A strict reader of real Matrix Market files. */
#ifndef MODELS_FILES_MATRIX_MARKET_H
#define MODELS_FILES_MATRIX_MARKET_H

#include "base/sparse.h"
#include "models/files/text.h"

/* True if a banner stands among the comments at the top. */
bool matrix_market_has_banner(TextFile text);

/* Frees `text` as soon as it has been read, to lower the peak of memory. Zeros are dropped. */
PhdaeStatus matrix_market_parse(TextFile *text, Sparse *matrix, PhdaeMessage *note, PhdaeMessage *message);

#endif
