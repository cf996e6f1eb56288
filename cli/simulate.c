/* phdae-simulate: one integration, printed as CSV. */
#include "base/memory.h"
#include "base/status.h"
#include "cli/gnuplot.h"
#include "cli/output.h"
#include "cli/problem.h"
#include "cli/rows.h"
#include "cli/run.h"
#include "cli/sizes.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char program[] = "phdae-simulate";
enum { MOST_CURVES = 8 };

typedef struct Request {
    ProblemOptions problem;
    PhdaeOptions options;
    bool states;
    bool balance;
    SizeList atol;
    SizeList nominal;
    const char *stats;
    const char *plot;
} Request;

/* Where the samples go. */
typedef struct Printer {
    Rows output;
    Csv table;
    Csv plot; /* its stream is NULL without --plot */
    int ports;
    int states;         /* to print: all or none */
    int plotted_states; /* for a model without outputs */
    bool balance;
    long rows;
} Printer;

static void print_choices(void)
{
    printf("\nMethods, or a path that ends in .so:\n");
    for (int i = 0; method_at(i); i++)
        printf("  %-19s%-8s%s\n", method_at(i)->name, method_at(i)->adaptive ? "--rtol" : "--dt",
               method_at(i)->summary);
    problem_print_models();
}

static void parse(int argc, char **argv, Request *request)
{
    PhdaeOptions *options = &request->options;
    const Option table[] = {
        PROBLEM_OPTIONS(&request->problem),
        {"--t-start", "T", "the start time (default 0)", .number = &options->t_start},
        {"--method", "NAME", "one of those below (default auto)", .text = &options->method},
        {"--dt", "H", "the step of a fixed-step method", .positive = &options->dt},
        {"--rtol", "R", "the relative tolerance of an adaptive method (default 1e-6)", .positive = &options->rtol},
        {"--atol", "A", "one absolute tolerance, or a list A1,A2,.. or a file (default: R/100 of each size)",
         .text = &request->atol.text},
        {"--nominal", "SIZES", "the variables' typical sizes, as a list S1,S2,.. or a file",
         .text = &request->nominal.text},
        {"--max-step", "H", "the longest adaptive step", .positive = &options->max_step},
        {"--max-steps", "N", "give up after N steps", .whole = &options->max_steps, .least = 1,
         .most = 9007199254740992},
        {"--max-order", "K", "the highest order of eop or IDA (default 5)", .whole = &options->max_order, .least = 1,
         .most = 5},
        {"--linear", "NAME", "dense, sparse, krylov, band, klu or condensed (default: the fastest on offer)",
         .text = &options->linear},
        {"--scheme", "NAME", "guarded (the default), or published: EOP to the letter", .text = &options->scheme},
        {"--jacobian", "WHEN", "auto, or never: whether EOP may put a Jacobian in its matrix",
         .text = &options->jacobian},
        {"--energy", "NAME", "balance, auxiliary or off (default: the method's own)", .text = &options->energy},
        {"--c0", "C", "EOP's energy shift (default: follows the energy scale)", .positive = &options->c0},
        {"--newton-tol", "TOL", "an absolute bound on midpoint's residual", .positive = &options->newton_tol},
        {"--output-step", "H", "print a row every H, not at every step", .positive = &options->output_step},
        {"--states", NULL, "add the columns x1..xn", .flag = &request->states},
        {"--balance", NULL, "add the columns supplied,dissipated,defect", .flag = &request->balance},
        {"--stats", "FILE", "time a second, silent run, and write it as a runs.csv of one row",
         .text = &request->stats},
        {"--plot", "FILE.svg", "draw the energy, and the outputs or else the states; also FILE.pdf",
         .text = &request->plot},
        {0},
    };
    const Command command = {.name = program,
                             .usage = "--model MODEL [--method NAME] [--rtol R | --dt H] [OPTION]...",
                             .summary = "Integrates a model once, and prints CSV with the columns t,H,r,y1..ym.\n"
                                        "The default method is auto, but --scheme, --jacobian, --c0, --max-order\n"
                                        "and --energy auxiliary select eop.\n"
                                        "Exit status: 0 done, 1 the integration failed, 2 bad usage, input or output.",
                             .print_more_help = print_choices,
                             .tables = {table}};
    command_parse(&command, argc, argv);
    options->balance = request->balance;
}

static PhdaeStatus check_method(const Request *request, PhdaeMessage *message)
{
    Job job = {.options = request->options};
    job.options.t_end = isnan(request->problem.t_end) ? job.options.t_start : request->problem.t_end;
    return job_check(&job, message);
}

static PhdaeStatus table_lost(PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_INPUT, "cannot write to standard output: %s", strerror(errno));
}

static bool is_same_file(const struct stat *file, const struct stat *other)
{
    return S_ISREG(file->st_mode) && file->st_dev == other->st_dev && file->st_ino == other->st_ino;
}

/* Refuses a path that cannot be written, or that would replace something this run reads or prints. */
static PhdaeStatus check_destination(const char *path, const Request *request, PhdaeMessage *message)
{
    const ProblemOptions *problem = &request->problem;
    struct stat file, other;
    if (stat(path, &file) == 0) {
        const char *const inputs[][2] = {{"--model", problem->model},
                                         {"--input", problem->input},
                                         {"--x0", problem->x0},
                                         {"--atol", request->atol.file},
                                         {"--nominal", request->nominal.file}};
        for (size_t i = 0; i < COUNT_OF(inputs); i++)
            if (inputs[i][1] && stat(inputs[i][1], &other) == 0 && is_same_file(&file, &other))
                return FAIL(message, PHDAE_BAD_INPUT, "will not overwrite %s, the file of %s", path, inputs[i][0]);
        if (fstat(STDOUT_FILENO, &other) == 0 && is_same_file(&file, &other))
            return FAIL(message, PHDAE_BAD_INPUT, "will not overwrite %s, where standard output goes", path);
    }
    Output trial;
    TRY(output_open(&trial, path, message));
    output_discard(&trial);
    return PHDAE_OK;
}

static PhdaeStatus check_plot(const Request *request, PhdaeMessage *message)
{
    const char *ending = strrchr(request->plot, '.');
    if (!ending || (strcmp(ending, ".svg") != 0 && strcmp(ending, ".pdf") != 0))
        return FAIL(message, PHDAE_BAD_INPUT, "--plot must end in .svg or .pdf, not '%s'", request->plot);
    if (request->stats && strcmp(request->stats, request->plot) == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "--stats and --plot both name %s", request->plot);
    TRY(check_destination(request->plot, request, message));
    return gnuplot_check(request->plot, message);
}

/* All that can be refused before the model is built, which may take long. */
static PhdaeStatus check_request(const Request *request, PhdaeMessage *message)
{
    struct stat table;
    if (fstat(STDOUT_FILENO, &table) != 0)
        return table_lost(message);
    TRY(check_method(request, message));
    if (request->stats)
        TRY(check_destination(request->stats, request, message));
    return request->plot ? check_plot(request, message) : PHDAE_OK;
}

static void print_header(FILE *stream, int ports, int states, bool balance)
{
    fputs("t,H,r", stream);
    for (int i = 0; i < ports; i++)
        fprintf(stream, ",y%d", i + 1);
    for (int i = 0; i < states; i++)
        fprintf(stream, ",x%d", i + 1);
    fputs(balance ? ",supplied,dissipated,defect\n" : "\n", stream);
}

/* The header waits for the first row, so that a refused run prints nothing. False once the stream has failed. */
static bool print_row(const Printer *printer, Csv *csv, const PhdaeSample *sample, int states)
{
    if (printer->rows == 0)
        print_header(csv->stream, printer->ports, states, printer->balance);
    CSV_NUMBERS(csv, sample->t, sample->energy, sample->r);
    csv_numbers(csv, (size_t)printer->ports, sample->y);
    csv_numbers(csv, (size_t)states, sample->x);
    if (printer->balance)
        CSV_NUMBERS(csv, sample->supplied, sample->dissipated, sample->defect);
    csv_end_row(csv);
    return !ferror(csv->stream);
}

static int print_sample(void *context, const PhdaeSample *sample)
{
    Printer *printer = context;
    const bool printed = print_row(printer, &printer->table, sample, printer->states) && rows_offer(&printer->output) &&
                         (!printer->plot.stream || print_row(printer, &printer->plot, sample, printer->plotted_states));
    printer->rows++;
    return !printed;
}

static PhdaeStatus plot_data_lost(PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_INPUT, "cannot write a temporary file for --plot: %s", strerror(errno));
}

/* Leaves the result in the run, where lost output counts as a failure. */
static void integrate(Run *run, Printer *printer)
{
    Job printed = run->job;
    printed.options.observe = print_sample;
    printed.options.note = problem_print_note;
    printed.options.context = printer;
    run->status = rows_open(&printer->output, &run->failure);
    if (run->status != PHDAE_OK)
        return;
    printer->table = csv_begin(printer->output.stream, NULL);
    run->status = job_run(&printed, NULL, &run->outcome, &run->failure);
    const PhdaeStatus status = run->status == PHDAE_STOPPED ? plot_data_lost(&run->failure) : run->status;
    run->status = rows_close(&printer->output) ? status : table_lost(&run->failure);
}

static PhdaeStatus write_stats(const char *path, const Run *run, PhdaeMessage *message)
{
    Output output;
    TRY(output_open(&output, path, message));
    Csv csv = run_begin_csv(output.stream);
    run_write(&csv, run);
    return output_commit(&output, message);
}

/* A run that broke down still gets its files: they show how far it came. */
static PhdaeStatus write_files(const Request *request, const Run *run, const Printer *printer, PhdaeMessage *message)
{
    if (printer->rows == 0 && run->status != PHDAE_FAILED)
        return PHDAE_OK;
    if (request->stats)
        TRY(write_stats(request->stats, run, message));
    if (!request->plot || printer->rows == 0 || exit_status(run->status) == EXIT_BAD_USAGE)
        return PHDAE_OK;
    const GnuplotJob job = {.script = "trajectory.gp", .data = printer->plot.stream, .output = request->plot};
    return gnuplot_run(&job, message) == PHDAE_OK ? PHDAE_OK : PHDAE_BAD_INPUT;
}

static PhdaeStatus simulate(const Request *request, const Problem *problem, PhdaeMessage *message)
{
    Printer printer = {
        .ports = problem->model->ports, .states = request->states ? problem->model->n : 0, .balance = request->balance};
    if (problem->model->ports == 0 || problem->model->energy < ENERGY_PORTS)
        printer.plotted_states = problem->model->n < MOST_CURVES ? problem->model->n : MOST_CURVES;
    if (request->plot) {
        printer.plot.stream = tmpfile();
        if (!printer.plot.stream)
            return plot_data_lost(message);
    }
    Run run = run_create(problem->name, &(Job){.model = problem->model, .options = request->options});
    run.job.options.input = problem->input;
    run.job.options.x0 = problem->x0;
    integrate(&run, &printer);
    if (request->stats && run.status == PHDAE_OK)
        run_once(&run); /* as the experiments time it: straight to the final state, with no output on the way */

    const PhdaeStatus written = write_files(request, &run, &printer, message);
    if (printer.plot.stream)
        fclose(printer.plot.stream);
    if (written == PHDAE_OK) {
        *message = run.failure;
        return run.status;
    }
    if (run.status != PHDAE_OK)
        message_prepend(message, "%s; and ", run.failure.text);
    return written;
}

static PhdaeStatus load_and_simulate(Request *request, PhdaeMessage *message)
{
    TRY(sizes_parse(&request->atol, &request->options.atol, message));
    TRY(sizes_parse(&request->nominal, NULL, message));
    request->options.atols = request->atol.each;
    TRY(check_request(request, message));
    Problem problem;
    PhdaeStatus status = problem_load(&request->problem, &problem, message);
    if (status == PHDAE_OK)
        status = sizes_fit(&request->nominal, problem.model->n, message);
    if (status == PHDAE_OK)
        status = sizes_fit(&request->atol, problem.model->n, message);
    request->options.atols = request->atol.each;
    request->options.nominal = request->nominal.each;
    request->options.t_end = problem.t_end;
    if (status == PHDAE_OK)
        status = simulate(request, &problem, message);
    problem_free(&problem);
    /* Exit 1 means that an integration failed. A model that no method can take is bad input. */
    return status == PHDAE_BAD_MODEL ? PHDAE_BAD_INPUT : status;
}

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN); /* a closed pipe gets a message and its --stats, like any other failure */
    memory_tune_heap();
    Request request = {.problem.t_end = NAN, .atol.option = "--atol", .nominal.option = "--nominal"};
    parse(argc, argv, &request);
    PhdaeMessage message = {{0}};
    const PhdaeStatus status = load_and_simulate(&request, &message);
    free(request.atol.each);
    free(request.nominal.each);
    return command_finish(program, status, &message);
}
