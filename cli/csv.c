#include "cli/csv.h"

#include "base/number.h"

#include <string.h>

Csv csv_begin(FILE *stream, const char *header)
{
    if (header)
        fprintf(stream, "%s\n", header);
    return (Csv){.stream = stream};
}

void csv_text(Csv *csv, const char *text)
{
    if (csv->within_row)
        fputc(',', csv->stream);
    csv->within_row = true;
    if (!text)
        return;
    if (!strpbrk(text, ",\"\r\n")) {
        fputs(text, csv->stream);
        return;
    }
    fputc('"', csv->stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', csv->stream);
        fputc(*text, csv->stream);
    }
    fputc('"', csv->stream);
}

void csv_number(Csv *csv, double value)
{
    const NumberText number = number_format(value);
    csv_text(csv, number.text);
}

void csv_numbers(Csv *csv, size_t count, const double *values)
{
    for (size_t i = 0; i < count; i++)
        csv_number(csv, values[i]);
}

void csv_end_row(Csv *csv)
{
    fputc('\n', csv->stream);
    csv->within_row = false;
}
