/* Numbers in text, the same in every locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>

/* True if all of `text` is one finite decimal number, such as -1.5e-3. */
bool number_parse(const char *text, double *value);

typedef struct NumberText {
    char text[32];
} NumberText;

/* The shortest of 15 to 17 digits that reads back as `value`; "NaN", "Inf" or "-Inf" if it is not finite. */
NumberText number_format(double value);

#endif
