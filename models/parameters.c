#include "models/parameters.h"

#include "base/number.h"
#include "base/status.h"

#include <float.h>
#include <math.h>
#include <string.h>

static Setting *find_setting(PhdaeParameters *parameters, const char *name, size_t length)
{
    for (size_t i = 0; i < parameters->count; i++) {
        Setting *setting = &parameters->settings[i];
        if (setting->name_length == length && strncmp(setting->text, name, length) == 0)
            return setting;
    }
    return NULL;
}

PhdaeStatus parameters_parse(const char *const *settings, size_t count, PhdaeParameters *parameters,
                             PhdaeMessage *message)
{
    *parameters = (PhdaeParameters){.count = 0};
    if (count > MOST_SETTINGS)
        return FAIL(message, PHDAE_BAD_INPUT, "%zu settings are more than the limit of %d", count, MOST_SETTINGS);
    for (size_t i = 0; i < count; i++) {
        const char *text = settings && settings[i] ? settings[i] : "";
        Setting setting = {.text = text, .name_length = strcspn(text, "=")};
        if (setting.name_length == 0 || text[setting.name_length] != '=')
            return FAIL(message, PHDAE_BAD_INPUT, "the setting \"%s\" must have the form NAME=VALUE", text);
        if (!number_parse(text + setting.name_length + 1, &setting.value))
            setting.value = NAN;
        Setting *earlier = find_setting(parameters, text, setting.name_length);
        *(earlier ? earlier : &parameters->settings[parameters->count++]) = setting;
    }
    return PHDAE_OK;
}

static void remember_name(PhdaeParameters *parameters, const char *name)
{
    PhdaeMessage item;
    message_set(&item, ", %s,", name);
    PhdaeMessage listed = parameters->known;
    message_append(&listed, ",");
    if (!strstr(listed.text, item.text))
        message_append(&parameters->known, ", %s", name);
}

static void refuse(PhdaeParameters *parameters, const Setting *setting, const char *kind, double least, double most)
{
    PhdaeMessage *fault = &parameters->fault;
    if (fault->text[0] != '\0')
        return;
    if (isnan(setting->value)) {
        message_set(fault, "%s: the value must be a finite number, such as 2 or 1e-3", setting->text);
        return;
    }
    message_set(fault, "%s: %.*s must be a %s ", setting->text, (int)setting->name_length, setting->text, kind);
    if (least == DBL_MIN && most >= DBL_MAX)
        message_append(fault, "above 0");
    else if (most >= DBL_MAX)
        message_append(fault, "of at least %s", number_format(least).text);
    else
        message_append(fault, "from %s to %s", number_format(least).text, number_format(most).text);
}

static double ask(PhdaeParameters *parameters, const char *name, double fallback, double least, double most, bool whole)
{
    if (!parameters || !name)
        return fallback;
    remember_name(parameters, name);
    Setting *setting = find_setting(parameters, name, strlen(name));
    double value = setting ? setting->value : fallback;
    if (setting && (isnan(value) || value < least || value > most || (whole && value != floor(value)))) {
        refuse(parameters, setting, whole ? "whole number" : "number", least, most);
        value = fallback;
    }
    if (strcmp(name, "N") == 0)
        parameters->size = value;
    if (setting && !setting->asked && value != fallback)
        message_append(&parameters->changed, "%s%s=%s", parameters->changed.text[0] ? " " : "", name,
                       number_format(value).text);
    if (setting)
        setting->asked = true;
    return value;
}

double phdae_parameter(PhdaeParameters *parameters, const char *name, double fallback, double least, double most)
{
    return ask(parameters, name, fallback, least, most, false);
}

int phdae_whole_parameter(PhdaeParameters *parameters, const char *name, int fallback, int least, int most)
{
    return (int)ask(parameters, name, fallback, least, most, true);
}

double parameter_positive(PhdaeParameters *parameters, const char *name, double fallback)
{
    return ask(parameters, name, fallback, DBL_MIN, INFINITY, false);
}

const char *parameter_text(PhdaeParameters *parameters, const char *name)
{
    if (!parameters)
        return NULL;
    remember_name(parameters, name);
    Setting *setting = find_setting(parameters, name, strlen(name));
    if (!setting)
        return NULL;
    if (!setting->asked)
        message_append(&parameters->changed, "%s%s", parameters->changed.text[0] ? " " : "", setting->text);
    setting->asked = true;
    return setting->text + setting->name_length + 1;
}

PhdaeStatus parameters_verify(const PhdaeParameters *parameters, PhdaeMessage *message)
{
    if (parameters->fault.text[0] != '\0')
        return FAIL(message, PHDAE_BAD_INPUT, "%s", parameters->fault.text);
    for (size_t i = 0; i < parameters->count; i++) {
        const Setting *setting = &parameters->settings[i];
        if (!setting->asked)
            return FAIL(message, PHDAE_BAD_INPUT, "%s: the model has no parameter %.*s; it has %s", setting->text,
                        (int)setting->name_length, setting->text,
                        parameters->known.text[0] ? parameters->known.text + strlen(", ") : "none");
    }
    return PHDAE_OK;
}
