#include "bench/analysis/results.h"

#include "base/status.h"
#include "models/catalogue.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define RUN_COLUMNS                                                                                                    \
    "run,group,model,N,unknowns,parameters,method,linear,scheme,dt,rtol,atol,max_order,t_end,status,state_error,"      \
    "energy_error,steps,residuals,jacobians,factorizations,solves,seconds,samples"

static PhdaeStatus read_table(const Path *folder, const char *name, const char *columns, CsvTable *table,
                              PhdaeMessage *message)
{
    Path path;
    TRY(path_join(folder->text, name, &path, message));
    TRY(csv_read(path.text, table, message));
    const PhdaeStatus status = csv_require(table, columns, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path.text);
    return status;
}

static char *text_within(const Path *folder, const char *name)
{
    Path path;
    return path_join(folder->text, name, &path, NULL) == PHDAE_OK ? file_text(path.text) : NULL;
}

static PhdaeStatus read_flag(const Record *record, const char *member, bool *flag, PhdaeMessage *message)
{
    const Text value = environment_value(record, member, 0);
    *flag = text_equal(value.text, "true");
    if (*flag || text_equal(value.text, "false"))
        return PHDAE_OK;
    return FAIL(message, PHDAE_BAD_INPUT, "%s/environment.json: \"%s\" is missing", record->driver->name, member);
}

static void append_file(FILE *stream, const Path *folder, const char *name)
{
    char *text = text_within(folder, name);
    fprintf(stream, "%s\n", text ? text : "");
    free(text);
}

static PhdaeStatus read_environments(const Path *folder, Record *record, PhdaeMessage *message)
{
    size_t size = 0;
    FILE *all = open_memstream(&record->environment, &size);
    if (!all)
        return OUT_OF_MEMORY(message);
    append_file(all, folder, "environment.json");
    DIR *files = opendir(folder->text);
    for (const struct dirent *entry = files ? readdir(files) : NULL; entry; entry = readdir(files))
        if (text_starts(entry->d_name, "environment-"))
            append_file(all, folder, entry->d_name);
    if (files)
        closedir(files);
    fclose(all);
    record->some_methods = environment_value(record, "methods", 0).text[0] != '\0';
    TRY(read_flag(record, "quick", &record->quick, message));
    return read_flag(record, "custom", &record->custom, message);
}

/* In seconds, or -1 if there is no such file. */
static double modified_at(const Path *folder, const char *name)
{
    Path path;
    struct stat status;
    if (path_join(folder->text, name, &path, NULL) != PHDAE_OK || stat(path.text, &status) != 0)
        return -1;
    return (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec;
}

static PhdaeStatus read_files(const Path *folder, Record *record, PhdaeMessage *message)
{
    TRY(read_table(folder, "runs.csv", RUN_COLUMNS, &record->runs, message));
    if (record->runs.rows == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s/runs.csv: there are no runs", folder->text);
    if (modified_at(folder, "samples.csv") >= 0)
        TRY(read_table(folder, "samples.csv", "run,sample,seconds", &record->samples, message));
    for (int i = 0; i < DRIVER_MOST_FILES && record->driver->files[i]; i++)
        TRY(read_table(folder, record->driver->files[i], "", &record->side[i], message));
    return read_environments(folder, record, message);
}

/* What run_all.sh has noted of a failure. A driver that was run by hand since leaves the note behind. */
static Text read_note(const Path *folder, const char *name)
{
    const double written = modified_at(folder, name);
    if (written < 0 || written < modified_at(folder, "runs.csv"))
        return (Text){""};
    Text note = {""};
    char *text = text_within(folder, name), *rest = NULL;
    for (const char *line = text ? strtok_r(text, "\n", &rest) : NULL; line; line = strtok_r(NULL, "\n", &rest))
        text_add(&note, "; ", "%s", line);
    free(text);
    return note.text[0] ? note : text_of("no cause is recorded");
}

PhdaeStatus results_load(const char *folder, Results *results, PhdaeMessage *message)
{
    bool any = false;
    for (Record *record = results->records; record < results->records + results->count; record++) {
        Path path;
        TRY(path_join(folder, record->driver->name, &path, message));
        record->failure = read_note(&path, "failed.txt");
        record->lost_parts = read_note(&path, "partial.txt");
        record->present = modified_at(&path, "runs.csv") >= 0 && read_files(&path, record, &record->damage) == PHDAE_OK;
        if (!record->present)
            record_free(record);
        any = any || record->present || record->failure.text[0] || record->damage.text[0];
    }
    if (!any)
        return FAIL(message, PHDAE_BAD_INPUT, "%s holds no results: name the folder that a driver got as --out",
                    folder);
    return PHDAE_OK;
}

static PhdaeStatus parse_output(const Output *output, CsvTable *table, PhdaeMessage *message)
{
    if (!output->stream || fflush(output->stream) != 0)
        return OUT_OF_MEMORY(message);
    return csv_parse(output->text, output->size, table, message);
}

PhdaeStatus record_of_running(const Experiment *experiment, Record *record, PhdaeMessage *message)
{
    record->present = true;
    record->quick = experiment->quick;
    record->custom = experiment->custom;
    record->some_methods = experiment->methods != NULL;
    for (const Output *file = experiment->files.files; file < experiment->files.files + experiment->files.count; file++)
        for (int i = 0; i < DRIVER_MOST_FILES && record->driver->files[i]; i++)
            if (text_equal(file->path.text, record->driver->files[i]))
                TRY(parse_output(file, &record->side[i], message));

    Output runs = {0}, samples = {0};
    runs.stream = open_memstream(&runs.text, &runs.size);
    samples.stream = open_memstream(&samples.text, &samples.size);
    if (runs.stream && samples.stream)
        experiment_write_runs(experiment, runs.stream, samples.stream);
    PhdaeStatus status = parse_output(&runs, &record->runs, message);
    if (status == PHDAE_OK)
        status = parse_output(&samples, &record->samples, message);
    output_discard(&runs);
    output_discard(&samples);
    return status;
}

void record_free(Record *record)
{
    csv_free(&record->runs);
    csv_free(&record->samples);
    for (int i = 0; i < DRIVER_MOST_FILES; i++)
        csv_free(&record->side[i]);
    free(record->environment);
    record->environment = NULL;
}

const Record *results_find(const Results *results, const char *name)
{
    static const Driver none = {.name = ""};
    static const Record absent = {.driver = &none};
    FOR_RECORDS(record, results)
    if (text_equal(record->driver->name, name))
        return record;
    return &absent;
}

bool is_standard(const Record *record)
{
    return record->present && !record->quick && !record->custom;
}

Selection all_runs(const Record *record)
{
    return select_all(&record->runs);
}

Selection side_file(const Record *record, const char *name)
{
    static const CsvTable empty = {0};
    for (int i = 0; i < DRIVER_MOST_FILES && record->driver->files[i]; i++)
        if (text_equal(record->driver->files[i], name))
            return select_all(&record->side[i]);
    return select_all(&empty);
}

double run_value(const Record *record, int row, const char *column)
{
    if (csv_column(&record->runs, column) >= 0)
        return csv_value(&record->runs, row, column);
    for (int i = 0; i < DRIVER_MOST_FILES; i++) {
        const CsvTable *side = &record->side[i];
        const char *join = csv_column(side, "run") >= 0 ? "run" : "dt";
        if (csv_column(side, column) >= 0)
            return select_value(where_number(select_all(side), join, csv_value(&record->runs, row, join)), column);
    }
    return NAN;
}

double run_parameter(const Record *record, int row, const char *name)
{
    const Text settings = text_of(" %s", csv_cell(&record->runs, row, "parameters"));
    const char *setting = strstr(settings.text, text_of(" %s=", name).text);
    return setting ? strtod(strchr(setting, '=') + 1, NULL) : NAN;
}

/* Control characters become spaces. */
static Text unquote(const char *cursor)
{
    Text text = {""};
    for (; *cursor && *cursor != '"'; cursor++) {
        char c = *cursor;
        if (c == '\\' && cursor[1]) {
            c = *++cursor;
            if (c == 'u')
                cursor += strnlen(cursor + 1, 4);
            if (!strchr("\\\"/", c))
                c = ' ';
        }
        text_add(&text, "", "%c", c);
    }
    return text;
}

Text environment_value(const Record *record, const char *member, int index)
{
    const Text key = text_of("\"%s\":", member);
    for (const char *line = record->environment; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\r\n{");
        if (!text_starts(line, key.text) || index-- > 0)
            continue;
        const char *value = line + strlen(key.text);
        value += strspn(value, " ");
        return *value == '"' ? unquote(value + 1) : text_of("%.*s", (int)strcspn(value, ",}\r\n"), value);
    }
    return text_of("%s", "");
}

Variety environment_values(const Results *results, const char *member)
{
    Variety variety = {0};
    Text last = {""}, seen = text_of("\n");
    FOR_RECORDS(record, results)
    {
        for (int part = 0; environment_value(record, member, part).text[0]; part++) {
            last = environment_value(record, member, part);
            if (strstr(seen.text, text_of("\n%s\n", last.text).text))
                continue;
            text_add(&seen, "", "%s\n", last.text);
            text_add(&variety.text, "; ", "%s (first in %s)", last.text, record->driver->name);
            variety.count++;
        }
    }
    if (variety.count == 1)
        variety.text = last;
    return variety;
}

Text problem_of(const Record *record, int row)
{
    const CsvTable *runs = &record->runs;
    const bool chain = csv_is(runs, row, "model", "chain");
    Text text = text_of(chain ? "%s, N = %s" : "%s, %s unknowns", csv_cell(runs, row, "model"),
                        csv_cell(runs, row, chain ? "N" : "unknowns"));
    for (const char *rest = csv_cell(runs, row, "parameters"); *rest; rest += strspn(rest, " ")) {
        const size_t length = strcspn(rest, " ");
        if (!chain || !text_starts(rest, "N="))
            text_add(&text, ", ", "%.*s", (int)length, rest);
        rest += length;
    }
    return text;
}

const char *model_of(const Record *record, int row)
{
    const ModelInfo *info = model_named(csv_cell(&record->runs, row, "model"));
    return info ? info->name : "model";
}

double finest_order(Selection orders)
{
    double order = NAN;
    FOR_ROWS (row, orders)
        if (!isnan(csv_value(orders.table, row, "state_order")))
            order = csv_value(orders.table, row, "state_order");
    return order;
}
