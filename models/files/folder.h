/* The Matrix Market files of a folder. */
#ifndef MODELS_FILES_FOLDER_H
#define MODELS_FILES_FOLDER_H

#include "base/sparse.h"
#include "models/files/contents.h"

bool folder_has_matrices(const char *path);
PhdaeStatus folder_list(const char *path, Contents *contents, PhdaeMessage *message);
/* An absent matrix has a default, so a file that was meant to be read, such as e.mtx, must not be passed over. */
PhdaeStatus folder_check_names(const Contents *contents, PhdaeMessage *message);
PhdaeStatus folder_read(const char *folder, const char *name, Sparse *matrix, PhdaeMessage *note,
                        PhdaeMessage *message);

#endif
