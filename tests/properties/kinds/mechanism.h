/* What the mechanical kinds share: masses joined by springs. The state is the positions and then the momenta. */
#ifndef TESTS_PROPERTIES_KINDS_MECHANISM_H
#define TESTS_PROPERTIES_KINDS_MECHANISM_H

#include "tests/properties/specimen.h"

enum { MOST_MASSES = MOST_STATES / 2 };

/* At the stretch d = lever . q - length, its force is  linear d + cubic d^3 + sine sin d - load + damping d'. */
typedef struct Joint {
    double lever[MOST_MASSES], length;
    double linear, cubic, sine, load, damping;
} Joint;

void mechanism_begin(Specimen *self, int masses, const double *mass);
void mechanism_add(Specimen *self, Joint joint);
/* The joint, stretched by q[mass] - q[mass - 1]; for the first mass, by q[0]. */
Joint joint_to_previous(int mass, Joint joint);
/* A port that pushes that mass with a sine. */
void mechanism_drive(Specimen *self, int mass, double force, double frequency);
/* Sets the least sizes and the quickest time, from a typical displacement and angular frequency. */
void mechanism_finish(Specimen *self, double displacement, double frequency);

#endif
