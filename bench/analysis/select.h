/* Picking rows out of a CSV table. */
#ifndef BENCH_ANALYSIS_SELECT_H
#define BENCH_ANALYSIS_SELECT_H

#include "cli/csv_table.h"

enum { SELECTION_MOST_CONDITIONS = 16, NO_ROW = -1 };

/* The cell must equal `text`, be `family` alone or before a hyphen, or, if both are NULL, hold `number`. */
typedef struct Condition {
    const char *column;
    const char *text;
    const char *family;
    double number;
    bool built_in; /* a name with a hyphen is of the family only if it is a built-in method's */
} Condition;

typedef struct Selection {
    const CsvTable *table;
    Condition conditions[SELECTION_MOST_CONDITIONS];
    int count;
} Selection;

Selection select_all(const CsvTable *table);
/* Each narrows a selection. NULL for the text leaves it as it is. */
Selection where(Selection selection, const char *column, const char *text);
Selection where_family(Selection selection, const char *column, const char *family);
/* To a family of built-in methods, or to a user's method, which is of no family whatever its name. */
Selection where_method_family(Selection selection, const char *family);
Selection where_number(Selection selection, const char *column, double number);
/* To the rows that agree with `row` in the columns, which end with NULL. */
Selection where_like(Selection selection, int row, const char *const *columns);
/* To the runs that succeeded. */
Selection where_ok(Selection selection);

/* The first row after `row`; NO_ROW stands for before the first, and for none. */
int select_next(const Selection *selection, int row);
/* The same, but only the first of the rows that agree in the columns. */
int select_next_distinct(const Selection *selection, int row, const char *const *columns);
int select_first(Selection selection);
/* The row with the least number in the column. */
int select_least(Selection selection, const char *column);
/* From the first row; NaN if there is none. */
double select_value(Selection selection, const char *column);

#define COLUMNS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define FOR_ROWS(row, selection)                                                                                       \
    for (int(row) = select_next(&(selection), NO_ROW); (row) != NO_ROW; (row) = select_next(&(selection), row))
#define FOR_DISTINCT(row, selection, columns)                                                                          \
    for (int(row) = select_next_distinct(&(selection), NO_ROW, columns); (row) != NO_ROW;                              \
         (row) = select_next_distinct(&(selection), row, columns))

#endif
