/* Short pieces of text, passed by value. */
#ifndef BENCH_ANALYSIS_TEXT_H
#define BENCH_ANALYSIS_TEXT_H

#include "base/status.h"

#include <stdbool.h>

#define NO_VALUE "–"

typedef struct Text {
    char text[1024];
} Text;

/* Both cut what does not fit, between characters. */
Text text_of(const char *format, ...) PRINTF_LIKE(1);
/* Puts `separator` first, unless the text is empty. */
void text_add(Text *text, const char *separator, const char *format, ...) PRINTF_LIKE(3);

/* Rounded for reading, as in 0.0125, 3.26e-4, 2.00 and 32765. NO_VALUE for NaN. */
Text text_digits(double value, int digits);
/* A setting or a count, without trailing zeros. */
Text text_number(double value);
/* In the form of a printed number such as "3.258e-2" or "2.40". */
Text text_like(double value, const char *printed);
/* Seconds, and in brackets the number of samples behind them. */
Text text_time(double seconds, double samples);

/* Digits after the point of a printed number. */
int text_decimals(const char *printed);
/* The whole file, for the caller to free. NULL if it is missing, empty or unreadable. */
char *file_text(const char *path);

bool text_equal(const char *a, const char *b);
bool text_starts(const char *text, const char *prefix);

#endif
