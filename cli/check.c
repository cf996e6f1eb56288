/* phdae-check: tells whether a model is what the methods need. */
#include "base/status.h"
#include "cli/problem.h"
#include "models/check/model_checks.h"
#include "models/linear_model.h"

#include <stdio.h>

static const char program[] = "phdae-check";

/* Loading stops at the first fault. If the model is made of matrices, they are read again to show every check. */
static PhdaeStatus check_refused(const ProblemOptions *options, Findings *findings, PhdaeMessage *message)
{
    LinearParts parts = {0};
    if (problem_read_parts(options, &parts) != PHDAE_OK) {
        PhdaeMessage refusal = *message;
        return findings_record(findings, "loading", PHDAE_BAD_MODEL, &refusal, message);
    }
    PhdaeModel *model = NULL;
    TRY(linear_model_examine(&parts, &model, findings, message));
    if (!model) {
        findings_skip(findings, CHECK_START, "needs a model of index one");
        return PHDAE_OK;
    }
    PhdaeStatus status = options->x0 ? problem_read_state(options->x0, model->n, &model->x0, message) : PHDAE_OK;
    if (status == PHDAE_OK)
        status = model_check(model, NULL, findings, message);
    phdae_model_destroy(model);
    return status;
}

static PhdaeStatus print_findings(const char *name, const Findings *findings, PhdaeMessage *message)
{
    static const char *const words[] = {[VERDICT_OK] = "ok", [VERDICT_FAULT] = "FAULT", [VERDICT_SKIPPED] = "skipped"};
    int faults = 0;
    for (int k = 0; k < findings->count; k++) {
        const Finding *finding = &findings->line[k];
        printf("%-8s%s%s%s\n", words[finding->verdict], finding->check, finding->detail.text[0] ? ": " : "",
               finding->detail.text);
        faults += finding->verdict == VERDICT_FAULT;
    }
    fflush(stdout);
    if (faults > 0)
        return FAIL(message, PHDAE_BAD_MODEL, "%s has %d fault%s", name, faults, faults > 1 ? "s" : "");
    return PHDAE_OK;
}

static PhdaeStatus check(const ProblemOptions *options, PhdaeMessage *message)
{
    Findings findings = {0};
    Problem problem;
    PhdaeStatus status = problem_load(options, &problem, message);
    if (status == PHDAE_OK)
        status = model_check(problem.model, problem.x0, &findings, message);
    else if (status == PHDAE_BAD_MODEL)
        status = check_refused(options, &findings, message);
    problem_free(&problem);
    TRY(status);
    return print_findings(options->model, &findings, message);
}

int main(int argc, char **argv)
{
    ProblemOptions options = {0};
    TextList operands = {0};
    const Option table[] = {PROBLEM_OPTION_SET(&options), PROBLEM_OPTION_X0(&options), {0}};
    const Command command = {
        .name = program,
        .usage = "MODEL [OPTION]...",
        .summary = "Tells whether a model is what the methods need, and names the matrix and entry at fault.\n"
                   "MODEL is a built-in model, a folder of .mtx files, a .mat file or a .so file.",
        .epilogue = "Exit status: 0 if every check passes, 1 for a fault in the model, 2 if it cannot be read.",
        .tables = {table},
        .operands = &operands,
        .print_more_help = problem_print_models};
    command_parse(&command, argc, argv);
    PhdaeMessage message;
    if (operands.count != 1) {
        message_set(&message, "give exactly one MODEL, not %zu; see --help", operands.count);
        return command_finish(program, PHDAE_BAD_INPUT, &message);
    }
    options.model = operands.items[0];
    return command_finish(program, check(&options, &message), &message);
}
