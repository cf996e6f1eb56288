/* The rows of a text table, and the cells of a row. */
#ifndef MODELS_FILES_CELLS_H
#define MODELS_FILES_CELLS_H

#include "models/files/text.h"

/* Empty if the whole line is a comment. */
Span cells_without_comment(Span line);

/* The next line that holds more than separators and a comment, without the comment. False at the end of the file. */
bool cells_next_row(TextFile *text, Span *row);

typedef struct Cells {
    Span rest;
    char separator; /* ' ' stands for any run of spaces and tabs */
} Cells;

/* Empty cells at the end of the row, which spreadsheets add, do not count. */
Cells cells_of(Span row, char separator);
/* The next cell, trimmed and unquoted. False after the last. */
bool cells_next(Cells *cells, Span *cell);
size_t cells_count(Span row, char separator);

/* The separator that a row of numbers uses; 0 if it has one cell. An unquoted comma counts only if nothing else
 * separates, since it may be a decimal mark. */
char cells_separator(Span row);

/* True if the row holds numbers, and nothing else but NaN and the like, whatever its separator and decimal mark. */
bool cells_are_numbers(Span row);

#endif
