/* A table of which only some columns are read: the user's list of them, and what the others may hold. */
#ifndef MODELS_FILES_CHOICE_H
#define MODELS_FILES_CHOICE_H

#include "models/files/table.h"

/* Opens the table, and finds the wanted columns by `list`, the user's names or numbers with commas between them. If
 * that is NULL, it finds them by their usual names, or else in order. Call table_free whatever happens. */
PhdaeStatus choice_open(Table *table, const char *list, PhdaeMessage *message);

#endif
