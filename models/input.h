/* What solvers ask of an input. */
#ifndef MODELS_INPUT_H
#define MODELS_INPUT_H

#include "phdae/input.h"

#include <stdbool.h>

/* Times closer than this share of themselves cannot be told apart. */
#define TIME_RESOLUTION 0x1p-48

/* Which limit to take where u jumps. */
typedef enum Side { SIDE_BEFORE, SIDE_AFTER } Side;

typedef struct InputKind {
    void (*value)(const PhdaeInput *input, double t, Side side, double *u);
    /* The mean over [from, to]. NULL: by Gauss quadrature. */
    void (*average)(const PhdaeInput *input, double from, double to, double *u);
} InputKind;

/* Each kind of input is a struct that starts with this one. */
struct PhdaeInput {
    const InputKind *kind;
    int ports;
    double *corners; /* increasing; the jumps are among them */
    size_t corner_count;
    double *jumps;
    size_t jump_count;
    double period;       /* with which both repeat, or 0 */
    bool features_known; /* false for a user's function, which may hide an event anywhere */
};

/* The paper's pulse at one port: amplitude * sin^4 over 0.5 <= t <= 2.5. */
PhdaeStatus input_pulse(double amplitude, PhdaeInput **input, PhdaeMessage *message);

static inline void input_value(const PhdaeInput *input, double t, Side side, double *u)
{
    input->kind->value(input, t, side, u);
}

/* `work` holds one number for each port. Returns the number of evaluations. */
int input_average(const PhdaeInput *input, double from, double to, double *u, double *work);

/* The first one after t, or infinity. */
double input_next_corner(const PhdaeInput *input, double t);
double input_next_jump(const PhdaeInput *input, double t);

/* Copies a caller's spec, which may be of an older release. */
PhdaeStatus input_import_spec(const PhdaeInputSpec *theirs, PhdaeInputSpec *ours, PhdaeMessage *message);

/* For the kinds: a zeroed struct of `size` bytes with room for the features, or NULL when out of memory. */
PhdaeInput *input_allocate(size_t size, const InputKind *kind, int ports, size_t most_features);

#endif
