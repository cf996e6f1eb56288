#include "models/plugin.h"

#include "base/status.h"
#include "models/files/text.h"
#include "models/model.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef PhdaeStatus ModelFactory(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

static PhdaeStatus open_plugin(const char *path, void **plugin, PhdaeMessage *message)
{
    /* Given a bare or relative name, dlopen would search the system's libraries, or reuse a file of that name that was
     * loaded from another working directory. */
    char absolute[PATH_MAX];
    if (!realpath(path, absolute) || access(absolute, R_OK) != 0)
        return file_error(path, errno, message);
    *plugin = dlopen(absolute, RTLD_NOW | RTLD_LOCAL);
    if (*plugin)
        return PHDAE_OK;
    const char *reason = dlerror();
    return FAIL(message, PHDAE_BAD_INPUT,
                "%s: cannot be loaded: %s. Build a model with: cc -O2 -shared -fPIC model.c -o model.so "
                "$(pkg-config --cflags --libs phdae)",
                path, reason ? reason : "no reason given");
}

static PhdaeStatus create_model(void *plugin, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    void *symbol = dlsym(plugin, "phdae_create_model");
    if (!symbol)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "the file does not export phdae_create_model; include <phdae/phdae.h> and define that function");
    ModelFactory *create = NULL;
    memcpy((void *)&create, (const void *)&symbol, sizeof create); /* ISO C has no cast for this */
    PhdaeMessage cause = {""};
    const PhdaeStatus status = create(parameters, model, &cause);
    if (status == PHDAE_OK && *model)
        return PHDAE_OK;
    if (status == PHDAE_OK)
        return FAIL(message, PHDAE_BAD_INPUT, "phdae_create_model returned PHDAE_OK, but no model");
    *model = NULL;
    return FAIL(message, status == PHDAE_BAD_MODEL || status == PHDAE_NO_MEMORY ? status : PHDAE_BAD_INPUT, "%s",
                cause.text[0] ? cause.text : "phdae_create_model failed without a message");
}

PhdaeStatus model_load_plugin(const char *path, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    *model = NULL;
    void *plugin = NULL;
    const PhdaeStatus opened = open_plugin(path, &plugin, message);
    if (!plugin)
        return opened;
    const PhdaeStatus status = create_model(plugin, parameters, model, message);
    if (status == PHDAE_OK && !(*model)->plugin) {
        (*model)->plugin = plugin;
        return PHDAE_OK;
    }
    /* A model that came from a second plugin runs none of this one's code. */
    (void)dlclose(plugin);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path);
    return status;
}
