/* For scripts/rival-sweep.sh: rival_work METHOD FOLDER prints, for each model, the method's work at equal error.
 *
 * That is the geometric mean, over a range of tolerances, of the processor time times the fifth root of the last
 * state's error, which is about constant for a method of order 5. The references are kept in FOLDER. */
#include "models/catalogue.h"
#include "phdae/phdae.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { TOLERANCES = 7, MOST_REPEATS = 20 };

static const double least_seconds = 0.005;

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool find_reference(PhdaeModel *model, PhdaeOptions options, const char *path, double *reference)
{
    const size_t n = (size_t)phdae_model_states(model);
    FILE *file = fopen(path, "rb");
    const bool kept = file && fread(reference, sizeof *reference, n, file) == n;
    if (file)
        fclose(file);
    if (kept)
        return true;
    options.method = "radau";
    options.rtol = 1e-9;
    file = phdae_integrate(model, &options, reference, NULL, NULL) == PHDAE_OK ? fopen(path, "wb") : NULL;
    if (!file)
        return false;
    const bool written = fwrite(reference, sizeof *reference, n, file) == n;
    return fclose(file) == 0 && written;
}

/* Infinite if the run fails. */
static double work_of(PhdaeModel *model, const PhdaeOptions *options, const double *reference, double *x)
{
    double seconds = INFINITY;
    const double start = processor_seconds();
    for (int k = 0; k < MOST_REPEATS && processor_seconds() < start + least_seconds; k++) {
        const double before = processor_seconds();
        if (phdae_integrate(model, options, x, NULL, NULL) != PHDAE_OK)
            return INFINITY;
        seconds = fmin(seconds, processor_seconds() - before);
    }
    double error = 0.0;
    double size = 0.0;
    for (int i = 0; i < phdae_model_states(model); i++) {
        if (!isfinite(x[i]))
            return INFINITY;
        error = fmax(error, fabs(x[i] - reference[i]));
        size = fmax(size, fabs(reference[i]));
    }
    return seconds * pow(error / size + 1e-10, 0.2);
}

static bool measure(const char *name, const char *method, const char *folder)
{
    const bool chain = strstr(name, "chain") != NULL;
    PhdaeModel *model = NULL;
    if (phdae_model_load(name, (const char *[]){"N=512"}, chain ? 1 : 0, &model, NULL) != PHDAE_OK)
        return false;
    /* These would take most of the time. */
    const double share = strstr("ring-modulator beam", name) ? 0.1 : strstr("sine-gordon string", name) ? 0.3 : 1.0;
    PhdaeOptions options = {.size = sizeof options, .method = method, .t_end = share * phdae_model_end_time(model)};
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.reference", folder, name);
    const int n = phdae_model_states(model);
    double *reference = calloc(2 * (size_t)n, sizeof *reference);
    const bool known = reference && find_reference(model, options, path, reference);
    double logarithms = 0.0;
    for (int k = 0; known && k < TOLERANCES; k++) {
        options.rtol = pow(10.0, -3.0 - 2.0 * k / 3.0);
        logarithms += log(work_of(model, &options, reference, reference + n));
    }
    if (known)
        printf("%s %.6g\n", name, exp(logarithms / TOLERANCES));
    free(reference);
    phdae_model_destroy(model);
    return known;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: rival_work METHOD FOLDER\n", stderr);
        return 2;
    }
    for (int k = 0; model_at(k); k++) {
        const ModelInfo *info = model_at(k);
        if ((info->in_collection || strcmp(info->name, "chain") == 0) && !measure(info->name, argv[1], argv[2])) {
            fprintf(stderr, "rival_work: no reference for %s\n", info->name);
            return 1;
        }
    }
    return 0;
}
