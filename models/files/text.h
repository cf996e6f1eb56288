/* The one place that decodes text files: byte-order marks, UTF-16 and UTF-32, line ends, typographic characters. */
#ifndef MODELS_FILES_TEXT_H
#define MODELS_FILES_TEXT_H

#include "base/status.h"

#include <stdbool.h>

typedef struct TextFile {
    const char *path;
    char *bytes; /* UTF-8, or a code page that extends ASCII; ends with its only NUL */
    size_t size;
    size_t offset; /* of the next line */
    size_t line;   /* the number of the line last returned */
} TextFile;

/* `return FAIL_AT(message, text, line, "...", ...)` */
#define FAIL_AT(message, text, line, ...)                                                                              \
    (message_set((message), __VA_ARGS__), message_prepend((message), "%s, line %zu: ", (text)->path, (size_t)(line)),  \
     PHDAE_BAD_INPUT)

/* Adds a remark to `note`, which must not be NULL. */
#define NOTE(note, ...) (message_append((note), "%s", (note)->text[0] ? "; " : ""), message_append((note), __VA_ARGS__))

/* Reads a whole file or pipe. Call text_free whatever happens. */
PhdaeStatus text_read(const char *path, TextFile *text, PhdaeMessage *message);
void text_free(TextFile *text);

/* A stretch of a TextFile, without a NUL at its end. */
typedef struct Span {
    const char *start;
    const char *end;
} Span;

/* The next line that is not blank, trimmed. False at the end of the file. */
bool text_next_line(TextFile *text, Span *line);

/* Names the file and the system's reason for `error`, a value of errno. */
PhdaeStatus file_error(const char *path, int error, PhdaeMessage *message);

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Any character beyond ASCII counts. */
static inline bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (unsigned char)c >= 0x80;
}

static inline size_t span_length(Span span)
{
    return (size_t)(span.end - span.start);
}

Span span_trim(Span span);
/* Takes the next run of characters that are not blank off `rest`; empty if there is none. */
Span span_take_word(Span *rest);
/* These ignore letter case, in every locale. `word` is in lower case. */
bool span_starts_with(Span span, const char *word);
bool span_is(Span span, const char *word);
bool span_is_one_of(Span span, const char *const *words); /* NULL ends them */
#define SPAN_IS_ONE_OF(span, ...) span_is_one_of((span), (const char *const[]){__VA_ARGS__, NULL})

bool span_has(Span span, char c);

/* For messages: in quotes, cut if long, and without control characters. */
typedef struct Quoted {
    char text[64];
} Quoted;
Quoted span_quote(Span span);

#endif
