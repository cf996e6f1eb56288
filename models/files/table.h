/* A text table, and the columns that are read from it. */
#ifndef MODELS_FILES_TABLE_H
#define MODELS_FILES_TABLE_H

#include "models/files/header.h"
#include "models/files/numeral.h"

/* The caller sets the members down to `shape`, and zeroes the rest. */
typedef struct Table {
    TextFile text;
    PhdaeMessage *note;
    bool timed;         /* it wants t, u1, u2, ... and not x1, x2, ... */
    size_t wanted;      /* the count of numbers to take from each row */
    PhdaeMessage shape; /* says what is wanted, to end a sentence */
    Layout layout;
    bool counts_rows; /* the first column holds 0, 1, 2, ... or 1, 2, 3, ... */
    bool has_time;    /* the header that named the wanted columns names a time */
    size_t *sources;  /* the column of each wanted number */
    Span *cells;      /* of one row, or of one line of the header */
    NumeralWidths widths;
} Table;

/* Finds the layout; `column_length` is that of layout_detect. Call table_free whatever happens. */
PhdaeStatus table_open(Table *table, size_t column_length, PhdaeMessage *message);
void table_free(Table *table);

/* Finds the wanted columns by their usual names in the header. */
bool table_find_names(Table *table);
/* Finds them by `list`, the user's names or numbers with commas between them. */
PhdaeStatus table_find_listed(Table *table, const char *list, PhdaeMessage *message);
/* Takes them in order, after a column that only counts the rows. Refuses a header that says otherwise. */
PhdaeStatus table_find_in_order(Table *table, PhdaeMessage *message);
/* Notes each column that is left out. */
PhdaeStatus table_note_unused(Table *table, PhdaeMessage *message);

/* Leaves the row's text in `cells`. */
PhdaeStatus table_read_row(Table *table, Span row, double *values, PhdaeMessage *message);

#endif
