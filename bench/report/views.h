/* Figures and tables that several experiments share. */
#ifndef BENCH_REPORT_VIEWS_H
#define BENCH_REPORT_VIEWS_H

#include "bench/analysis/race.h"
#include "bench/report/exhibit.h"

typedef struct ErrorKind {
    const char *word;
    const char *column;
    const char *label;
} ErrorKind;

enum { ERROR_KIND_COUNT = 2 };
extern const ErrorKind error_kinds[ERROR_KIND_COUNT];

/* What a reader sees for the name of a column, such as "state_error" or "ida5:rho". */
Text label_of(const char *column);

/* One series for each method and set-up. Its label names what sets it apart from others of the same method. */
void draw_runs(Figure *figure, Selection runs, const char *x_column, const char *y_column);
/* A guide below the first method's curve, along its finer half. */
void draw_guide(Figure *figure, Selection runs, const char *x_column, const char *y_column, double slope);

/* Error against step, with a guide for each order. `name` and `caption` are completed by the kind of error. */
void show_convergence(Page *page, const char *name, Selection runs, const ErrorKind *kind, const char *caption);
/* The given columns, which end with NULL. They must not hold a user's text. */
void show_rows(Page *page, const char *name, Selection rows, const char *const *columns, const char *caption);
/* The rows of orders.csv. */
void show_orders(Page *page, const char *name, Selection orders, const char *caption);
/* An item with each method's last order in those rows, if any has one. */
void tell_orders(Page *page, const char *lead, Selection orders);
/* An item with each method's largest magnitude in the column, if any has one. */
void tell_largest(Page *page, const char *lead, Selection rows, const char *column);
/* Time against error, with every run, or with each method's front. */
void show_time_for_error(Page *page, const char *name, Selection runs, const ErrorKind *kind, const char *caption);
void show_fronts(Page *page, const char *name, Race race, const ErrorKind *kind);

/* Finish a row of a who-wins table: its header, and then each standing. */
void race_header(Exhibit *table, const Families *families);
void race_row(Exhibit *table, const Families *families, Race race, double error);

#define RACE_CAPTION                                                                                                   \
    "Times are in seconds, interpolated on each method's best front; a dash means that none of its runs was that "     \
    "accurate. ≈ joins methods that the noise does not tell apart. The speed-up is the time of the fastest method "  \
    "that is neither EOP nor auto over that of eop, so eop loses where it is below 1."

/* Gathers winners into words such as "eop from 1e-3 to 1e-5, dop853 at 1e-6". Starts zeroed. */
typedef struct Stretches {
    Text text;
    Text earlier;
    Text winners;
    Text from;
} Stretches;

void stretches_add(Stretches *stretches, const char *winners, const char *place);

#endif
