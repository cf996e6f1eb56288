#include "bench/report/labels.h"

#include <ctype.h>
#include <string.h>

/* The names that are not just words joined by underscores. */
static const char *const labels[][2] = {
    {"dt", "Step δt"},
    {"t", "Time t"},
    {"H", "Energy H"},
    {"lambda", "λ"},
    {"rho", "ρ"},
    {"rtol", "rtol"},
    {"seconds", "Time (s)"},
    {"unit_cost", "(ns)"},
    {"linear", "Solver"},
    {"paper_state_error", "State error"},
    {"paper_energy_error", "Energy error"},
    {"mean_newton", "Mean Newton"},
    {"max_newton", "Max Newton"},
    {"aux_violation", "Auxiliary violation"},
    {"aux_gap", "Auxiliary gap"},
    {"ida5", "IDA order 5"},
    {"ida2", "IDA order 2"},
    {"eop2", "eop2"},
    {"midpoint-full", "Midpoint full"},
    {"midpoint-modified", "Midpoint modified"},
    {"midpoint-simple", "Midpoint simple"},
};

static Text label_of_part(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (text_equal(name, labels[i][0]))
            return text_of("%s", labels[i][1]);
    Text label = text_of("%s", name);
    label.text[0] = (char)toupper((unsigned char)label.text[0]);
    for (char *c = strchr(label.text, '_'); c; c = strchr(c, '_'))
        *c = ' ';
    return label;
}

Text label_of(const char *column)
{
    const char *colon = strchr(column, ':');
    if (!colon)
        return label_of_part(column);
    Text quantity = label_of_part(colon + 1);
    quantity.text[0] = (char)tolower((unsigned char)quantity.text[0]);
    return text_of("%s %s", label_of_part(text_of("%.*s", (int)(colon - column), column).text).text, quantity.text);
}
