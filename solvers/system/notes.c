#include "solvers/system/notes.h"

#include <stdarg.h>
#include <stdio.h>

void notes_say(const Notes *notes, const char *format, ...)
{
    if (!notes->note)
        return;
    PhdaeMessage note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    va_end(arguments);
    notes->note(notes->context, note.text);
}

OptionName option_name(bool called_from_c, const char *member)
{
    OptionName name;
    snprintf(name.text, sizeof name.text, "%s%s", called_from_c ? "" : "--", member);
    for (char *letter = name.text; *letter && !called_from_c; letter++)
        if (*letter == '_')
            *letter = '-';
    return name;
}
