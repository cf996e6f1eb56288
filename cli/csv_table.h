/* Reading the CSV files that the programs write. */
#ifndef CLI_CSV_TABLE_H
#define CLI_CSV_TABLE_H

#include "phdae/status.h"

#include <stdbool.h>
#include <stddef.h>

/* A zeroed table may be freed, and a failed read leaves it so. */
typedef struct CsvTable {
    int rows; /* below the header */
    int columns;
    const char **cells; /* by rows, the header first */
    char *text;
} CsvTable;

/* Refuses an empty file, a row of the wrong length, bad quoting, and a last row without its line end, which is what a
 * truncated file looks like. */
PhdaeStatus csv_read(const char *path, CsvTable *table, PhdaeMessage *message);
/* The same for `size` bytes of text in memory. */
PhdaeStatus csv_parse(const char *text, size_t size, CsvTable *table, PhdaeMessage *message);
void csv_free(CsvTable *table);

/* The column's index, or -1. */
int csv_column(const CsvTable *table, const char *name);
/* Refuses a table that lacks one of the columns "a,b,c". The message does not name the file. */
PhdaeStatus csv_require(const CsvTable *table, const char *columns, PhdaeMessage *message);

/* Rows count from 0. Empty if there is no such row or column. */
const char *csv_cell(const CsvTable *table, int row, const char *column);
/* NaN unless the cell holds a finite number. */
double csv_value(const CsvTable *table, int row, const char *column);
bool csv_is(const CsvTable *table, int row, const char *column, const char *text);

#endif
