#include "base/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A host program may have set a locale with a decimal comma. Only the calling thread's locale is changed here. */
typedef struct PlainLocale {
    locale_t plain;
    locale_t previous;
} PlainLocale;

static PlainLocale enter_plain_locale(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (PlainLocale){plain, uselocale(plain)};
}

static void leave_plain_locale(PlainLocale locale)
{
    uselocale(locale.previous);
    if (locale.plain)
        freelocale(locale.plain);
}

bool number_parse(const char *text, double *value)
{
    if (text[0] == '\0' || text[strspn(text, "0123456789+-.eE")] != '\0')
        return false;
    const PlainLocale locale = enter_plain_locale();
    char *end = NULL;
    *value = strtod(text, &end);
    leave_plain_locale(locale);
    return *end == '\0' && isfinite(*value);
}

NumberText number_format(double value)
{
    if (isnan(value))
        return (NumberText){"NaN"};
    if (isinf(value))
        return value > 0 ? (NumberText){"Inf"} : (NumberText){"-Inf"};
    NumberText number;
    const PlainLocale locale = enter_plain_locale();
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value)
            break;
    }
    leave_plain_locale(locale);
    return number;
}
