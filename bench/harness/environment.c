#include "bench/harness/environment.h"

#include "build_info.h"

#include <SuiteSparse_config.h>
#include <hwloc.h>
#include <string.h>
#include <sundials/sundials_version.h>
#include <sys/resource.h>
#include <sys/utsname.h>

static void write_character(FILE *stream, char c)
{
    if ((unsigned char)c < ' ')
        fprintf(stream, "\\u%04x", (unsigned)c);
    else
        fprintf(stream, c == '"' || c == '\\' ? "\\%c" : "%c", c);
}

static void write_text(FILE *stream, const char *name, const char *text)
{
    fprintf(stream, "  \"%s\": \"", name);
    for (; *text; text++)
        write_character(stream, *text);
    fputs("\",\n", stream);
}

static void write_boolean(FILE *stream, const char *name, bool value)
{
    fprintf(stream, "  \"%s\": %s,\n", name, value ? "true" : "false");
}

static void write_shell_word(FILE *stream, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=_";
    const char *quote = word[strspn(word, plain)] ? "'" : "";
    fputs(quote, stream);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\\\''", stream);
        else
            write_character(stream, *word);
    }
    fputs(quote, stream);
}

/* The program is named without its folder, which says nothing of the measurement. */
static void write_command(FILE *stream, const Environment *environment)
{
    fprintf(stream, "  \"command\": \"phdae-%s", environment->experiment);
    for (char *const *word = environment->argv + 1; *word; word++) {
        fputc(' ', stream);
        write_shell_word(stream, *word);
    }
    fputs("\",\n", stream);
}

static void write_machine(FILE *stream, const Pinning *pinning)
{
    struct utsname names = {0};
    char system[sizeof names];
    uname(&names);
    snprintf(system, sizeof system, "%s %s %s", names.sysname, names.release, names.machine);
    write_text(stream, "processor", pinning->processor);
    write_text(stream, "system", system);
    fprintf(stream, "  \"cpu\": %d,\n", pinning->cpu);
    write_boolean(stream, "pinned", pin_holds(pinning));
}

static void write_build(FILE *stream)
{
    char version[64] = "";
    write_text(stream, "compiler", BUILD_COMPILER);
    write_text(stream, "flags", BUILD_FLAGS);
    write_text(stream, "phdae", phdae_version());
    SUNDIALSGetVersion(version, (int)sizeof version);
    write_text(stream, "sundials", version);
    int parts[3] = {0};
    SuiteSparse_version(parts);
    snprintf(version, sizeof version, "%d.%d.%d", parts[0], parts[1], parts[2]);
    write_text(stream, "suitesparse", version);
    write_text(stream, "hwloc", HWLOC_VERSION);
    write_text(stream, "commit", BUILD_COMMIT);
    write_boolean(stream, "dirty", BUILD_DIRTY);
}

static void write_disturbance(FILE *stream, const Rounds *rounds)
{
    const Disturbance *disturbance = &rounds->disturbance;
    const bool timed = disturbance->timings > 0;
    write_boolean(stream, "disturbed", disturbance_is_notable(disturbance));
    fprintf(stream, "  \"timings\": %ld,\n  \"spoiled_timings\": %ld,\n", disturbance->timings, disturbance->spoiled);
    fprintf(stream, "  \"lost_seconds\": %.3f,\n  \"calibration_spread\": %.3f,\n  \"further_rounds\": %d,\n",
            disturbance->lost_seconds, timed ? disturbance_spread(disturbance) : 1, rounds->done - rounds->count);
}

void environment_write(FILE *stream, const Environment *environment)
{
    struct tm utc = {0};
    char date[32] = "";
    if (gmtime_r(&environment->start, &utc))
        strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", &utc);
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);

    fputs("{\n", stream);
    write_text(stream, "experiment", environment->experiment);
    write_command(stream, environment);
    write_text(stream, "date", date);
    write_boolean(stream, "quick", environment->quick);
    write_boolean(stream, "custom", environment->custom);
    write_machine(stream, &environment->pinning);
    write_build(stream);
    write_text(stream, "methods", environment->methods ? environment->methods : "");
    write_disturbance(stream, environment->rounds);
    fprintf(stream, "  \"repeats\": %d,\n  \"elapsed_seconds\": %.2f,\n  \"peak_megabytes\": %.0f\n}\n",
            environment->rounds->count, environment->elapsed_seconds, (double)usage.ru_maxrss * 1024 / 1e6);
}
