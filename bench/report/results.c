#include "bench/report/results.h"

#include "cli/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define RUN_COLUMNS                                                                                                    \
    "run,group,model,N,unknowns,parameters,method,linear,scheme,dt,rtol,atol,max_order,t_end,status,state_error,"      \
    "energy_error,steps,residuals,jacobians,factorizations,solves,seconds,samples"

typedef struct SideFile {
    const char *name;
    const char *columns;
} SideFile;

#define ORDERS "orders.csv", "run,group,model,method,dt,state_error,energy_error,state_order,energy_order"
#define SERIES "series.csv", "run,method,t,H,gap"

static const struct {
    const char *name;
    const char *title;
    SideFile side[MOST_SIDE_FILES];
} layouts[EXPERIMENT_COUNT] = {
    {"order-study", "Order study", {{ORDERS}, {"parameters.csv", "name,quantity,value"}}},
    {"energy-fidelity", "Energy fidelity", {{SERIES}}},
    {"stress-test", "Stress test", {{"frozen.csv", "dt,contraction,jacobian_variation"}}},
    {"structure-diagnostics",
     "Structure diagnostics",
     {{"structure.csv", "run,method,dt,aux_violation,passivity_violation,local_defect,cumulative_defect"}}},
    {"solver-work", "Solver work", {{0}}},
    {"matched-accuracy", "Matched accuracy", {{0}}},
    {"size-scaling", "Size scaling", {{0}}},
    {"nonlinearity-strength", "Nonlinearity strength", {{"strength.csv", "run,lambda"}}},
    {"ida-comparison",
     "Comparison with IDA",
     {{"structure.csv", "run,aux_violation,passivity_violation,balance_defect,algebraic_defect,aux_gap,setups"}}},
    {"work-precision", "Work and precision", {{ORDERS}}},
    {"stiffness", "Stiffness", {{"viscosity.csv", "run,eta"}, {SERIES}}},
    {"constraint-stability", "Constraint stability", {{ORDERS}}},
    {"kernel-costs",
     "Kernel costs",
     {{"kernels.csv", "N,unknowns,kernel,method,linear,ns,samples,axpys"},
      {"memory.csv", "N,method,linear,bytes_per_unknown"}}},
};

static PhdaeStatus read_table(const Path *folder, SideFile file, CsvTable *table, PhdaeMessage *message)
{
    Path path;
    TRY(path_join(folder->text, file.name, &path, message));
    TRY(csv_read(path.text, table, message));
    const PhdaeStatus status = csv_require(table, file.columns, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path.text);
    return status;
}

static PhdaeStatus read_flag(const Experiment *experiment, const char *member, bool *flag, PhdaeMessage *message)
{
    const Text value = environment_value(experiment, member);
    *flag = text_equal(value.text, "true");
    if (*flag || text_equal(value.text, "false"))
        return PHDAE_OK;
    return FAIL(message, PHDAE_BAD_INPUT, "%s/environment.json: \"%s\" is missing", experiment->name, member);
}

static PhdaeStatus read_environment(const Path *folder, Experiment *experiment, PhdaeMessage *message)
{
    Path path;
    TRY(path_join(folder->text, "environment.json", &path, message));
    experiment->environment = file_text(path.text);
    if (!experiment->environment)
        return FAIL(message, PHDAE_BAD_INPUT, "%s: the file is missing, empty or unreadable", path.text);
    TRY(read_flag(experiment, "quick", &experiment->quick, message));
    return read_flag(experiment, "custom", &experiment->custom, message);
}

static PhdaeStatus read_files(const Path *folder, Experiment *experiment, PhdaeMessage *message)
{
    TRY(read_table(folder, (SideFile){"runs.csv", RUN_COLUMNS}, &experiment->runs, message));
    if (experiment->runs.rows == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s/runs.csv: there are no runs", folder->text);
    const SideFile *side = layouts[experiment->id].side;
    for (int i = 0; i < MOST_SIDE_FILES && side[i].name; i++)
        TRY(read_table(folder, side[i], &experiment->side[i], message));
    return read_environment(folder, experiment, message);
}

static void free_files(Experiment *experiment)
{
    csv_free(&experiment->runs);
    for (int i = 0; i < MOST_SIDE_FILES; i++)
        csv_free(&experiment->side[i]);
    free(experiment->environment);
    experiment->environment = NULL;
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

static void load(const Path *folder, Experiment *experiment)
{
    const double measured = modified_at(folder, "runs.csv");
    const double failed = modified_at(folder, "failed.txt");
    experiment->failed = failed >= 0 && failed >= measured; /* a driver that was run by hand leaves the note behind */
    if (measured < 0)
        return;
    experiment->present = read_files(folder, experiment, &experiment->damage) == PHDAE_OK;
    if (!experiment->present)
        free_files(experiment);
}

PhdaeStatus results_load(const char *folder, Results *results, PhdaeMessage *message)
{
    *results = (Results){0};
    bool any = false;
    for (ExperimentId id = 0; id < EXPERIMENT_COUNT; id++) {
        Experiment *experiment = &results->experiments[id];
        *experiment = (Experiment){.id = id, .name = layouts[id].name, .title = layouts[id].title};
        Path path;
        TRY(path_join(folder, experiment->name, &path, message));
        load(&path, experiment);
        any = any || experiment->present || experiment->failed || experiment->damage.text[0];
    }
    if (!any)
        return FAIL(message, PHDAE_BAD_INPUT, "%s holds no results: name the folder that a driver got as --out",
                    folder);
    return PHDAE_OK;
}

void results_free(Results *results)
{
    for (int id = 0; id < EXPERIMENT_COUNT; id++)
        free_files(&results->experiments[id]);
}

bool is_standard(const Experiment *experiment)
{
    return experiment->present && !experiment->quick && !experiment->custom;
}

Selection side_file(const Experiment *experiment, const char *name)
{
    const SideFile *side = layouts[experiment->id].side;
    for (int i = 0; i < MOST_SIDE_FILES && side[i].name; i++)
        if (text_equal(side[i].name, name))
            return select_all(&experiment->side[i]);
    abort(); /* the code decides the name, never the data */
}

double run_value(const Experiment *experiment, int row, const char *column)
{
    if (csv_column(&experiment->runs, column) >= 0)
        return csv_value(&experiment->runs, row, column);
    for (int i = 0; i < MOST_SIDE_FILES; i++) {
        const CsvTable *side = &experiment->side[i];
        const char *join = csv_column(side, "run") >= 0 ? "run" : "dt";
        if (csv_column(side, column) >= 0)
            return select_value(where_number(select_all(side), join, csv_value(&experiment->runs, row, join)), column);
    }
    return NAN;
}

double run_parameter(const Experiment *experiment, int row, const char *name)
{
    const Text settings = text_of(" %s", csv_cell(&experiment->runs, row, "parameters"));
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

Text environment_value(const Experiment *experiment, const char *member)
{
    const Text key = text_of("\"%s\":", member);
    for (const char *line = experiment->environment; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\r\n{");
        if (!text_starts(line, key.text))
            continue;
        const char *value = line + strlen(key.text);
        value += strspn(value, " ");
        return *value == '"' ? unquote(value + 1) : text_of("%.*s", (int)strcspn(value, ",}\r\n"), value);
    }
    return text_of("%s", "");
}

Text problem_of(const Experiment *experiment, int row)
{
    const CsvTable *runs = &experiment->runs;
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

double finest_order(Selection orders)
{
    double order = NAN;
    FOR_ROWS (row, orders)
        if (!isnan(csv_value(orders.table, row, "state_order")))
            order = csv_value(orders.table, row, "state_order");
    return order;
}
