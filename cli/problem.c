#include "cli/problem.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/catalogue.h"
#include "models/parameters.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void print_any_note(const PhdaeMessage *note)
{
    if (note->text[0])
        problem_print_note(NULL, note->text);
}

static PhdaeStatus read_input(const ProblemOptions *options, int ports, PhdaeInput **input, PhdaeMessage *message)
{
    PhdaeMessage note = {""};
    TRY(input_read(options->input, ports, options->table, input, &note, message));
    print_any_note(&note);
    return PHDAE_OK;
}

PhdaeStatus problem_read_state(const char *path, int n, double **x, PhdaeMessage *message)
{
    if (!*x)
        *x = vector_create(n);
    if (!*x)
        return OUT_OF_MEMORY(message);
    PhdaeMessage note = {""};
    TRY(state_read(path, n, *x, &note, message));
    print_any_note(&note);
    return PHDAE_OK;
}

PhdaeStatus problem_pose(const ProblemOptions *options, Problem *problem, PhdaeMessage *message)
{
    const PhdaeModel *model = problem->model;
    problem->t_end = isnan(options->t_end) ? phdae_model_end_time(model) : options->t_end;
    if (options->input)
        TRY(read_input(options, model->ports, &problem->input, message));
    return options->x0 ? problem_read_state(options->x0, model->n, &problem->x0, message) : PHDAE_OK;
}

static PhdaeStatus load_parts(const ProblemOptions *options, Problem *problem, PhdaeMessage *message)
{
    if (!options->model) {
        message_set(message, "--model is missing: give ");
        model_append_kinds(message);
        return PHDAE_BAD_INPUT;
    }
    if (!options->input && (options->table.columns || options->table.time_scale > 0.0))
        return FAIL(message, PHDAE_BAD_INPUT, "--input-columns and --input-time-scale need --input");
    TRY(model_load(options->model, options->built_in, options->settings.items, options->settings.count, &problem->model,
                   message));
    PhdaeModel *model = problem->model;
    print_any_note(&model->note);
    model->note.text[0] = '\0'; /* or each integration would repeat it */
    return problem_pose(options, problem, message);
}

PhdaeStatus problem_load(const ProblemOptions *options, Problem *problem, PhdaeMessage *message)
{
    *problem = (Problem){.name = options->model};
    const PhdaeStatus status = load_parts(options, problem, message);
    if (status != PHDAE_OK)
        problem_free(problem);
    return status;
}

PhdaeStatus problem_read_parts(const ProblemOptions *options, LinearParts *parts)
{
    PhdaeParameters parameters;
    TRY(parameters_parse(options->settings.items, options->settings.count, &parameters, NULL));
    PhdaeMessage note = {""};
    TRY(parts_read(options->model, &parameters, parts, &note, NULL));
    print_any_note(&note);
    return PHDAE_OK;
}

void problem_free(Problem *problem)
{
    free(problem->x0);
    phdae_input_destroy(problem->input);
    phdae_model_destroy(problem->model);
    *problem = (Problem){0};
}

Job problem_job(const Problem *problem)
{
    return (Job){.model = problem->model,
                 .options = {.input = problem->input, .x0 = problem->x0, .t_end = problem->t_end}};
}

void problem_print_note(void *context, const char *text)
{
    (void)context;
    fprintf(stderr, "note: %s\n", text);
}

void problem_print_models(void)
{
    printf("\nBuilt-in models:\n");
    for (int i = 0; model_at(i); i++)
        printf("  %-16s%s\n", model_at(i)->name, model_at(i)->summary);
    printf("\nBuilt-in test problems:\n");
    for (int i = 0; test_problem_at(i); i++)
        printf("  %-16s%s\n", test_problem_at(i)->name, test_problem_at(i)->summary);
}
