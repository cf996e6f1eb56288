/* phdae-timing-gate: has the code become slower, or does it do other work? */
#include "bench/gate/times.h"
#include "bench/gate/work.h"
#include "bench/gate/worker.h"
#include "bench/harness/pin.h"
#include "cli/command.h"
#include "cli/gnuplot.h"
#include "cli/output.h"
#include "cli/timing.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const char program[] = "phdae-timing-gate";
static const double most_seconds = 55;

enum { LINES_FILE, SUMMARY_FILE, SAMPLES_FILE, FILE_COUNT };

typedef struct GateRequest {
    const char *against;
    const char *out;
    const char *baseline;
    const char *accept;
    long cpu;
    bool worker;
} GateRequest;

static GateRequest parse(int argc, char **argv)
{
    GateRequest request = {.cpu = PIN_ANY_CPU};
    const Option table[] = {
        {"--against", "BUILD_DIR", "compare times with this other build too", .text = &request.against},
        {"--out", "DIR", "write gate.csv, summary.md and samples.csv there", .text = &request.out},
        {"--baseline", "FILE", "in place of the project's bench/gate/baseline.csv", .text = &request.baseline},
        {"--cpu", "ID", "the core to run on", .whole = &request.cpu, .least = 0, .most = PIN_HIGHEST_CPU},
        {"--accept", "COMMIT", "write a new baseline; scripts/accept-baseline.sh calls this", .text = &request.accept},
        {"--worker", NULL, "time cases for another gate, which calls this", .flag = &request.worker},
        {0},
    };
    const Command command = {
        .name = program,
        .usage = "[--against BUILD_DIR] [--out DIR] [OPTION]...",
        .summary = "Compares work counters, errors and the time ratios of methods with a baseline, and times with\n"
                   "those of another build.",
        .epilogue = "Exit status: 0 pass or inconclusive, 1 regression, 2 broken or bad usage.",
        .tables = {table}};
    command_parse(&command, argc, argv);
    return request;
}

static PhdaeStatus accept_baseline(const GateRequest *request, const Contest *contest, PhdaeMessage *message)
{
    if (!is_commit_hash(request->accept))
        return FAIL(message, PHDAE_BAD_INPUT, "--accept needs a commit's full hash, not '%s'", request->accept);
    if (!request->baseline || request->against || request->out)
        return FAIL(message, PHDAE_BAD_INPUT, "--accept needs --baseline, and takes neither --against nor --out");
    Baseline baseline;
    snprintf(baseline.commit, sizeof baseline.commit, "%s", request->accept);
    TRY(work_record(&baseline, message));
    TRY(times_record(contest, &baseline, message));
    Output output;
    TRY(output_open(&output, request->baseline, message));
    baseline_write(output.stream, &baseline);
    return output_commit(&output, message);
}

/* An installed gate has a copy of the baseline. One in a build tree reads the checkout's, which may be newer than it.
 */
static PhdaeStatus load_baseline(const char *path, Baseline *baseline, PhdaeMessage *message)
{
    Path installed;
    if (!path)
        path = shared_path("baseline.csv", &installed, NULL) == PHDAE_OK ? installed.text : PHDAE_BASELINE;
    return baseline_read(path, baseline, message);
}

static void run_layers(const GateRequest *request, const Contest *contest, GateFindings *findings, FILE *samples)
{
    Baseline baseline;
    PhdaeMessage failure;
    const char *other = contest->program[OTHER_BUILD];
    if (load_baseline(request->baseline, &baseline, &failure) != PHDAE_OK) {
        findings_add(findings, LAYER_WORK, "baseline", "file")->note = failure;
    } else if (other && access(other, X_OK) != 0) {
        message_set(&failure, "--against: cannot run %s: %s", other, strerror(errno));
        findings_add(findings, LAYER_BUILDS, "other build", "program")->note = failure;
    } else {
        message_append(&findings->remarks, "The baseline is of commit %.12s, with SUNDIALS %s.\n", baseline.commit,
                       baseline.sundials);
        if (!other)
            message_append(&findings->remarks, "LAYER 3 WAS SKIPPED: no other build was given with --against.\n");
        work_compare(&baseline, findings);
        times_compare(contest, &baseline, findings, samples);
    }
}

/* Without a folder, what is written to the files is dropped. */
static PhdaeStatus open_files(const char *folder, Output *files, PhdaeMessage *message)
{
    static const char *const names[FILE_COUNT] = {"gate.csv", "summary.md", "samples.csv"};
    if (folder)
        TRY(folder_create(folder, message));
    for (int i = 0; i < FILE_COUNT; i++) {
        Path path = {"/dev/null"};
        if (folder)
            TRY(path_join(folder, names[i], &path, message));
        TRY(output_open(&files[i], path.text, message));
    }
    return PHDAE_OK;
}

static PhdaeStatus check(const GateRequest *request, const Contest *contest, GateFindings *findings,
                         PhdaeMessage *message)
{
    Output files[FILE_COUNT] = {{0}};
    PhdaeStatus status = open_files(request->out, files, message);
    if (status == PHDAE_OK) {
        run_layers(request, contest, findings, files[SAMPLES_FILE].stream);
        findings_write_text(stdout, findings);
        findings_write_csv(files[LINES_FILE].stream, findings);
        findings_write_markdown(files[SUMMARY_FILE].stream, findings);
    }
    for (int i = 0; i < FILE_COUNT; i++) {
        if (status == PHDAE_OK && request->out)
            status = output_commit(&files[i], message);
        output_discard(&files[i]);
    }
    return status;
}

/* PHDAE_OK once there is a verdict, whichever it is. */
static PhdaeStatus run(const GateRequest *request, const char *self, Ruling *verdict, PhdaeMessage *message)
{
    Contest contest = {.program = {self}, .deadline = timing_now() + most_seconds};
    Pinning pinning;
    TRY(pin_process(request->cpu, &pinning, message));
    if (request->accept)
        return accept_baseline(request, &contest, message);
    Path other;
    if (request->against) {
        TRY(path_join(request->against, "bin/phdae-timing-gate", &other, message));
        contest.program[OTHER_BUILD] = other.text;
    }
    GateFindings findings = {0};
    if (pinning.pinned)
        message_append(&findings.remarks, "Pinned to CPU %d: %s.\n", pinning.cpu, pinning.processor);
    else
        message_append(&findings.remarks, "NOT PINNED: this system cannot bind a process to a core.\n");
    TRY(check(request, &contest, &findings, message));
    *verdict = findings_verdict(&findings);
    return PHDAE_OK;
}

int main(int argc, char **argv)
{
    const GateRequest request = parse(argc, argv);
    if (request.worker) {
        worker_serve();
        return EXIT_DONE;
    }
    PhdaeMessage message = {{0}};
    Ruling verdict = RULING_PASS;
    if (command_finish(program, run(&request, argv[0], &verdict, &message), &message) != EXIT_DONE)
        return EXIT_BAD_USAGE;
    static const struct {
        const char *warning;
        int status;
    } endings[] = {
        [RULING_PASS] = {NULL, EXIT_DONE},
        [RULING_INCONCLUSIVE] = {"INCONCLUSIVE: a regression was neither shown nor ruled out", EXIT_DONE},
        [RULING_REGRESSION] = {"REGRESSION: if the change is meant, run scripts/accept-baseline.sh", EXIT_FAULT},
        [RULING_BROKEN] = {"BROKEN: something could not be measured; see the lines marked broken", EXIT_BAD_USAGE},
    };
    if (endings[verdict].warning)
        fprintf(stderr, "%s: %s\n", program, endings[verdict].warning);
    return endings[verdict].status;
}
