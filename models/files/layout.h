/* How a table is written: where its numbers start, what separates them, and which decimal mark they use. */
#ifndef MODELS_FILES_LAYOUT_H
#define MODELS_FILES_LAYOUT_H

#include "models/files/text.h"

typedef struct Layout {
    TextFile top; /* before the first line */
    char separator;
    char mark;
    size_t rows;
    size_t columns; /* in the first row of numbers */
    size_t first_line;
    Span first_row;
    Span header; /* the last row above the numbers; empty if there is none */
    size_t header_line;
} Layout;

/* Leaves `text` before the first row of numbers. Refuses what can be read in two ways. `column_length` is the count of
 * numbers that a single column would have, or 0 if the table cannot be one: it tells 1,5 from two cells. */
PhdaeStatus layout_detect(TextFile *text, size_t column_length, Layout *layout, PhdaeMessage *message);

#endif
