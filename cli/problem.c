#include "cli/problem.h"

#include "base/status.h"
#include "base/vector.h"
#include "models/catalogue.h"
#include "models/files/files.h"

#include <stdio.h>
#include <stdlib.h>

static PhdaeStatus load_parts(const ProblemOptions *options, Problem *problem, PhdaeMessage *message)
{
    if (!options->model) {
        message_set(message, "--model is missing: give ");
        model_append_kinds(message);
        return PHDAE_BAD_INPUT;
    }
    TRY(phdae_model_load(options->model, options->settings.items, options->settings.count, &problem->model, message));
    const PhdaeModel *model = problem->model;
    if (model->note.text[0])
        problem_print_note(NULL, model->note.text);
    if (options->input)
        TRY(input_read(options->input, model->ports, &problem->input, message));
    if (!options->x0)
        return PHDAE_OK;
    problem->x0 = vector_create(model->n);
    if (!problem->x0)
        return OUT_OF_MEMORY(message);
    return state_read(options->x0, model->n, problem->x0, message);
}

PhdaeStatus problem_load(const ProblemOptions *options, Problem *problem, PhdaeMessage *message)
{
    *problem = (Problem){.name = options->model, .t_end = options->t_end};
    const PhdaeStatus status = load_parts(options, problem, message);
    if (status != PHDAE_OK)
        problem_free(problem);
    return status;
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
}
