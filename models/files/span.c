#include "models/files/text.h"

#include <string.h>

Span span_trim(Span span)
{
    while (span.start < span.end && is_blank(span.start[0]))
        span.start++;
    while (span.start < span.end && is_blank(span.end[-1]))
        span.end--;
    return span;
}

Span span_take_word(Span *rest)
{
    const char *start = rest->start;
    while (start < rest->end && is_blank(*start))
        start++;
    const char *end = start;
    while (end < rest->end && !is_blank(*end))
        end++;
    rest->start = end;
    return (Span){start, end};
}

bool span_starts_with(Span span, const char *word)
{
    for (; *word; word++, span.start++) {
        if (span.start == span.end)
            return false;
        const char c = *span.start;
        if ((c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != *word)
            return false;
    }
    return true;
}

bool span_is(Span span, const char *word)
{
    return span_length(span) == strlen(word) && span_starts_with(span, word);
}

bool span_is_one_of(Span span, const char *const *words)
{
    while (*words && !span_is(span, *words))
        words++;
    return *words != NULL;
}

bool span_has(Span span, char c)
{
    return memchr(span.start, c, span_length(span)) != NULL;
}

Quoted span_quote(Span span)
{
    Quoted quoted = {"\""};
    const size_t most = sizeof quoted.text - sizeof "\"...\"";
    const bool cut = span_length(span) > most;
    size_t length = cut ? most : span_length(span);
    while (cut && length > 0 && ((unsigned char)span.start[length] & 0xC0U) == 0x80U)
        length--; /* not in the middle of a character */
    memcpy(quoted.text + 1, span.start, length);
    for (size_t i = 1; i <= length; i++)
        if ((unsigned char)quoted.text[i] < ' ')
            quoted.text[i] = ' ';
    const char *ending = cut ? "...\"" : "\"";
    memcpy(quoted.text + 1 + length, ending, strlen(ending) + 1);
    return quoted;
}
