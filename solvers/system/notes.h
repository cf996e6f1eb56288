/* How an integration speaks to whoever started it. */
#ifndef SOLVERS_SYSTEM_NOTES_H
#define SOLVERS_SYSTEM_NOTES_H

#include "base/status.h"

#include <stdbool.h>

#define NOT_FINITE "the model gave a value that is not finite"

typedef struct Notes {
    void (*note)(void *context, const char *text); /* may be NULL */
    void *context;
    bool called_from_c;
} Notes;

void notes_say(const Notes *notes, const char *format, ...) PRINTF_LIKE(2);

/* An option as the caller spells it: "max_step" in C, "--max-step" in a program. */
typedef struct OptionName {
    char text[24];
} OptionName;
OptionName option_name(bool called_from_c, const char *member);

#endif
