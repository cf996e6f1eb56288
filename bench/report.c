/* phdae-report: figures, tables and verdicts from the drivers' files, without measuring again. */
#include "bench/report/report.h"
#include "cli/command.h"
#include "cli/gnuplot.h"
#include "experiments.h"

/* The build makes EXPERIMENTS from bench/experiments/experiments.csv. */
#define DECLARE(name, paper) extern const Driver name;
#define RECORD(name, paper) {.driver = &(name), .of_paper = (paper)},
EXPERIMENTS(DECLARE)
static Record records[] = {EXPERIMENTS(RECORD)};
static Record other_records[] = {EXPERIMENTS(RECORD)};
_Static_assert(COUNT_OF(records) <= MOST_EXPERIMENTS, "raise MOST_EXPERIMENTS");

typedef struct Inputs {
    Paper paper;
    Results results;
    Results other;
} Inputs;

static const char program[] = "phdae-report";

static PhdaeStatus run(const TextList *folders, const char *other, Inputs *inputs, PhdaeMessage *message)
{
    if (folders->count != 1 || !folders->items[0][0])
        return FAIL(message, PHDAE_BAD_INPUT, "name one folder of results; see --help");
    const char *folder = folders->items[0];
    TRY(gnuplot_check("figure.svg", message));
    TRY(paper_load(&inputs->paper, message));
    TRY(results_load(folder, &inputs->results, message));
    if (other)
        TRY(results_load(other, &inputs->other, message));

    PhdaeMessage report_message;
    const PhdaeStatus reported = report_write(folder, &inputs->paper, &inputs->results, &report_message);
    if (reported != PHDAE_BAD_INPUT)
        fprintf(stderr, "The report is %s/index.html\n", folder);
    const PhdaeStatus compared =
        other ? compare_write(folder, &inputs->paper, &inputs->results, &inputs->other, message) : PHDAE_OK;
    if (reported == PHDAE_OK)
        return compared;
    if (compared != PHDAE_OK)
        fprintf(stderr, "%s: %s\n", program, message->text);
    *message = report_message;
    return reported;
}

int main(int argc, char **argv)
{
    TextList folders = {0};
    const char *other = NULL;
    const Option options[] = {
        {"--compare", "OTHER", "also set the results beside those in the folder OTHER", .text = &other}, {0}};
    const Command command = {
        .name = program,
        .usage = "DIR [--compare OTHER]",
        .summary = "Turns the results in DIR, of one experiment or of all, into figures, tables and a report.",
        .epilogue = "It writes index.html, README.md, replication.csv, targets.csv, figures/ and tables/ into DIR,\n"
                    "and with --compare also comparison.html and comparison.md. Nothing is measured again.\n"
                    "Exit status: 1 if a deterministic number disagrees with the paper or with OTHER; 2 if files\n"
                    "cannot be read or written.",
        .tables = {options},
        .operands = &folders};
    command_parse(&command, argc, argv);

    Inputs inputs = {.results = {records, COUNT_OF(records)}, .other = {other_records, COUNT_OF(records)}};
    PhdaeMessage message;
    const PhdaeStatus status = run(&folders, other, &inputs, &message);
    paper_free(&inputs.paper);
    for (size_t i = 0; i < COUNT_OF(records); i++) {
        record_free(&records[i]);
        record_free(&other_records[i]);
    }
    return command_finish(program, status, &message);
}
