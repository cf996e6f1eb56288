/* Failing with a message, and passing failures up. */
#ifndef BASE_STATUS_H
#define BASE_STATUS_H

#include "phdae/status.h"

#include <stddef.h>

/* Nearly every file includes this one. Without NaN a failed step would pass for a good one. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "phdae would give wrong answers with -ffast-math, -Ofast or -ffinite-math-only; compile it without them"
#endif

#define PRINTF_LIKE(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Returns from the calling function unless `call` succeeds. */
#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const PhdaeStatus tried = (call);                                                                              \
        if (tried != PHDAE_OK)                                                                                         \
            return tried;                                                                                              \
    } while (0)

/* `return FAIL(message, PHDAE_BAD_INPUT, "...", ...)`. A macro, so that static analysis sees the status. */
#define FAIL(message, status, ...) (message_set((message), __VA_ARGS__), (PhdaeStatus)(status))
#define OUT_OF_MEMORY(message) FAIL((message), PHDAE_NO_MEMORY, "out of memory")

/* All three accept a NULL message, and cut what does not fit. */
void message_set(PhdaeMessage *message, const char *format, ...) PRINTF_LIKE(2);
void message_append(PhdaeMessage *message, const char *format, ...) PRINTF_LIKE(2);
void message_prepend(PhdaeMessage *message, const char *format, ...) PRINTF_LIKE(2);

#endif
