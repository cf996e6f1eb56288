#include "models/files/contents.h"

#include "models/files/text.h"
#include "models/parameters.h"

#include <stdlib.h>
#include <string.h>

PhdaeStatus contents_add(Contents *contents, const Holding *item, PhdaeMessage *message)
{
    if ((contents->count & (contents->count - 1)) == 0) { /* the room doubles at each power of two */
        Holding *grown = realloc(contents->items, (2 * contents->count + 1) * sizeof *grown);
        if (!grown)
            return OUT_OF_MEMORY(message);
        contents->items = grown;
    }
    contents->items[contents->count++] = *item;
    return PHDAE_OK;
}

/* `scope` is the struct to look in, such as "sys.", or is empty. */
static PhdaeStatus find(Contents *contents, Span scope, const char *name, Holding **found, PhdaeMessage *message)
{
    const size_t length = span_length(scope);
    for (size_t k = 0; k < contents->count; k++) {
        Holding *item = &contents->items[k];
        if (strncmp(item->name, scope.start, length) != 0 || strncmp(item->name + length, name, strlen(name)) != 0)
            continue;
        const char *rest = item->name + length + strlen(name);
        if (strcmp(rest, contents->suffix) != 0 && (*rest || !strchr(name, '.'))) /* a file may be named in full */
            continue;
        if (*found)
            return FAIL(message, PHDAE_BAD_INPUT, "%s appears twice", item->name);
        *found = item;
    }
    return PHDAE_OK;
}

static PhdaeStatus choose(Contents *contents, int part, Span scope, const char *setting, PhdaeMessage *message)
{
    const char letter[] = {MATRIX_LETTERS[part], '\0'};
    Holding *item = NULL;
    if (setting)
        TRY(find(contents, (Span){scope.start, scope.start}, setting, &item, message));
    if (!item)
        TRY(find(contents, scope, setting ? setting : letter, &item, message));
    if (!item && setting && strcmp(setting, "none") != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "the setting %s=%s names nothing that is there", letter, setting);
    /* After the setting R=S, S is no feed-through. */
    if (!item || (item->used && !setting && part >= MATRIX_G))
        return PHDAE_OK;
    item->used = true;
    contents->chosen[part] = item;
    return PHDAE_OK;
}

static Span scope_of(const Holding *item)
{
    const char *dot = strrchr(item->name, '.');
    return (Span){item->name, dot ? dot + 1 : item->name};
}

/* Where J is no variable of its own, the one struct that has a J holds the model. */
static PhdaeStatus choose_field_J(Contents *contents, PhdaeMessage *message)
{
    for (size_t k = 0; k < contents->count; k++) {
        Holding *item = &contents->items[k];
        if (strcmp(scope_of(item).end, "J") != 0)
            continue;
        if (contents->chosen[MATRIX_J])
            return FAIL(message, PHDAE_BAD_INPUT,
                        "there are several models; choose one with a setting (--set) such as J=%s", item->name);
        item->used = true;
        contents->chosen[MATRIX_J] = item;
    }
    return PHDAE_OK;
}

PhdaeStatus contents_choose(Contents *contents, PhdaeParameters *parameters, PhdaeMessage *message)
{
    const char *settings[MATRIX_COUNT];
    for (int k = 0; k < MATRIX_COUNT; k++) {
        settings[k] = parameter_text(parameters, (const char[]){MATRIX_LETTERS[k], '\0'});
        contents->set[k] = settings[k] != NULL;
    }
    if (parameters)
        TRY(parameters_verify(parameters, message));
    Span scope = {contents->suffix, contents->suffix};
    TRY(choose(contents, MATRIX_J, scope, settings[MATRIX_J], message));
    const bool has_structs = !contents->suffix[0];
    if (has_structs && !contents->chosen[MATRIX_J] && !settings[MATRIX_J])
        TRY(choose_field_J(contents, message));
    if (has_structs && contents->chosen[MATRIX_J])
        scope = scope_of(contents->chosen[MATRIX_J]);
    for (int k = 0; k < MATRIX_COUNT; k++) {
        /* B and G are two names for one matrix, so a setting for either settles both. */
        const int twin = k == MATRIX_B || k == MATRIX_G ? MATRIX_B + MATRIX_G - k : k;
        const bool settled = !settings[k] && settings[twin] && strcmp(settings[twin], "none") != 0;
        if (k != MATRIX_J && !settled)
            TRY(choose(contents, k, scope, settings[k], message));
    }
    return PHDAE_OK;
}

static void append_names(const Contents *contents, bool used_too, PhdaeMessage *message)
{
    const size_t most = 24;
    size_t count = 0;
    for (size_t k = 0; k < contents->count; k++)
        if ((used_too || !contents->items[k].used) && ++count <= most)
            message_append(message, "%s%s%s", count > 1 ? ", " : "", contents->items[k].name, contents->items[k].shape);
    if (count > most)
        message_append(message, " and %zu more", count - most);
}

void contents_list(const Contents *contents, PhdaeMessage *message)
{
    message_append(message, ". The %s holds %s", contents->suffix[0] ? "folder" : "file",
                   contents->count ? "" : "no matrix");
    append_names(contents, true, message);
}

void contents_note_unused(const Contents *contents, const char *path, PhdaeMessage *note)
{
    static const char *const defaults[] = {
        [MATRIX_E] = "the identity", [MATRIX_R] = "zero", [MATRIX_Q] = "the identity"};
    PhdaeMessage names = {""};
    append_names(contents, false, &names);
    if (!names.text[0])
        return;
    NOTE(note, "%s: not used: %s", path, names.text);
    char example = '\0';
    for (int k = MATRIX_E; k <= MATRIX_Q; k++) {
        if (contents->chosen[k] || contents->set[k] || !defaults[k])
            continue;
        message_append(note, "%s %c is taken to be %s", example ? "," : ".", MATRIX_LETTERS[k], defaults[k]);
        if (!example)
            example = MATRIX_LETTERS[k];
    }
    if (example)
        message_append(note, "; a setting (--set) such as %c=NAME says otherwise", example);
}
