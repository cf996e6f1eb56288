/* A specimen as another user might have written it, made into a model of the library. */
#ifndef TESTS_PROPERTIES_GUISE_H
#define TESTS_PROPERTIES_GUISE_H

#include "tests/properties/specimen.h"

/* f with H, K and y; f with H alone; or A, B, g and the effort. */
typedef enum GuiseForm { GUISE_PORTS, GUISE_STORED, GUISE_SPLIT } GuiseForm;

typedef struct Guise {
    GuiseForm form;
    bool differences; /* the Jacobian is withheld */
    bool no_energy;
    bool held;                /* the input stays at the specimen's rest_input */
    int origin[MOST_STATES];  /* state i is the specimen's origin[i] */
    double unit[MOST_STATES]; /* of each of the specimen's states */
    double time_unit, energy_unit;
    double start;     /* the time that stands for the specimen's 0 */
    double offset;    /* is added to H */
    double cancelled; /* is added to H and taken off again */
} Guise;

typedef struct GuiseEntries {
    PhdaeEntry entry[MOST_STATES * MOST_STATES];
    size_t count;
} GuiseEntries;

/* What the model's callbacks read, so it must stay in place while the model lives. */
typedef struct GuisedSpecimen {
    const Specimen *specimen;
    Guise guise;
    double row_factor[MOST_STATES], breaks[MOST_BREAKS];
    GuiseEntries E, A, B, pattern;
    int ports;
} GuisedSpecimen;

/* The specimen as it stands, with all that it can give. */
Guise guise_plain(void);
PhdaeStatus guise_create_model(GuisedSpecimen *self, const Specimen *specimen, const Guise *guise, PhdaeModel **model,
                               PhdaeMessage *message);
bool guise_has_output(const GuisedSpecimen *self);

double guise_time(const Guise *guise, double original);
double guise_original_time(const GuisedSpecimen *self, double t);
void guise_state(const GuisedSpecimen *self, const double *original, double *x);
void guise_original_state(const GuisedSpecimen *self, const double *x, double *original);
double guise_original_output(const Guise *guise, double y);

#endif
