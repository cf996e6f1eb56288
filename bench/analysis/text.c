#include "bench/analysis/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append(Text *text, const char *format, va_list arguments)
{
    const size_t used = strlen(text->text);
    const size_t room = sizeof text->text - used;
    if ((size_t)vsnprintf(text->text + used, room, format, arguments) < room)
        return;
    size_t end = sizeof text->text - 2;
    while (end > 0 && ((unsigned char)text->text[end] & 0xC0U) == 0x80U) /* within a UTF-8 character */
        end--;
    text->text[end] = '\0';
}

Text text_of(const char *format, ...)
{
    Text text = {""};
    va_list arguments;
    va_start(arguments, format);
    append(&text, format, arguments);
    va_end(arguments);
    return text;
}

void text_add(Text *text, const char *separator, const char *format, ...)
{
    if (text->text[0])
        *text = text_of("%s%s", text->text, separator);
    va_list arguments;
    va_start(arguments, format);
    append(text, format, arguments);
    va_end(arguments);
}

static Text scientific(double value, int decimals, bool trim)
{
    Text text = text_of("%.*e", decimals, value);
    const char *exponent = strchr(text.text, 'e');
    int length = (int)(exponent - text.text);
    while (trim && text.text[length - 1] == '0')
        length--;
    length -= text.text[length - 1] == '.';
    return text_of("%.*se%ld", length, text.text, strtol(exponent + 1, NULL, 10));
}

Text text_digits(double value, int digits)
{
    if (!isfinite(value))
        return text_of(NO_VALUE);
    if (value == 0)
        return text_of("0");
    const long exponent =
        strtol(strchr(scientific(value, digits - 1, false).text, 'e') + 1, NULL, 10); /* once rounded */
    if (exponent < -3 || exponent > 5)
        return scientific(value, digits - 1, false);
    return text_of("%.*f", digits - 1 > exponent ? digits - 1 - (int)exponent : 0, value);
}

Text text_number(double value)
{
    if (!isfinite(value))
        return text_of(NO_VALUE);
    return value != 0 && fabs(value) < 1e-3 ? scientific(value, 4, true) : text_of("%.*g", value < 1e5 ? 5 : 12, value);
}

int text_decimals(const char *printed)
{
    const char *point = strchr(printed, '.');
    return point ? (int)strspn(point + 1, "0123456789") : 0;
}

Text text_like(double value, const char *printed)
{
    if (!isfinite(value) || value == 0 || strtod(printed, NULL) == 0)
        return text_digits(value, 2);
    if (strchr(printed, 'e'))
        return scientific(value, text_decimals(printed), false);
    return text_of("%.*f", text_decimals(printed), value);
}

Text text_time(double seconds, double samples)
{
    return isfinite(seconds) ? text_of("%s [%.0f]", text_digits(seconds, 3).text, samples) : text_of(NO_VALUE);
}

char *file_text(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return NULL;
    char *text = NULL;
    size_t capacity = 0;
    const ssize_t length = getdelim(&text, &capacity, '\0', file);
    fclose(file);
    if (length > 0)
        return text;
    free(text);
    return NULL;
}

bool text_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

bool text_starts(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}
