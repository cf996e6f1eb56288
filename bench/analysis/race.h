/* Which method is fastest at a given state error. `auto` and `eop` have one setting of atol; the others their best. */
#ifndef BENCH_ANALYSIS_RACE_H
#define BENCH_ANALYSIS_RACE_H

#include "bench/analysis/front.h"

/* The runs of one problem in the groups `group` and `group`-loose. */
typedef struct Race {
    const Record *record;
    Selection runs;
    const char *group;
} Race;

/* The race that holds a row of runs.csv. */
Race race_of(const Record *record, const char *group, int row);
/* The runs that count for a family of methods. A built-in method's family is its name up to a hyphen. */
Selection race_runs(Race race, const char *family);
Cost race_cost(Race race, const char *family, double error);

enum { MOST_FAMILIES = 64 };

typedef struct Families {
    char names[MOST_FAMILIES][48];
    int count;
} Families;

/* Those that have runs, in the order of the table of methods, and then a user's. */
Families families_of(Selection runs);
/* Unless it is there already. */
void families_add(Families *families, const char *name);
/* EOP, or auto, which may step with it. All others are rivals. */
bool method_is_ours(const char *name);

typedef struct Standing {
    double seconds;    /* of the fastest; NaN if no method reaches the error */
    Text winners;      /* the fastest, and after " ≈ " any that its lead does not put beyond the noise */
    Estimate speed_up; /* the time of the fastest that is neither EOP nor auto, over that of eop */
} Standing;

Standing race_standing(Race race, double error);
/* The same for any entrants, whose names have no spaces, with a cost for each. It leaves `speed_up` zero. */
Standing standing_among(const Record *record, const Families *entrants, const Cost *costs);
/* Whether the family is the fastest, or within the noise of it. */
bool standing_has(const Standing *standing, const char *family);

#endif
