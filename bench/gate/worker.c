#include "bench/gate/worker.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/status.h"
#include "cli/timing.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { REQUEST_SIZE = 256, REQUEST_WORDS = 6, PAGE_BYTES = 4096 };

/* After a switch of process, the processor takes about this long to get back up to speed. */
static const double least_seconds = 6e-4;

/* Returns an error number. */
static int spawn(const char *program, int channel, pid_t *pid)
{
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    char *const arguments[] = {(char *)program, "--worker", NULL};
    error = posix_spawn_file_actions_adddup2(&actions, channel, STDIN_FILENO);
    if (!error)
        error = posix_spawn_file_actions_adddup2(&actions, channel, STDOUT_FILENO);
    if (!error)
        error = posix_spawnp(pid, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

PhdaeStatus worker_start(const char *program, Worker *worker, PhdaeMessage *message)
{
    *worker = (Worker){0};
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return FAIL(message, PHDAE_FAILED, "cannot open a channel to a worker: %s", strerror(errno));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    pid_t pid = 0;
    const int error = spawn(program, ends[1], &pid);
    close(ends[1]);
    if (error) {
        close(ends[0]);
        return FAIL(message, PHDAE_FAILED, "cannot run %s: %s", program, strerror(error));
    }
    *worker = (Worker){.program = program, .pid = pid, .channel = ends[0]};
    return PHDAE_OK;
}

static PhdaeStatus exchange(Worker *worker, const char *request, double deadline, PhdaeMessage *reply)
{
    if (send(worker->channel, request, strlen(request), MSG_NOSIGNAL) < 0)
        return FAIL(reply, PHDAE_FAILED, "it ended without an answer");
    size_t length = 0;
    while (length == 0 || reply->text[length - 1] != '\n') {
        struct pollfd waiting = {.fd = worker->channel, .events = POLLIN};
        if (poll(&waiting, 1, (int)(1e3 * fmax(0, deadline - timing_now()))) <= 0)
            return FAIL(reply, PHDAE_FAILED, "it gave no answer in the time allowed");
        const ssize_t received = read(worker->channel, reply->text + length, sizeof reply->text - length);
        if (received <= 0)
            return FAIL(reply, PHDAE_FAILED, "it ended without an answer");
        length += (size_t)received;
    }
    reply->text[length - 1] = '\0';
    return PHDAE_OK;
}

PhdaeStatus worker_time(Worker *worker, const Case *which, double deadline, double *seconds, PhdaeMessage *message)
{
    char request[REQUEST_SIZE];
    snprintf(request, sizeof request, "%s %s %s %s %s %s\n", which->model, which->setting, which->method, which->linear,
             number_format(which->dt).text, number_format(which->rtol).text);
    PhdaeMessage reply;
    if (exchange(worker, request, deadline, &reply) == PHDAE_OK && number_parse(reply.text, seconds) && *seconds > 0)
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED, "%s gave no time for %s: %s", worker->program, which->name, reply.text);
}

void worker_stop(Worker *worker)
{
    if (worker->pid == 0)
        return;
    kill(worker->pid, SIGKILL); /* it has nothing to save, and may hang */
    waitpid(worker->pid, NULL, 0);
    close(worker->channel);
    worker->pid = 0;
}

static PhdaeStatus parse_request(char *request, Case *which, PhdaeMessage *message)
{
    const char *word[REQUEST_WORDS];
    char *rest = NULL;
    for (int i = 0; i < REQUEST_WORDS; i++) {
        word[i] = strtok_r(i == 0 ? request : NULL, " \n", &rest);
        if (!word[i])
            return FAIL(message, PHDAE_BAD_INPUT, "a request must be MODEL SETTING METHOD LINEAR DT RTOL");
    }
    *which = (Case){.model = word[0], .setting = word[1], .method = word[2], .linear = word[3]};
    if (!number_parse(word[4], &which->dt) || !number_parse(word[5], &which->rtol))
        return FAIL(message, PHDAE_BAD_INPUT, "a request's DT and RTOL must be numbers");
    return PHDAE_OK;
}

/* Loads the model unless there is one. A short case is repeated, and its fastest run counts. */
static PhdaeStatus answer(char *request, PhdaeModel **model, double *seconds, PhdaeMessage *message)
{
    Case which;
    TRY(parse_request(request, &which, message));
    if (!*model)
        TRY(case_load(&which, model, message));
    const Job job = case_job(&which, *model);
    *seconds = INFINITY;
    const double start = timing_now();
    do {
        Outcome outcome;
        double once = NAN;
        TRY(timing_job(&job, 1, &once, &outcome, message));
        *seconds = fmin(*seconds, once);
    } while (timing_now() - start < least_seconds);
    return PHDAE_OK;
}

void worker_serve(void)
{
    memory_tune_heap();
    /* The system places the heap at a random page, but not at a random offset. Without this, a build would keep its
     * luck with cache conflicts in every process, and that would look like a difference between builds. */
    char *volatile offset = malloc(1 + (size_t)getpid() * 2654435761U % PAGE_BYTES);

    PhdaeModel *model = NULL;
    char request[REQUEST_SIZE], previous[REQUEST_SIZE] = "";
    while (fgets(request, sizeof request, stdin)) {
        if (strcmp(request, previous) != 0) {
            phdae_model_destroy(model);
            model = NULL;
            memcpy(previous, request, sizeof previous);
        }
        PhdaeMessage failure;
        double seconds = NAN;
        puts(answer(request, &model, &seconds, &failure) == PHDAE_OK ? number_format(seconds).text : failure.text);
        fflush(stdout);
    }
    phdae_model_destroy(model);
    free(offset);
}
