/* Linear models from folders of Matrix Market files. */
#include "models/files/files.h"
#include "models/files/matrix_market.h"
#include "models/files/matrix_set.h"
#include "models/model.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

/* Such as e.mtx, E.MTX, E.mtx.gz or E.txt for E.mtx. */
static bool is_misnamed(const char *name, char letter)
{
    static const char *const endings[] = {"", ".mm", ".txt", ".csv", ".dat", ".mat"};
    const Span ending = {name + 1, name + strlen(name)};
    if (name[0] == letter)
        for (size_t k = 0; k < COUNT_OF(endings); k++)
            if (span_is(ending, endings[k]))
                return true;
    if (name[0] != letter && name[0] != letter - 'A' + 'a')
        return false;
    return span_is(ending, ".mtx") || span_is(ending, ".mtx.gz") || span_is(ending, ".mtx.txt");
}

/* An absent matrix has a default, so a file that was meant to be read must not be passed over. */
static PhdaeStatus find_file(DIR *folder, const char *path, const char *name, bool *found, PhdaeMessage *message)
{
    char misnamed[NAME_MAX + 1] = "";
    rewinddir(folder);
    *found = false;
    for (const struct dirent *entry = NULL; !*found && (entry = readdir(folder)) != NULL;) {
        *found = strcmp(entry->d_name, name) == 0;
        if (is_misnamed(entry->d_name, name[0]))
            (void)snprintf(misnamed, sizeof misnamed, "%s", entry->d_name);
    }
    if (!*found && misnamed[0])
        return FAIL(message, PHDAE_BAD_INPUT,
                    "%s: there is %s but no %s; save the matrix under that name in Matrix Market form, or move the "
                    "file away",
                    path, misnamed, name);
    return PHDAE_OK;
}

static PhdaeStatus read_file(const char *folder, NamedMatrix *part, PhdaeMessage *note, PhdaeMessage *message)
{
    char path[PATH_MAX];
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(path, sizeof path, "%s%s%s", folder, slash, part->name) >= (int)sizeof path)
        return file_error(folder, ENAMETOOLONG, message);
    Text text;
    PhdaeStatus status = text_read(path, &text, message);
    if (status == PHDAE_OK && text.size > 0 && is_digit(text.bytes[text.size - 1]))
        message_set(note, "%s has no line end after its last number; make sure that it is not truncated", part->name);
    if (status == PHDAE_OK)
        status = matrix_market_parse(&text, &part->matrix, message);
    text_free(&text);
    return status;
}

static PhdaeStatus read_parts(const char *path, LinearParts *parts, PhdaeMessage *note, PhdaeMessage *message)
{
    *parts = (LinearParts){0};
    DIR *folder = opendir(path);
    if (!folder)
        return file_error(path, errno, message);
    MatrixSet set = matrix_set_empty(".mtx");
    PhdaeStatus status = PHDAE_OK;
    for (int k = 0; k < MATRIX_COUNT && status == PHDAE_OK; k++) {
        bool found = false;
        status = find_file(folder, path, set.part[k].name, &found, message);
        if (found)
            status = read_file(path, &set.part[k], note, message);
    }
    (void)closedir(folder);
    if (status == PHDAE_OK)
        status = matrix_set_take_parts(&set, path, parts, message);
    matrix_set_free(&set);
    return status;
}

PhdaeStatus parts_read_folder(const char *path, LinearParts *parts, PhdaeMessage *message)
{
    return read_parts(path, parts, NULL, message);
}

PhdaeStatus model_read_folder(const char *path, PhdaeModel **model, PhdaeMessage *message)
{
    *model = NULL;
    LinearParts parts;
    PhdaeMessage note = {""};
    TRY(read_parts(path, &parts, &note, message));
    TRY(parts_make_model(&parts, path, model, message));
    if (note.text[0])
        message_append(&(*model)->note, "%s%s", (*model)->note.text[0] ? "; " : "", note.text);
    return PHDAE_OK;
}
