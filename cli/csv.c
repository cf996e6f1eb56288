#include "cli/csv.h"

#include "base/number.h"

#include <string.h>

Csv csv_begin(FILE *stream, const char *header)
{
    if (header)
        fprintf(stream, "%s\n", header);
    return (Csv){.stream = stream};
}

bool csv_is_formula(const char *text)
{
    text += strspn(text, "'");
    double value = 0.0;
    return text[0] && text[1] && strchr("=+-@\t\r", text[0]) && !number_parse(text, &value) &&
           strcmp(text, "-Inf") != 0;
}

static void write_field(Csv *csv, const char *lead, const char *text)
{
    if (csv->within_row)
        fputc(',', csv->stream);
    csv->within_row = true;
    if (!strpbrk(text, ",\"\r\n")) {
        fputs(lead, csv->stream);
        fputs(text, csv->stream);
        return;
    }
    fputc('"', csv->stream);
    fputs(lead, csv->stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', csv->stream);
        fputc(*text, csv->stream);
    }
    fputc('"', csv->stream);
}

void csv_text(Csv *csv, const char *text)
{
    write_field(csv, text && csv_is_formula(text) ? "'" : "", text ? text : "");
}

void csv_number(Csv *csv, double value)
{
    const NumberText number = number_format(value);
    write_field(csv, "", number.text);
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
