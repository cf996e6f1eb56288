/* Standard output in whole rows. A row that an interrupt cut would still parse, with a wrong last number. */
#ifndef CLI_ROWS_H
#define CLI_ROWS_H

#include "phdae/status.h"

#include <stdbool.h>
#include <stdio.h>

/* It must not move while it is open. */
typedef struct Rows {
    FILE *stream; /* write here */
    char *text;
    size_t size;
    double pause;   /* seconds, after which a row goes out without waiting for more */
    double sent_at; /* by timing_now */
    int error;      /* errno of the write that failed, or 0 */
} Rows;

/* From here on, the signals that ask the program to end wait for a write that is under way. */
PhdaeStatus rows_open(Rows *rows, PhdaeMessage *message);
/* Call it after each row. False once output has been lost. */
bool rows_offer(Rows *rows);
/* Writes what is left. False, with errno set, if output has been lost. */
bool rows_close(Rows *rows);

#endif
