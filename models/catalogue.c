/* Finding a model by its name or path. */
#include "base/status.h"
#include "models/builtin.h"
#include "models/files/files.h"
#include "models/model.h"
#include "models/parameters.h"
#include "models/plugin.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static const struct {
    const char *name;
    ModelFactory *create;
} builtin[] = {
    {"chain", chain_create},
    {"stress", stress_create},
    {"resistor", resistor_create},
};

static bool has_ending(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

static PhdaeStatus create(const char *source, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    for (size_t i = 0; i < COUNT_OF(builtin); i++)
        if (strcmp(source, builtin[i].name) == 0)
            return builtin[i].create(parameters, model, message);
    struct stat file;
    const bool exists = stat(source, &file) == 0;
    if (exists && S_ISDIR(file.st_mode)) {
        TRY(parameters_verify(parameters, message));
        return model_read_folder(source, model, message);
    }
    if (has_ending(source, ".mat")) {
        TRY(parameters_verify(parameters, message));
        return model_read_mat(source, model, message);
    }
    if (has_ending(source, ".so"))
        return model_load_plugin(source, parameters, model, message);
    message_set(message, "\"%s\" is %s; a model is ", source,
                exists ? "a file of no known kind" : "an unknown model, and no such file or folder exists");
    for (size_t i = 0; i < COUNT_OF(builtin); i++)
        message_append(message, "%s, ", builtin[i].name);
    message_append(message, "a folder of Matrix Market files, a .mat file or a .so file");
    return PHDAE_BAD_INPUT;
}

PhdaeStatus phdae_model_load(const char *source, const char *const *settings, size_t setting_count, PhdaeModel **model,
                             PhdaeMessage *message)
{
    if (!source || !model)
        return FAIL(message, PHDAE_BAD_INPUT, "the model's source, or the place for the model, is NULL");
    *model = NULL;
    PhdaeParameters parameters;
    TRY(parameters_parse(settings, setting_count, &parameters, message));
    PhdaeModel *created = NULL;
    PhdaeStatus status = create(source, &parameters, &created, message);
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
