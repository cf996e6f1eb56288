#include "models/files/folder.h"

#include "models/files/matrix_market.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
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

static int may_be_matrix(const struct dirent *entry)
{
    const char *name = entry->d_name;
    for (const char *dot = strchr(name, '.'); dot && dot > name; dot = strchr(dot + 1, '.'))
        if (span_starts_with((Span){dot, name + strlen(name)}, ".mtx"))
            return true;
    return strchr(MATRIX_LETTERS, name[0]) && is_misnamed(name, name[0]);
}

PhdaeStatus folder_list(const char *path, Contents *contents, PhdaeMessage *message)
{
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, may_be_matrix, alphasort);
    if (count < 0)
        return file_error(path, errno, message);
    PhdaeStatus status = PHDAE_OK;
    for (int k = 0; k < count; k++) {
        Holding item = {0};
        (void)snprintf(item.name, sizeof item.name, "%s", entries[k]->d_name);
        if (status == PHDAE_OK)
            status = contents_add(contents, &item, message);
        free(entries[k]);
    }
    free((void *)entries);
    return status;
}

bool folder_has_matrices(const char *path)
{
    Contents contents = {0};
    const bool has = folder_list(path, &contents, NULL) == PHDAE_OK && contents.count > 0;
    free(contents.items);
    return has;
}

PhdaeStatus folder_check_names(const Contents *contents, PhdaeMessage *message)
{
    for (int k = 0; k < MATRIX_COUNT; k++) {
        const char letter = MATRIX_LETTERS[k];
        for (size_t i = 0; i < contents->count && !contents->chosen[k] && !contents->set[k]; i++) {
            const Holding *item = &contents->items[i];
            const bool own_name = item->name[0] == letter && strcmp(item->name + 1, contents->suffix) == 0;
            if (!item->used && !own_name && is_misnamed(item->name, letter))
                return FAIL(message, PHDAE_BAD_INPUT,
                            "there is %s but no %c.mtx; save the matrix under that name in Matrix Market form, or "
                            "move the file away",
                            item->name, letter);
        }
    }
    return PHDAE_OK;
}

PhdaeStatus folder_read(const char *folder, const char *name, Sparse *matrix, PhdaeMessage *note, PhdaeMessage *message)
{
    char path[PATH_MAX];
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(path, sizeof path, "%s%s%s", folder, slash, name) >= (int)sizeof path)
        return file_error(folder, ENAMETOOLONG, message);
    TextFile text;
    PhdaeStatus status = text_read(path, &text, message);
    if (status == PHDAE_OK && text.size > 0 && is_digit(text.bytes[text.size - 1]))
        NOTE(note, "%s has no line end after its last number; make sure that it is not truncated", name);
    if (status == PHDAE_OK)
        status = matrix_market_parse(&text, matrix, note, message);
    text_free(&text);
    return status;
}
