/* The collection's models with what is known of their solutions, and one run of a model through the public interface.
 */
#ifndef TESTS_COLLECTION_MEMBERS_H
#define TESTS_COLLECTION_MEMBERS_H

#include "phdae/phdae.h"
#include "tests/testing.h"

#include <stdbool.h>

enum { MEMBER_COUNT = 16, MOST_KNOWN = 15, NORM = -1, ENERGY = -2 };
enum { FLOW_MIDDLE_PRESSURE = 2 * 32 * 32 + 16 * 32 + 16 + 1 };

typedef struct KnownValue {
    int variable; /* from 1, or NORM for the 2-norm of the state, or ENERGY for H; 0 ends the list */
    double value;
} KnownValue;

typedef struct Member {
    const char *name;
    const char *tight_method; /* with the next, resolves the solution to about 1e-9 */
    double tight_rtol;
    const char *small;  /* a setting that makes the model quick, or NULL */
    double short_share; /* the part of the span that does, or 0 */
    bool published;     /* the whole last state is known to 16 digits */
    bool index_two;
    KnownValue known[MOST_KNOWN + 1];
} Member;

extern const Member members[MEMBER_COUNT];

/* The end of one integration. */
typedef struct Ending {
    PhdaeStatus status;
    PhdaeMessage message;
    int n;
    double *x; /* the caller frees it */
    double energy;
    long steps;
    const char *leader; /* the method that took over half of them */
} Ending;

const Member *member_named(const char *name);
PhdaeModel *member_load(const Member *member, bool quick);
/* With default options but for these, over the model's span or the short part of it. Destroys the model. */
Ending member_run(const Member *member, bool quick, PhdaeModel *model, const char *method, double rtol);
/* The published last state, or that of the tight run. */
Ending member_reference(const Member *member, bool quick);
/* The largest error of the last state over its largest variable; infinite after a failure, and NaN if the reference
 * failed or either is not finite. Frees the state. */
double ending_error(Ending *ending, const Ending *reference);

/* Whether a command line's filter, which may be "all", takes in this name. */
bool is_chosen(const char *filter, const char *name);
/* False, with a message, if either takes in nothing, since a run of nothing would pass. */
bool filters_are_known(const char *model, const char *method);

#endif
