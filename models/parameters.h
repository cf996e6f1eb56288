/* NAME=VALUE settings, and the record of which a model asked for. */
#ifndef MODELS_PARAMETERS_H
#define MODELS_PARAMETERS_H

#include "phdae/model.h"

#include <stdbool.h>

enum { MOST_SETTINGS = 256 };

typedef struct Setting {
    const char *text; /* NAME=VALUE */
    size_t name_length;
    double value; /* NaN if it is no number */
    bool asked;
} Setting;

struct PhdaeParameters {
    Setting settings[MOST_SETTINGS];
    size_t count;
    PhdaeMessage known;   /* the names asked for, each after ", " */
    PhdaeMessage changed; /* the settings that differ from their defaults */
    PhdaeMessage fault;   /* the first value that was refused */
    double size;          /* of the parameter N, or 0 */
};

/* Keeps pointers to the settings. Of two for one name, the later counts. */
PhdaeStatus parameters_parse(const char *const *settings, size_t count, PhdaeParameters *parameters,
                             PhdaeMessage *message);

/* phdae_parameter for a number that must be above zero. */
double parameter_positive(PhdaeParameters *parameters, const char *name, double fallback);
/* The VALUE as it was given, or NULL. */
const char *parameter_text(PhdaeParameters *parameters, const char *name);

/* Once a model has asked for all of its parameters: refuses values out of range, and unknown names. */
PhdaeStatus parameters_verify(const PhdaeParameters *parameters, PhdaeMessage *message);

#endif
