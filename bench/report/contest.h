/* Which method is fastest at a given state error. `eop` runs at its default atol; the others at their best setting. */
#ifndef BENCH_REPORT_CONTEST_H
#define BENCH_REPORT_CONTEST_H

#include "bench/report/exhibit.h"
#include "bench/report/front.h"
#include "bench/report/results.h"

/* The runs of one problem in the groups `group` and `group`-loose. */
typedef struct Field {
    Selection runs;
    const char *group;
} Field;

/* The field that holds a row of runs.csv. */
Field field_of(const Experiment *experiment, const char *group, int row);
/* The runs that count for a method. "midpoint" and "ida" stand for all their forms. */
Selection field_runs(Field field, const char *method);

typedef struct Standing {
    const char *winner; /* NULL if no method reaches the error */
    const char *rival;  /* the fastest that is not of the EOP family, or NULL */
    double speed_up;    /* its time over that of eop */
} Standing;

Standing field_standing(Field field, double error);

/* Finish a row of a table: its header, for the methods that `sample` has, and then each standing. */
void contest_header(Exhibit *table, Field sample);
void contest_row(Exhibit *table, Field sample, Field field, double error);

#define CONTEST_CAPTION                                                                                                \
    "Times are in seconds, interpolated on each method's best front; a dash means that none of its runs was that "     \
    "accurate. The speed-up is the time of the fastest rival (midpoint, IDA or dop853) over that of eop, so eop "      \
    "loses where it is below 1."

#endif
