/* Numbers as files spell them. */
#ifndef MODELS_FILES_NUMERAL_H
#define MODELS_FILES_NUMERAL_H

#include "models/files/text.h"

/* True if all of `span` is a finite number with `mark` as its decimal mark. The exponent may be Fortran's D. */
bool numeral_parse(Span span, char mark, double *value);

/* True for what programs write in place of a number: NaN, Inf, NA, #DIV/0! and the like. */
bool numeral_is_placeholder(Span span);

/* Why numeral_parse refused `span`: the rest of a sentence that starts with it. */
const char *numeral_fault(Span span);

/* A file that is cut inside its last number still parses. That shows only if the numbers before it all have the same
 * count of characters after the decimal mark, and the last one has fewer. Start from a zeroed struct. */
typedef struct NumeralWidths {
    size_t count;
    size_t width;
    bool varied;
} NumeralWidths;

/* Call it for each number of the last column in turn. */
PhdaeStatus numeral_check_complete(NumeralWidths *widths, Span span, const TextFile *text, PhdaeMessage *message);

#endif
