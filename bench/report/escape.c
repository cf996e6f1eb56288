#include "bench/report/escape.h"

#include <ctype.h>
#include <string.h>

void put_html(FILE *stream, const char *text)
{
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(iscntrl((unsigned char)*text) ? ' ' : *text, stream);
}

void put_prose(FILE *stream, const char *text)
{
    while (*text) {
        const int length = isdigit((unsigned char)*text) ? (int)strspn(text, "0123456789.e-") : 0;
        if (length == 0)
            put_html(stream, (const char[]){*text++, '\0'});
        else
            fprintf(stream, memchr(text, '-', (size_t)length) ? "<span>%.*s</span>" : "%.*s", length, text);
        text += length;
    }
}

void put_markdown(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\`*_[]<>&|$~#", *text))
            fputc('\\', stream);
        fputc(iscntrl((unsigned char)*text) ? ' ' : *text, stream);
    }
}
