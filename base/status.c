#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *phdae_version(void)
{
    return PHDAE_VERSION;
}

__attribute__((format(printf, 3, 0))) static void write_at(PhdaeMessage *message, size_t offset, const char *format,
                                                           va_list arguments)
{
    (void)vsnprintf(message->text + offset, sizeof message->text - offset, format, arguments);
}

void message_set(PhdaeMessage *message, const char *format, ...)
{
    if (!message)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_at(message, 0, format, arguments);
    va_end(arguments);
}

void message_append(PhdaeMessage *message, const char *format, ...)
{
    if (!message)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_at(message, strlen(message->text), format, arguments);
    va_end(arguments);
}

void message_prepend(PhdaeMessage *message, const char *format, ...)
{
    if (!message)
        return;
    const PhdaeMessage rest = *message;
    va_list arguments;
    va_start(arguments, format);
    write_at(message, 0, format, arguments);
    va_end(arguments);
    message_append(message, "%s", rest.text);
}
