/* The entries of a matrix as a reader meets them, and the limits on their number. */
#ifndef MODELS_FILES_ENTRIES_H
#define MODELS_FILES_ENTRIES_H

#include "base/sparse.h"

/* Start from a zeroed struct. */
typedef struct Entries {
    PhdaeEntry *entries;
    size_t count;
    size_t capacity;
} Entries;

/* Refuses sizes beyond the limits or the memory, before anything is allocated for them. */
PhdaeStatus entries_check_size(double rows, double columns, double count, PhdaeMessage *message);
/* Skips a zero. */
PhdaeStatus entries_add(Entries *entries, PhdaeEntry entry, PhdaeMessage *message);
/* Sums repeated entries, and refuses a result that is not finite. */
PhdaeStatus entries_assemble(const Entries *entries, int rows, int columns, Sparse *matrix, PhdaeMessage *message);
void entries_free(Entries *entries);

#endif
