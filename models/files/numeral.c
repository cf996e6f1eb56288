#include "models/files/numeral.h"

#include "base/number.h"

bool numeral_parse(Span span, char mark, double *value)
{
    char plain[512];
    const size_t length = span_length(span);
    if (length >= sizeof plain)
        return false;
    for (size_t i = 0; i < length; i++) {
        plain[i] = span.start[i];
        if (plain[i] == mark)
            plain[i] = '.';
        else if (plain[i] == '.')
            return false;
        else if (plain[i] == 'D' || plain[i] == 'd')
            plain[i] = 'e';
    }
    plain[length] = '\0';
    return number_parse(plain, value);
}

static Span without_sign(Span span)
{
    if (span.start < span.end && (*span.start == '-' || *span.start == '+'))
        span.start++;
    return span;
}

bool numeral_is_placeholder(Span span)
{
    static const char *const cell_errors[] = {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"};
    for (size_t k = 0; k < COUNT_OF(cell_errors); k++)
        if (span_starts_with(span, cell_errors[k]))
            return true;
    return SPAN_IS_ONE_OF(without_sign(span), "nan", "inf", "infinity", "na", "n/a", "null", "none", "missing");
}

const char *numeral_fault(Span span)
{
    double value = 0.0;
    if (numeral_is_placeholder(span))
        return "is not a finite number";
    if (numeral_parse(span, ',', &value))
        return "has a comma; write a decimal point, and no thousands separator";
    if (span_has(span, ',') && span_has(span, '.'))
        return "has both a comma and a point; write it without a thousands separator";
    const Span last = {span.start < span.end ? span.end - 1 : span.end, span.end};
    if (span_length(span) > 1 && is_digit(span.end[-2]) && (span_is(last, "i") || span_is(last, "j")))
        return "is complex; only real values can be used";
    return "is not a number, or is out of range";
}

static size_t width_after_mark(Span span)
{
    for (const char *c = span.start; c < span.end; c++)
        if (*c == '.' || *c == ',')
            return (size_t)(span.end - c) - 1;
    return 0;
}

PhdaeStatus numeral_check_complete(NumeralWidths *widths, Span span, const TextFile *text, PhdaeMessage *message)
{
    const size_t fewest_typed_by_machine = 5;
    const size_t width = width_after_mark(span);
    const bool fixed = widths->count >= 2 && !widths->varied && widths->width >= fewest_typed_by_machine;
    if (fixed && width < widths->width && span.end == text->bytes + text->size)
        return FAIL_AT(message, text, text->line,
                       "the file looks truncated: it stops at %s, which is shorter than the numbers above it. "
                       "If it is complete, end the line",
                       span_quote(span).text);
    widths->varied = widths->varied || (widths->count > 0 && width != widths->width);
    widths->width = width;
    widths->count++;
    return PHDAE_OK;
}
