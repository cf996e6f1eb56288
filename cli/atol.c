#include "cli/atol.h"

#include "base/number.h"
#include "base/status.h"
#include "base/vector.h"
#include "cli/problem.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Overwrites the commas. Unlike strtok, it does not pass over an empty entry. */
static PhdaeStatus parse_entries(char *entry, AbsoluteTolerance *atol, PhdaeMessage *message)
{
    for (int i = 0; i < atol->count; i++) {
        entry += strspn(entry, " ");
        const size_t length = strcspn(entry, ",");
        entry[length] = '\0';
        if (!number_parse(entry, &atol->each[i]) || atol->each[i] < 0.0)
            return FAIL(message, PHDAE_BAD_INPUT,
                        "--atol gives '%.100s' for x%d; each must be a finite number above 0, or 0 for the default",
                        entry, i + 1);
        entry += length + 1;
    }
    return PHDAE_OK;
}

static PhdaeStatus parse_list(const char *text, AbsoluteTolerance *atol, PhdaeMessage *message)
{
    atol->count = 1;
    for (const char *letter = text; *letter; letter++)
        atol->count += *letter == ',';
    atol->each = vector_create(atol->count);
    char *copy = strdup(text);
    const PhdaeStatus status =
        atol->each && copy ? parse_entries(copy, atol, message) : (PhdaeStatus)OUT_OF_MEMORY(message);
    free(copy);
    return status;
}

PhdaeStatus atol_parse(const char *text, AbsoluteTolerance *atol, PhdaeMessage *message)
{
    if (strchr(text, ','))
        return parse_list(text, atol, message);
    double value = 0.0;
    const bool is_number = number_parse(text, &value);
    if (is_number && value > 0.0)
        atol->common = value;
    else if (!is_number && access(text, F_OK) == 0)
        atol->file = text;
    else
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--atol must be a finite number above 0, a list such as 1e-6,1e-9, or a file, not '%.100s'", text);
    return PHDAE_OK;
}

PhdaeStatus atol_fit(AbsoluteTolerance *atol, int n, PhdaeMessage *message)
{
    if (atol->file)
        return problem_read_state(atol->file, n, &atol->each, message);
    if (atol->each && atol->count != n)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--atol lists %d numbers, but the model has %d state%s; give one number, or one for each state",
                    atol->count, n, n == 1 ? "" : "s");
    return PHDAE_OK;
}
