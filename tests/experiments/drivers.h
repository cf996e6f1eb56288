/* Running a driver in a scratch folder, and looking at what it wrote. */
#ifndef TESTS_EXPERIMENTS_DRIVERS_H
#define TESTS_EXPERIMENTS_DRIVERS_H

#include "base/status.h"
#include "cli/csv_table.h"
#include "tests/files/scratch.h"

typedef struct Printout {
    char text[8192];
} Printout;

Printout read_text(const char *path);
/* Runs phdae-NAME --quick --out . with further words, asserts its exit status, and returns all that it printed. */
Printout drive(const char *name, const char *words, int status);
CsvTable load_table(const char *path);
/* Drives the experiment, checks what all have in common, and returns its runs.csv. */
CsvTable load_runs(const char *name, const char *words);

/* `where` is "column=text column=text ...". */
bool row_matches(const CsvTable *table, int row, const char *where);
int count_rows(const CsvTable *table, const char *where);
/* Of the rows that match, of which there must be one or more. A NaN fails the test, except in a failed run. */
double least_of(const CsvTable *table, const char *column, const char *where);
double most_of(const CsvTable *table, const char *column, const char *where);
/* Of the last one that matches. */
double value_of(const CsvTable *table, const char *column, const char *where);

#endif
