/* phdae-check: tells whether a model is what the methods need. */
#include "phdae/check.h"
#include "base/status.h"
#include "cli/problem.h"
#include "models/linear_model.h"

#include <math.h>
#include <stdio.h>

static const char program[] = "phdae-check";

static void print_finding(void *context, const PhdaeFinding *finding)
{
    static const char *const words[] = {[PHDAE_CHECK_SKIPPED] = "skipped",
                                        [PHDAE_CHECK_OK] = "ok",
                                        [PHDAE_CHECK_NOTE] = "note",
                                        [PHDAE_CHECK_FAULT] = "FAULT"};
    printf("%-8s%s%s%s\n", words[finding->verdict], finding->check, finding->detail[0] ? ": " : "", finding->detail);
    *(int *)context += finding->verdict == PHDAE_CHECK_FAULT;
}

static PhdaeStatus check_problem(const Problem *problem, int *faults, PhdaeMessage *message)
{
    PhdaeOptions around = problem_job(problem).options;
    around.size = sizeof around;
    return phdae_model_check(problem->model, &around, print_finding, faults, message);
}

/* Loading stops at the first fault. If the model is made of matrices, they are read again to show every check. */
static PhdaeStatus check_refused(const ProblemOptions *options, Problem *problem, int *faults, PhdaeMessage *message)
{
    LinearParts parts = {0};
    if (problem_read_parts(options, &parts) != PHDAE_OK) {
        print_finding(faults, &(PhdaeFinding){"loading", PHDAE_CHECK_FAULT, message->text});
        return PHDAE_BAD_MODEL;
    }
    Findings findings;
    TRY(linear_model_examine(&parts, &problem->model, &findings, message));
    if (!problem->model) {
        findings_enter(&findings, CHECK_START, PHDAE_CHECK_SKIPPED, "needs a model of index at most two");
        return findings_report(&findings, print_finding, faults, message);
    }
    TRY(problem_pose(options, problem, message));
    return check_problem(problem, faults, message);
}

static PhdaeStatus check(const ProblemOptions *options, PhdaeMessage *message)
{
    int faults = 0;
    Problem problem;
    PhdaeStatus status = problem_load(options, &problem, message);
    if (status == PHDAE_OK)
        status = check_problem(&problem, &faults, message);
    else if (status == PHDAE_BAD_MODEL)
        status = check_refused(options, &problem, &faults, message);
    problem_free(&problem);
    fflush(stdout);
    if (faults > 0)
        message_set(message, "%s has %d fault%s", options->model, faults, faults > 1 ? "s" : "");
    return status;
}

int main(int argc, char **argv)
{
    ProblemOptions options = {.t_end = NAN};
    TextList operands = {0};
    const Option table[] = {PROBLEM_DETAILS(&options), {0}};
    const Command command = {
        .name = program,
        .usage = "MODEL [OPTION]...",
        .summary = "Tells whether a model is what the methods need, and names the matrix and entry at fault.\n"
                   "MODEL is a built-in model, a folder of .mtx files, a .mat file or a .so file.",
        .epilogue = "Exit status: 0 without a fault, 1 for a fault in the model, 2 if it cannot be read.",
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
