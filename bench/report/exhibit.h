/* Tables and figures. Each is first written as a CSV file, which a gnuplot script turns into two formats. */
#ifndef BENCH_REPORT_EXHIBIT_H
#define BENCH_REPORT_EXHIBIT_H

#include "bench/report/page.h"
#include "cli/csv.h"

/* It must not move between begin and end. If it cannot be written, the page records that, and the rest does nothing. */
typedef struct Exhibit {
    Page *page;
    Text stem;
    Output output;
    Csv csv;
    int rows;
} Exhibit;

/* `header` is "a,b,c"; with NULL the first row is the header. Cells must not hold a user's text, because gnuplot would
 * read its quotes and backslashes as escapes. That belongs in the caption, which reaches gnuplot as a value. */
void table_begin(Exhibit *table, Page *page, const char *name, const char *header);
/* An empty cell shows NO_VALUE. A comma becomes a semicolon, since gnuplot 5 ends even a quoted text at one. */
void table_cell(Exhibit *table, const char *text);
void table_end_row(Exhibit *table);
/* Puts it on the page, unless it has no rows. */
void table_end(Exhibit *table, const char *caption);

#define TABLE_ROW(table, ...) table_row((table), (const char *const[]){__VA_ARGS__, NULL})
void table_row(Exhibit *table, const char *const *cells);

typedef enum Axes { AXES_LINEAR, AXES_LOG_X, AXES_LOG_Y, AXES_LOG } Axes;

typedef struct Figure {
    Exhibit exhibit;
    Exhibit brief; /* the short form, if there is one */
    Text brief_methods;
    int brief_series;
    Axes axes;
    const char *labels[2];
    int series; /* the current one, counted among those that have points */
    int points; /* in it */
    Text label;
    const char *method;
    int style;      /* as plots/style.gp takes it */
    Text newcomers; /* the names of a user's methods so far, as a list */
    int dash;
} Figure;

void figure_begin(Figure *figure, Page *page, const char *name, Axes axes, const char *x_label, const char *y_label);
/* Also makes a short form of the methods in a list such as "eop,ida", and a user's. The page then folds the full one
 * away. */
void figure_abridge(Figure *figure, const char *methods);
/* The method decides colour and marker. `dash` tells its series apart, and is 1 for a solid line. */
void figure_series(Figure *figure, const char *label, const char *method, int dash);
/* Leaves out a point that the axes cannot show. */
void figure_point(Figure *figure, double x, double y);
/* A line of the given slope on logarithmic axes, from (x, y) to x_end. */
void figure_guide(Figure *figure, double slope, double x, double y, double x_end);
/* Puts it on the page, unless it has no points. */
void figure_end(Figure *figure, const char *caption);

/* A figure of coloured cells, whose rows are as plots/grid.gp describes them. */
void grid_begin(Exhibit *grid, Page *page, const char *name);
void grid_end(Exhibit *grid, const char *caption);

#endif
