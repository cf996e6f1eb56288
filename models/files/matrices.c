/* Linear models from the matrices in a folder or a .mat file. */
#include "models/files/files.h"
#include "models/files/folder.h"
#include "models/files/mat.h"
#include "models/files/text.h"
#include "models/model.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct MatrixSet {
    const char *path;
    enum { STORE_FOLDER, STORE_MAT5, STORE_MAT73 } store;
    Contents contents;
    NamedMatrix part[MATRIX_COUNT];
} MatrixSet;

static PhdaeStatus list_mat(FILE *file, MatrixSet *set, PhdaeMessage *message)
{
    unsigned char header[MAT_HEADER_BYTES];
    const unsigned char *version = header + sizeof header - 4;
    if (fread(header, 1, sizeof header, file) == sizeof header) {
        set->store = STORE_MAT5;
        if (memcmp(version, "\0\1IM", 4) == 0 || memcmp(version, "\1\0MI", 4) == 0)
            return mat5_list(file, version[2] == 'M', &set->contents, message);
        set->store = STORE_MAT73;
        if (memcmp(version, "\0\2IM", 4) == 0 || memcmp(version, "\2\0MI", 4) == 0)
            return mat73_list(set->path, &set->contents, message);
    }
    return FAIL(message, PHDAE_BAD_INPUT, "this is not a MAT-file of version 5 to 7.3; write it with save -v7");
}

static PhdaeStatus list(MatrixSet *set, PhdaeMessage *message)
{
    struct stat about;
    const bool folder = stat(set->path, &about) == 0 && S_ISDIR(about.st_mode);
    set->contents.suffix = folder ? ".mtx" : "";
    if (folder)
        return folder_list(set->path, &set->contents, message);
    FILE *file = fopen(set->path, "rbe");
    if (!file)
        return file_error(set->path, errno, message);
    const PhdaeStatus status = list_mat(file, set, message);
    (void)fclose(file);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", set->path);
    return status;
}

static PhdaeStatus read_part(const MatrixSet *set, const Holding *item, Sparse *matrix, PhdaeMessage *note,
                             PhdaeMessage *message)
{
    if (set->store == STORE_FOLDER)
        return folder_read(set->path, item->name, matrix, note, message);
    const PhdaeStatus status = item->fault                ? FAIL(message, PHDAE_BAD_INPUT, "%s", item->fault)
                               : set->store == STORE_MAT5 ? mat5_read(set->path, item->name, matrix, message)
                                                          : mat73_read(set->path, item->name, matrix, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s, variable %s: ", set->path, item->name);
    return status;
}

static bool are_equal(const Sparse *left, const Sparse *right)
{
    if (left->rows != right->rows || left->columns != right->columns ||
        memcmp(left->start, right->start, ((size_t)left->columns + 1) * sizeof *left->start) != 0)
        return false;
    for (int k = 0; k < sparse_count(left); k++)
        if (left->row[k] != right->row[k] || left->value[k] != right->value[k])
            return false;
    return true;
}

static PhdaeStatus check_members(const MatrixSet *set, PhdaeMessage *message)
{
    const NamedMatrix *B = &set->part[MATRIX_B];
    const NamedMatrix *G = &set->part[MATRIX_G];
    if (!set->part[MATRIX_J].matrix.start)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "%s is missing; a model needs it and %s, and may have %s, %s and %s. A setting (--set) such as "
                    "J=NAME finds one under another name",
                    set->part[MATRIX_J].name, B->name, set->part[MATRIX_E].name, set->part[MATRIX_R].name,
                    set->part[MATRIX_Q].name);
    if (!B->matrix.start && !G->matrix.start)
        return FAIL(message, PHDAE_BAD_INPUT, "the port matrix is missing: there is neither %s nor %s", B->name,
                    G->name);
    if (B->matrix.start && G->matrix.start && !are_equal(&B->matrix, &G->matrix))
        return FAIL(
            message, PHDAE_BAD_INPUT,
            "%s and %s differ, and either could be the port matrix; say which with a setting (--set) such as B=%s",
            B->name, G->name, G->name);
    return PHDAE_OK;
}

static PhdaeStatus name_path(const MatrixSet *set, PhdaeStatus status, PhdaeMessage *message)
{
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", set->path);
    return status;
}

static PhdaeStatus read_members(MatrixSet *set, PhdaeParameters *parameters, PhdaeMessage *note, PhdaeMessage *message)
{
    TRY(name_path(set, contents_choose(&set->contents, parameters, message), message));
    if (set->store == STORE_FOLDER)
        TRY(name_path(set, folder_check_names(&set->contents, message), message));
    for (int k = 0; k < MATRIX_COUNT; k++) {
        NamedMatrix *part = &set->part[k];
        const Holding *item = set->contents.chosen[k];
        if (!item) {
            (void)snprintf(part->name, sizeof part->name, "%c%s", MATRIX_LETTERS[k], set->contents.suffix);
            continue;
        }
        (void)snprintf(part->name, sizeof part->name, "%.63s", item->name);
        TRY(read_part(set, item, &part->matrix, note, message));
    }
    contents_note_unused(&set->contents, set->path, note);
    return name_path(set, check_members(set, message), message);
}

static NamedMatrix take(MatrixSet *set, int which)
{
    const NamedMatrix taken = set->part[which];
    set->part[which].matrix = (Sparse){0};
    return taken;
}

/* Files use these letters for other things too, such as N for a size. Returns the last that is not zero, or '\0'. */
static char feed_through_letter(const MatrixSet *set)
{
    for (int k = MATRIX_N; k >= MATRIX_P; k--)
        if (!set->contents.set[k] && set->part[k].matrix.start && sparse_count(&set->part[k].matrix) > 0)
            return MATRIX_LETTERS[k];
    return '\0';
}

/* Makes the model too, unless `model` is NULL. */
static PhdaeStatus load(const char *path, PhdaeParameters *parameters, LinearParts *parts, PhdaeModel **model,
                        PhdaeMessage *note, PhdaeMessage *message)
{
    *parts = (LinearParts){0};
    MatrixSet set = {.path = path};
    PhdaeStatus status = list(&set, message);
    const bool listed = status == PHDAE_OK;
    if (listed)
        status = read_members(&set, parameters, note, message);
    const char doubtful = feed_through_letter(&set);
    if (status == PHDAE_OK)
        *parts = (LinearParts){.E = take(&set, MATRIX_E),
                               .J = take(&set, MATRIX_J),
                               .R = take(&set, MATRIX_R),
                               .Q = take(&set, MATRIX_Q),
                               .B = take(&set, set.part[MATRIX_B].matrix.start ? MATRIX_B : MATRIX_G),
                               .P = take(&set, MATRIX_P),
                               .S = take(&set, MATRIX_S),
                               .N = take(&set, MATRIX_N)};
    if (status == PHDAE_OK && model)
        status = name_path(&set, linear_model_create(parts, model, message), message);
    if (status != PHDAE_OK && doubtful)
        message_append(message, ". If %c is no feed-through, give the setting (--set) %c=none", doubtful, doubtful);
    if (status != PHDAE_OK && listed)
        contents_list(&set.contents, message);
    for (int k = 0; k < MATRIX_COUNT; k++)
        sparse_free(&set.part[k].matrix);
    free(set.contents.items);
    return status;
}

PhdaeStatus parts_read(const char *path, PhdaeParameters *parameters, LinearParts *parts, PhdaeMessage *note,
                       PhdaeMessage *message)
{
    return load(path, parameters, parts, NULL, note, message);
}

PhdaeStatus model_read(const char *path, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    *model = NULL;
    LinearParts parts;
    PhdaeMessage note = {""};
    TRY(load(path, parameters, &parts, model, &note, message));
    if (note.text[0])
        NOTE(&(*model)->note, "%s", note.text);
    return PHDAE_OK;
}
