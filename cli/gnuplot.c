#include "cli/gnuplot.h"

#include "base/status.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DATA_DESCRIPTOR = 3, NOT_STARTED = 127 };

PhdaeStatus shared_path(const char *name, Path *path, PhdaeMessage *message)
{
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return FAIL(message, PHDAE_BAD_INPUT, "cannot tell where this program is: %s", strerror(errno));
    *strrchr(program, '/') = '\0';
    const int length = snprintf(path->text, sizeof path->text, "%s/../share/phdae/%s", program, name);
    if (length >= (int)sizeof path->text || access(path->text, R_OK) != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s is missing: build or install phdae again", path->text);
    return PHDAE_OK;
}

static const char *format_of(const char *output)
{
    static const char *const formats[] = {"svg", "pdf", "md", "tex"};
    const char *dot = strrchr(output, '.');
    for (size_t i = 0; dot && i < COUNT_OF(formats); i++)
        if (strcmp(dot + 1, formats[i]) == 0)
            return formats[i];
    return NULL;
}

/* Returns the exit status, or -1 if gnuplot did not end by itself. The descriptors become 1, 2 and 3. */
static int spawn(const char *folder, const char *const *arguments, const int descriptors[3])
{
    const pid_t child = fork();
    if (child == 0) {
        int moved[3]; /* out of the way first, since one of them may be 3 already */
        for (int i = 0; i < 3; i++)
            moved[i] = fcntl(descriptors[i], F_DUPFD_CLOEXEC, DATA_DESCRIPTOR + 1);
        bool ready = chdir(folder) == 0 && dup2(open("/dev/null", O_RDONLY), STDIN_FILENO) >= 0;
        for (int i = 0; i < 3; i++)
            ready = ready && dup2(moved[i], i + 1) >= 0;
        /* A locale that is not installed, or a terminal chosen in the environment, would cause a warning. */
        if (ready && setenv("LC_ALL", "C.UTF-8", 1) == 0 && setenv("GNUTERM", "unknown", 1) == 0)
            execvp(arguments[0], (char *const *)arguments);
        _exit(NOT_STARTED);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return child > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static PhdaeStatus not_installed(PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_INPUT, "cannot run gnuplot: install it (gnuplot-nox on Debian and Ubuntu)");
}

static PhdaeStatus check_job(const char *output, Path *plots, PhdaeMessage *message)
{
    if (!format_of(output))
        return FAIL(message, PHDAE_BAD_INPUT, "%s: the name of a figure must end in .svg or .pdf", output);
    return shared_path("plots", plots, message);
}

PhdaeStatus gnuplot_check(const char *output, PhdaeMessage *message)
{
    Path plots;
    TRY(check_job(output, &plots, message));
    const int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere < 0)
        return FAIL(message, PHDAE_BAD_INPUT, "/dev/null: %s", strerror(errno));
    const int status =
        spawn(plots.text, (const char *const[]){"gnuplot", "--version", NULL}, (int[]){nowhere, nowhere, nowhere});
    close(nowhere);
    return status == 0 ? PHDAE_OK : not_installed(message);
}

/* gnuplot exits with 0 after many faults, such as a missing column, so what it says counts too. */
static PhdaeStatus judge(const GnuplotJob *job, int status, FILE *complaints, PhdaeMessage *message)
{
    char text[600] = "";
    rewind(complaints);
    size_t length = fread(text, 1, sizeof text - 1, complaints);
    while (length > 0 && text[length - 1] == '\n')
        text[--length] = '\0';
    if (status == NOT_STARTED)
        return not_installed(message);
    if (status == 0 && length == 0)
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED, "%s: gnuplot failed on %s: %s", job->output, job->script,
                length > 0 ? text + strspn(text, " \n") : "it gave no reason");
}

static PhdaeStatus save(FILE *result, const char *path, PhdaeMessage *message)
{
    Output output;
    TRY(output_open(&output, path, message));
    rewind(result);
    for (int c = getc(result); c != EOF; c = getc(result))
        putc(c, output.stream);
    return output_commit(&output, message);
}

static PhdaeStatus run(const GnuplotJob *job, FILE *result, FILE *complaints, PhdaeMessage *message)
{
    Path plots;
    TRY(check_job(job->output, &plots, message));
    if (!result || !complaints || fflush(job->data) != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "cannot write a temporary file for gnuplot: %s", strerror(errno));
    const char *const arguments[] = {
        "gnuplot", "-d", "-c", job->script, "/dev/fd/3", format_of(job->output), job->text ? job->text : "", NULL};
    const int status = spawn(plots.text, arguments, (int[]){fileno(result), fileno(complaints), fileno(job->data)});
    TRY(judge(job, status, complaints, message));
    return save(result, job->output, message);
}

PhdaeStatus gnuplot_run(const GnuplotJob *job, PhdaeMessage *message)
{
    FILE *result = tmpfile();
    FILE *complaints = tmpfile();
    const PhdaeStatus status = run(job, result, complaints, message);
    if (result)
        fclose(result);
    if (complaints)
        fclose(complaints);
    return status;
}
