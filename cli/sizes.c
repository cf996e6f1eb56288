#include "cli/sizes.h"

#include "base/status.h"
#include "base/vector.h"
#include "cli/problem.h"
#include "models/files/numeral.h"

#include <string.h>
#include <unistd.h>

/* Takes the next entry off `rest`. Unlike cells_next, it does not pass over an empty one at the end. */
static Span take_entry(Span *rest, char separator)
{
    if (separator == ' ')
        return span_take_word(rest);
    const char *end = memchr(rest->start, separator, span_length(*rest));
    const Span entry = {rest->start, end ? end : rest->end};
    rest->start = end ? end + 1 : rest->end;
    return span_trim(entry);
}

/* As it is typed, or as Python, MATLAB and Julia print it. */
static PhdaeStatus parse_list(Span list, SizeList *sizes, PhdaeMessage *message)
{
    if (span_length(list) >= 2 && *list.start == '[' && list.end[-1] == ']')
        list = span_trim((Span){list.start + 1, list.end - 1});
    const char *separator = ";, ";
    while (separator[1] && !span_has(list, *separator))
        separator++;
    sizes->each = vector_create((int)span_length(list) + 1);
    if (!sizes->each)
        return OUT_OF_MEMORY(message);
    for (bool more = true; more; sizes->count++) {
        const Span entry = take_entry(&list, *separator);
        double *value = &sizes->each[sizes->count];
        if (!numeral_parse(entry, '.', value) || *value < 0.0)
            return FAIL(message, PHDAE_BAD_INPUT,
                        "%s gives '%.*s' for x%d; each must be a finite number, and not negative", sizes->option,
                        (int)span_length(entry), entry.start, sizes->count + 1);
        more = list.start < list.end || (list.start > entry.end && list.end[-1] == *separator);
    }
    return PHDAE_OK;
}

PhdaeStatus sizes_parse(SizeList *sizes, double *common, PhdaeMessage *message)
{
    if (!sizes->text)
        return PHDAE_OK;
    const Span all = span_trim((Span){sizes->text, sizes->text + strlen(sizes->text)});
    double value = 0.0;
    const bool is_number = numeral_parse(all, '.', &value);
    if (is_number && value > 0.0 && common)
        *common = value;
    else if (!(is_number && common) && access(sizes->text, F_OK) == 0)
        sizes->file = sizes->text;
    else if ((is_number && !common) || (strpbrk(sizes->text, ",; [") && !span_has(all, '/')))
        return parse_list(all, sizes, message);
    else
        return FAIL(message, PHDAE_BAD_INPUT, "%s must be %sa list such as 1e-6,1e-9, or a file, not '%.100s'",
                    sizes->option, common ? "a finite number above 0, " : "", sizes->text);
    return PHDAE_OK;
}

PhdaeStatus sizes_fit(SizeList *sizes, int n, PhdaeMessage *message)
{
    if (sizes->file)
        return problem_read_state(sizes->file, n, &sizes->each, message);
    if (sizes->each && sizes->count != n)
        return FAIL(message, PHDAE_BAD_INPUT, "%s lists %d number%s, but the model has %d state%s; give one for each",
                    sizes->option, sizes->count, sizes->count == 1 ? "" : "s", n, n == 1 ? "" : "s");
    return PHDAE_OK;
}
