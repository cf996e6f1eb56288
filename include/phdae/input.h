/* The input u(t) at a model's ports. */
#ifndef PHDAE_INPUT_H
#define PHDAE_INPUT_H

#include "phdae/status.h"

#include <stddef.h>

typedef struct PhdaeInput PhdaeInput;

/* An input given by a function, which is called only at times within the integration. */
typedef struct PhdaeInputSpec {
    size_t size;
    void (*value)(void *data, double t, double *u); /* NULL: u = 0 */
    void *data;
    /* Increasing times that no adaptive step may skip: kinks, and the start, peak and end of a short event. */
    const double *corners;
    size_t corner_count;
    /* Increasing times at which u jumps. Every method lands on them and restarts. */
    const double *jumps;
    size_t jump_count;
    /* If not 0, the corners and jumps lie in [0, period), and repeat for ever in both directions. */
    double period;
} PhdaeInputSpec;

/* Copies the times; `data` must outlive the input. */
PHDAE_API PhdaeStatus phdae_input_create(int ports, const PhdaeInputSpec *spec, PhdaeInput **input,
                                         PhdaeMessage *message);

/* Copies `rows` rows of (t, u1 .. u_ports). u is linear between rows and constant beyond the ends; a repeated time is
 * a jump. */
PHDAE_API PhdaeStatus phdae_input_table(int ports, size_t rows, const double *table, PhdaeInput **input,
                                        PhdaeMessage *message);

PHDAE_API void phdae_input_destroy(PhdaeInput *input);

#endif
