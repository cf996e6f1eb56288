/* Writing plain text so that it stays plain. */
#ifndef BENCH_REPORT_ESCAPE_H
#define BENCH_REPORT_ESCAPE_H

#include <stdio.h>

/* Fit for an attribute too. */
void put_html(FILE *stream, const char *text);
/* HTML for the body, in which no line breaks within a number such as 1e-6. */
void put_prose(FILE *stream, const char *text);
void put_markdown(FILE *stream, const char *text);

#endif
