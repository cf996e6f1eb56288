#include "tests/solvers/expect.h"

#include <stdio.h>
#include <stdlib.h>

const char *const own_methods[OWN_METHODS] = {"auto", "eop", "ida", "radau", "rodas", "dop853"};

static int misses;

const Trajectory *expect_success(PhdaeModel *model, PhdaeOptions options, long most_steps)
{
    options.max_steps = most_steps;
    const Trajectory *run = record(model, options);
    expect(run, run->status == PHDAE_OK, "%s", run->message.text);
    return run->status == PHDAE_OK ? run : NULL;
}

void expect(const Trajectory *run, bool holds, const char *format, ...)
{
    if (holds)
        return;
    misses++;
    const PhdaeOptions *options = &run->options;
    printf("%s at %g, energy %s, to t = %g: ", options->method, options->rtol + options->dt,
           options->energy ? options->energy : "by default", options->t_end);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
}

void expect_within(const Trajectory *run, const char *name, double value, double least, double most)
{
    expect(run, value >= least && value <= most, "%s is %.10g, outside [%.10g, %.10g]", name, value, least, most);
}

void expect_no_note(const Trajectory *run)
{
    expect(run, run->notes.text[0] == '\0', "a false note: %s", run->notes.text);
}

void assert_no_misses(void)
{
    const int count = misses;
    misses = 0;
    if (count > 0)
        fail_msg("%d misses", count);
}

double error_from_solution(const Trajectory *run, const char *problem)
{
    PhdaeMessage path;
    message_set(&path, "%s/%s.txt", SOLUTIONS, problem);
    FILE *file = fopen(path.text, "r");
    assert_non_null(file);
    double error = 0, largest = 0;
    int count = 0;
    for (char line[64]; count < KEPT_LAST_STATES && fgets(line, sizeof line, file); count++) {
        const double exact = strtod(line, NULL);
        error = larger(error, fabs(run->last_state[count] - exact));
        largest = larger(largest, fabs(exact));
    }
    assert_int_equal(fclose(file), 0);
    assert_int_equal(count, run->states);
    return error / largest;
}

bool next_variant(MethodVariant *variant)
{
    for (; method_at(variant->next / 2); variant->next++) {
        variant->method = method_at(variant->next / 2);
        variant->balanced = variant->next % 2;
        const char *name = variant->method->name;
        /* auto and eop have the balance by default, and IDA cannot have it. */
        if (variant->balanced ? strncmp(name, "ida", 3) != 0 : strcmp(name, "eop") != 0 && strcmp(name, "auto") != 0) {
            variant->next++;
            return true;
        }
    }
    return false;
}

PhdaeOptions variant_options(const MethodVariant *variant, double dt, double rtol, double t_end)
{
    PhdaeOptions options = options_for(variant->method->name, dt, rtol, t_end);
    options.energy = variant->balanced ? "balance" : NULL;
    return options;
}
