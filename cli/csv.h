/* Writing CSV. Errors stay in the stream, for whoever closes it to find. */
#ifndef CLI_CSV_H
#define CLI_CSV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct Csv {
    FILE *stream;
    bool within_row;
} Csv;

/* Writes the header row, given as "a,b,c". With NULL the caller writes it, field by field. */
Csv csv_begin(FILE *stream, const char *header);
/* Quoted where need be. NULL gives an empty field. */
void csv_text(Csv *csv, const char *text);
/* True for text that a spreadsheet would evaluate. csv_text puts a ' before it, and csv_read takes that off. */
bool csv_is_formula(const char *text);
/* At full precision, so whole numbers up to 1e15 come out as such. */
void csv_number(Csv *csv, double value);
void csv_numbers(Csv *csv, size_t count, const double *values);
void csv_end_row(Csv *csv);

/* CSV_NUMBERS(&csv, t, energy) */
#define CSV_NUMBERS(csv, ...)                                                                                          \
    csv_numbers((csv), sizeof((double[]){__VA_ARGS__}) / sizeof(double), (double[]){__VA_ARGS__})

#endif
