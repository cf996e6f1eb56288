/* Which of a model's matrices a .mat file holds, and whether the file is whole. libmatio cannot say: it answers alike
 * for a variable that is absent and one that is damaged, which would turn a truncated E into the identity. */
#ifndef MODELS_FILES_MAT_SURVEY_H
#define MODELS_FILES_MAT_SURVEY_H

#include "models/files/matrix_set.h"

#include <stdbool.h>

PhdaeStatus mat_survey(const char *path, bool present[MATRIX_COUNT], PhdaeMessage *message);

#endif
