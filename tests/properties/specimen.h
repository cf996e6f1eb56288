/* A generated model,  E x' = B u - A x - g(x),  with at most one port, and what its author knows of it. */
#ifndef TESTS_PROPERTIES_SPECIMEN_H
#define TESTS_PROPERTIES_SPECIMEN_H

#include "phdae/phdae.h"

#include <stdbool.h>
#include <stdint.h>

enum { MOST_STATES = 12, MOST_BREAKS = 4 };

typedef double StateMatrix[MOST_STATES][MOST_STATES];

typedef struct Specimen Specimen;
struct Specimen {
    int n;
    StateMatrix E, A;
    double B[MOST_STATES];
    /* Adds g(x), and dg/dx unless Dg is NULL. NULL for a linear model. */
    void (*g)(const Specimen *self, const double *x, double *g, StateMatrix Dg);
    /* Returns H and K, and writes the effort e, for which E^T e = grad H and y = B^T e. NULL: there is no H. */
    PhdaeEnergy (*energy)(const Specimen *self, const double *x, double *effort);
    void *parts; /* the kind's own, from specimen_parts */

    double (*source)(const Specimen *self, double t); /* NULL: u = 0 */
    double amplitude, frequency;                      /* of specimen_sine */
    double breaks[MOST_BREAKS];                       /* the source's corners, or its jumps */
    int break_count;
    bool jumps;

    double x0[MOST_STATES], span;
    double rest[MOST_STATES], rest_input; /* a stable equilibrium */
    double least_size[MOST_STATES];       /* a state that stays below this is judged as if it had reached it */
    double quickest;                      /* the shortest time over which the solution changes */
    bool many_decades;                    /* outputs are then spaced geometrically, from `quickest` on */
    bool stiff;
    bool index_two;
    bool rings;                       /* it has fast modes with next to no damping */
    double loosest_rtol, finest_rtol; /* the errors of a looser run swamp it; a finer one meets rounding */

    uint64_t random;
    char description[2048];
};

/* With E = I, and nothing else. */
Specimen specimen_blank(uint64_t seed);
void specimen_resize(Specimen *self, int n);
void *specimen_parts(Specimen *self, size_t size);
void specimen_free(Specimen *self);
__attribute__((format(printf, 2, 3))) void specimen_describe(Specimen *self, const char *format, ...);

double draw_between(Specimen *self, double least, double most);
/* Ten to a power between the two. */
double draw_decades(Specimen *self, double least, double most);
int draw_whole(Specimen *self, int least, int most);
bool draw_chance(Specimen *self, double probability);

/* Adds a conductance or a capacitance between two nodes. */
void connect_nodes(StateMatrix matrix, int a, int b, double value);
double specimen_sine(const Specimen *self, double t);
/* H = x^T E x / 2 with the effort x, as in a circuit. */
PhdaeEnergy specimen_quadratic_energy(const Specimen *self, const double *x, double *effort);

#endif
