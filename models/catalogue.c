/* Finding a model by its name or path. */
#include "models/catalogue.h"

#include "base/status.h"
#include "models/files/files.h"
#include "models/files/folder.h"
#include "models/files/text.h"
#include "models/model.h"
#include "models/parameters.h"
#include "models/plugin.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define DESCRIBE(name, summary, create, in_collection) {name, summary, create, in_collection},
static const ModelInfo builtin[] = {BUILT_IN_MODELS(DESCRIBE)};
static const ModelInfo test_problems[] = {TEST_PROBLEMS(DESCRIBE)};
/* The first names, those of release 1.0, always mean the built-in model. A later one must not hide a user's folder. */
enum { RESERVED_NAMES = 3 };

const ModelInfo *model_at(int index)
{
    return index >= 0 && index < (int)COUNT_OF(builtin) ? &builtin[index] : NULL;
}

const ModelInfo *test_problem_at(int index)
{
    return index >= 0 && index < (int)COUNT_OF(test_problems) ? &test_problems[index] : NULL;
}

static const ModelInfo *any_model_at(int index)
{
    return model_at(index) ? model_at(index) : test_problem_at(index - (int)COUNT_OF(builtin));
}

const ModelInfo *model_named(const char *name)
{
    for (int i = 0; any_model_at(i); i++)
        if (strcmp(name, any_model_at(i)->name) == 0)
            return any_model_at(i);
    return NULL;
}

void model_append_kinds(PhdaeMessage *message)
{
    for (int i = 0; any_model_at(i); i++)
        message_append(message, "%s, ", any_model_at(i)->name);
    message_append(message, "a folder of Matrix Market files, a .mat file or a .so file");
}

static PhdaeStatus create_builtin(const ModelInfo *info, PhdaeParameters *parameters, PhdaeModel **model,
                                  PhdaeMessage *message)
{
    message_set(message, "there is not enough memory for %s", info->name); /* the one failure that leaves no message */
    TRY(info->create(parameters, model, message));
    message_set(message, "%s", "");
    return PHDAE_OK;
}

static bool has_ending(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

static PhdaeStatus create(const char *source, bool built_in, PhdaeParameters *parameters, PhdaeModel **model,
                          PhdaeMessage *message)
{
    for (int i = 0; any_model_at(i); i++) {
        if (strcmp(source, any_model_at(i)->name) != 0)
            continue;
        if (built_in || i < RESERVED_NAMES || !folder_has_matrices(source))
            return create_builtin(any_model_at(i), parameters, model, message);
        TRY(model_read(source, parameters, model, message));
        NOTE(&(*model)->note, "the model is the folder %s, not the built-in one of that name", source);
        return PHDAE_OK;
    }
    struct stat file;
    const bool exists = stat(source, &file) == 0;
    if ((exists && S_ISDIR(file.st_mode)) || has_ending(source, ".mat"))
        return model_read(source, parameters, model, message);
    if (has_ending(source, ".so"))
        return model_load_plugin(source, parameters, model, message);
    message_set(message, "\"%s\" is %s; a model is ", source,
                exists ? "a file of no known kind" : "an unknown model, and no such file or folder exists");
    model_append_kinds(message);
    return PHDAE_BAD_INPUT;
}

PhdaeStatus model_load(const char *source, bool built_in, const char *const *settings, size_t setting_count,
                       PhdaeModel **model, PhdaeMessage *message)
{
    if (!source || !model)
        return FAIL(message, PHDAE_BAD_INPUT, "the model's source, or the place for the model, is NULL");
    *model = NULL;
    PhdaeParameters parameters;
    TRY(parameters_parse(settings, setting_count, &parameters, message));
    PhdaeModel *created = NULL;
    PhdaeStatus status = create(source, built_in, &parameters, &created, message);
    if (status == PHDAE_OK)
        status = parameters_verify(&parameters, message);
    if (status != PHDAE_OK) {
        phdae_model_destroy(created);
        return status;
    }
    created->parameters = parameters.changed;
    if (parameters.size >= 1 && parameters.size <= INT_MAX)
        created->size = (int)parameters.size;
    *model = created;
    return PHDAE_OK;
}

PhdaeStatus phdae_model_load(const char *source, const char *const *settings, size_t setting_count, PhdaeModel **model,
                             PhdaeMessage *message)
{
    return model_load(source, false, settings, setting_count, model, message);
}
