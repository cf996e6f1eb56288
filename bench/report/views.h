/* Figures and tables that several experiments share. */
#ifndef BENCH_REPORT_VIEWS_H
#define BENCH_REPORT_VIEWS_H

#include "bench/report/exhibit.h"
#include "bench/report/results.h"

typedef struct ErrorKind {
    const char *word;
    const char *column;
    const char *label;
} ErrorKind;

enum { ERROR_KIND_COUNT = 2 };
extern const ErrorKind error_kinds[ERROR_KIND_COUNT];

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

#endif
