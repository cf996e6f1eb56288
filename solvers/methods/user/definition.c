#include "solvers/methods/user/definition.h"

#include "base/status.h"
#include "models/files/text.h"
#include "solvers/methods/methods.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_NAME = 31, HIGHEST_ORDER = 30, MOST_VECTORS = 1000 };

typedef const PhdaeMethod *Definer(void);

PhdaeStatus definition_check(const PhdaeMethod *method, PhdaeMessage *message)
{
    if (method->version > PHDAE_METHOD_VERSION)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "the method is of version %d, but phdae %s knows only version %d; build it against this phdae",
                    method->version, phdae_version(), PHDAE_METHOD_VERSION);
    if (method->version < 1)
        return FAIL(message, PHDAE_BAD_INPUT, "PhdaeMethod.version is %d; set it to PHDAE_METHOD_VERSION",
                    method->version);
    if (!method->name || !method->name[0] || !method->step)
        return FAIL(message, PHDAE_BAD_INPUT, "the method has no %s", method->step ? "name" : "step function");
    const struct {
        const char *name;
        int value, least, most;
    } numbers[] = {{"order", method->order, 1, HIGHEST_ORDER},
                   {"adaptive", method->adaptive, 0, 1},
                   {"error_power", method->error_power, 0, HIGHEST_ORDER},
                   {"vectors", method->vectors, 0, MOST_VECTORS}};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i].value < numbers[i].least || numbers[i].value > numbers[i].most)
            return FAIL(message, PHDAE_BAD_INPUT, "PhdaeMethod.%s is %d; it must be from %d to %d", numbers[i].name,
                        numbers[i].value, numbers[i].least, numbers[i].most);
    return PHDAE_OK;
}

/* A plugin's name goes into lists, tables and figures, where it must not be taken for anything else. */
static PhdaeStatus check_name(const char *name, PhdaeMessage *message)
{
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    if (name[length] != '\0' || length > LONGEST_NAME)
        return FAIL(message, PHDAE_BAD_INPUT, "the method's name, \"%s\", must be at most %d letters, digits, - and _",
                    name, LONGEST_NAME);
    if (method_find(name))
        return FAIL(message, PHDAE_BAD_INPUT, "the method's name, %s, is that of a built-in method; choose another",
                    name);
    return PHDAE_OK;
}

static PhdaeStatus read_definition(void *plugin, const PhdaeMethod **method, PhdaeMessage *message)
{
    void *symbol = dlsym(plugin, "phdae_define_method");
    if (!symbol && dlsym(plugin, "phdae_create_model"))
        return FAIL(message, PHDAE_BAD_INPUT, "the file is a model, not a method");
    if (!symbol)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "the file does not export phdae_define_method; include <phdae/phdae.h> and define that function");
    Definer *define = NULL;
    memcpy((void *)&define, (const void *)&symbol, sizeof define); /* ISO C has no cast for this */
    const PhdaeMethod *defined = define();
    if (!defined)
        return FAIL(message, PHDAE_BAD_INPUT, "phdae_define_method returned NULL");
    TRY(definition_check(defined, message));
    TRY(check_name(defined->name, message));
    *method = defined;
    return PHDAE_OK;
}

PhdaeStatus definition_load(const char *path, const PhdaeMethod **method, PhdaeMessage *message)
{
    *method = NULL;
    char absolute[PATH_MAX]; /* or dlopen would search the system's libraries */
    if (!realpath(path, absolute) || access(absolute, R_OK) != 0)
        return file_error(path, errno, message);
    void *plugin = dlopen(absolute, RTLD_NOW | RTLD_LOCAL);
    if (!plugin) {
        const char *reason = dlerror();
        return FAIL(message, PHDAE_BAD_INPUT,
                    "%s: cannot be loaded: %s. Build a method against this phdae with: cc -O2 -shared -fPIC method.c "
                    "-o method.so $(pkg-config --cflags --libs phdae)",
                    path, reason ? reason : "no reason given");
    }
    const PhdaeStatus status = read_definition(plugin, method, message);
    if (status != PHDAE_OK) {
        (void)dlclose(plugin);
        message_prepend(message, "%s: ", path);
    }
    return status;
}
