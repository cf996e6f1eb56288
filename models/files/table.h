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
    bool counts_rows;  /* the first column holds 0, 1, 2, ... or 1, 2, 3, ... */
    bool all_numbers;  /* the row that gave the count of columns has no text */
    bool has_time;     /* the header that named the wanted columns names a time */
    bool chosen;       /* the wanted columns were listed or named, so the others do not matter */
    size_t names_line; /* of a header whose digits were listed as names, or 0 */
    size_t *sources;   /* the column of each wanted number */
    Span *cells;       /* of one row, or of one line of the header */
    NumeralWidths widths;
} Table;

/* For a table whose layout has been found. Call table_free whatever happens. */
PhdaeStatus table_prepare(Table *table, PhdaeMessage *message);
void table_free(Table *table);

/* Finds the wanted columns by their usual names in the header. */
bool table_find_names(Table *table);
/* Takes them in order, after a column that only counts the rows. Refuses a header that says otherwise. */
PhdaeStatus table_find_in_order(Table *table, PhdaeMessage *message);
/* Notes each column that is left out. */
PhdaeStatus table_note_unused(Table *table, PhdaeMessage *message);

/* Leaves in `cells` the first line of names: a later one holds units. False if there is none. */
bool table_load_names(Table *table);
/* Appends `lead`, and the name or else the number of each column that `skip`, which may be NULL, does not mark. */
void table_append_columns(Table *table, const char *lead, const bool *skip, PhdaeMessage *message);

/* Leaves the row's text in `cells`. */
PhdaeStatus table_read_row(Table *table, Span row, double *values, PhdaeMessage *message);

#endif
