/* What a header says about the meaning of the numbers: their units, and the time between samples. */
#ifndef MODELS_FILES_REMARKS_H
#define MODELS_FILES_REMARKS_H

#include "models/files/table.h"

/* Notes units such as mV, which are not converted. Those of the time too, unless the user has scaled it. */
void remarks_note_units(Table *table, bool time_is_scaled);

/* For a time column that counts the rows. Sets `start` and `step` if the header has them under Start and Increment, and
 * else notes any other sign that the rows are numbered samples. */
void remarks_find_sampling(Table *table, bool time_is_scaled, double *start, double *step);

#endif
