#include "bench/report/exhibit.h"

#include "bench/harness/experiment.h"
#include "cli/gnuplot.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { MOST_CLEAR_CURVES = 7 };

static PhdaeStatus path_of(const Exhibit *exhibit, const char *ending, Path *path, PhdaeMessage *message)
{
    return path_join(exhibit->page->folder, text_of("%s.%s", exhibit->stem.text, ending).text, path, message);
}

static PhdaeStatus open_data(Exhibit *exhibit, const char *subfolder, PhdaeMessage *message)
{
    Path path;
    TRY(path_join(exhibit->page->folder, subfolder, &path, message));
    TRY(folder_create(path.text, message));
    TRY(path_of(exhibit, "csv", &path, message));
    return output_open(&exhibit->output, path.text, message);
}

static void begin(Exhibit *exhibit, Page *page, const char *subfolder, const char *name, const char *header)
{
    *exhibit = (Exhibit){.page = page, .stem = text_of("%s/%s", subfolder, name), .rows = header ? 0 : -1};
    PhdaeMessage message;
    if (page_check(page, open_data(exhibit, subfolder, &message), &message))
        exhibit->csv = csv_begin(exhibit->output.stream, header);
}

static PhdaeStatus render_as(const Exhibit *exhibit, GnuplotJob job, const char *ending, PhdaeMessage *message)
{
    Path path;
    TRY(path_of(exhibit, ending, &path, message));
    job.output = path.text;
    return gnuplot_run(&job, message);
}

static PhdaeStatus render(Exhibit *exhibit, GnuplotJob job, const char *first, const char *second,
                          PhdaeMessage *message)
{
    TRY(output_commit(&exhibit->output, message));
    job.data = fopen(exhibit->output.path.text, "rb");
    if (!job.data)
        return FAIL(message, PHDAE_BAD_INPUT, "cannot read %s: %s", exhibit->output.path.text, strerror(errno));
    PhdaeStatus status = render_as(exhibit, job, first, message);
    if (status == PHDAE_OK)
        status = render_as(exhibit, job, second, message);
    fclose(job.data);
    return status;
}

/* Whether there is now something to show. */
static bool finish(Exhibit *exhibit, GnuplotJob job, const char *first, const char *second)
{
    if (exhibit->rows <= 0 || !exhibit->csv.stream) {
        output_discard(&exhibit->output);
        return false;
    }
    PhdaeMessage message;
    return page_check(exhibit->page, render(exhibit, job, first, second, &message), &message);
}

void table_begin(Exhibit *table, Page *page, const char *name, const char *header)
{
    begin(table, page, "tables", name, header);
}

void table_cell(Exhibit *table, const char *text)
{
    Text cell = text_of("%s", text[0] ? text : NO_VALUE);
    for (char *comma = strchr(cell.text, ','); comma; comma = strchr(comma, ','))
        *comma = ';';
    if (table->csv.stream)
        csv_text(&table->csv, cell.text);
}

void table_end_row(Exhibit *table)
{
    if (table->csv.stream)
        csv_end_row(&table->csv);
    table->rows++;
}

void table_row(Exhibit *table, const char *const *cells)
{
    for (; *cells; cells++)
        table_cell(table, *cells);
    table_end_row(table);
}

void table_end(Exhibit *table, const char *caption)
{
    if (!finish(table, (GnuplotJob){.script = "table.gp", .text = caption}, "md", "tex"))
        return;
    CsvTable cells;
    PhdaeMessage message;
    if (page_check(table->page, csv_read(table->output.path.text, &cells, &message), &message))
        page_table(table->page, table->stem.text, &cells, caption);
    csv_free(&cells);
}

static void begin_curves(Exhibit *exhibit, Page *page, const char *name, const Figure *figure)
{
    static const char *const axes[] = {"linear", "log x", "log y", "log xy"};
    begin(exhibit, page, "figures", name, NULL);
    TABLE_ROW(exhibit, "series", "label", "method", "dash", figure->labels[0], figure->labels[1], axes[figure->axes],
              "style");
}

void figure_begin(Figure *figure, Page *page, const char *name, Axes axes, const char *x_label, const char *y_label)
{
    *figure = (Figure){.axes = axes, .labels = {x_label, y_label}};
    begin_curves(&figure->exhibit, page, name, figure);
}

void figure_abridge(Figure *figure, const char *methods)
{
    figure->brief_methods = text_of("%s", methods);
    const char *name = strchr(figure->exhibit.stem.text, '/') + 1;
    begin_curves(&figure->brief, figure->exhibit.page, text_of("%s-short", name).text, figure);
}

/* A built-in method's place in its table. A user's methods count down from -1, and what is no method has 0. */
static int style_of(Figure *figure, const char *method)
{
    if (method_place(method) > 0 || list_has("guide,kernel", method))
        return method_place(method);
    if (!list_has(figure->newcomers.text, method))
        text_add(&figure->newcomers, ",", "%s", method);
    int style = -1;
    for (const char *rest = strchr(figure->newcomers.text, ','); rest && list_has(rest, method);
         rest = strchr(rest + 1, ','))
        style--;
    return style;
}

void figure_series(Figure *figure, const char *label, const char *method, int dash)
{
    figure->points = 0;
    figure->label = text_of("%s", label);
    figure->method = method;
    figure->style = style_of(figure, method);
    figure->dash = dash;
}

static bool can_show(double value, bool logarithmic)
{
    return isfinite(value) && (!logarithmic || value > 0);
}

static void put_point(Exhibit *exhibit, const Figure *figure, int series, double x, double y)
{
    TABLE_ROW(exhibit, text_of("%d", series).text, figure->label.text, figure->method, text_of("%d", figure->dash).text,
              text_of("%.9g", x).text, text_of("%.9g", y).text, "", text_of("%d", figure->style).text);
}

void figure_point(Figure *figure, double x, double y)
{
    if (!can_show(x, figure->axes == AXES_LOG || figure->axes == AXES_LOG_X) ||
        !can_show(y, figure->axes == AXES_LOG || figure->axes == AXES_LOG_Y))
        return;
    const bool first = figure->points++ == 0;
    put_point(&figure->exhibit, figure, figure->series += first, x, y);
    if (figure->brief.page && (figure->style < 0 || list_has(figure->brief_methods.text, figure->method)))
        put_point(&figure->brief, figure, figure->brief_series += first, x, y);
}

void figure_guide(Figure *figure, double slope, double x, double y, double x_end)
{
    if (!(x > 0 && y > 0 && x_end > 0) || x == x_end)
        return;
    figure_series(figure, text_of("slope %s", text_number(slope).text).text, "guide", 1);
    figure_point(figure, x, y);
    figure_point(figure, x_end, y * pow(x_end / x, slope));
}

static void draw(Exhibit *exhibit, const char *script, const char *caption)
{
    if (finish(exhibit, (GnuplotJob){.script = script}, "svg", "pdf"))
        page_figure(exhibit->page, exhibit->stem.text, caption);
}

void figure_end(Figure *figure, const char *caption)
{
    const bool abridged = figure->brief_series > 0 && figure->series > MOST_CLEAR_CURVES;
    Page *page = figure->exhibit.page;
    if (abridged) {
        page_block(page, "abridged");
        draw(&figure->brief, "figure.gp", caption);
        page_fold(page, text_of("All %d curves", figure->series).text);
    }
    output_discard(&figure->brief.output);
    draw(&figure->exhibit, "figure.gp", caption);
    if (abridged) {
        page_unfold(page);
        page_block(page, NULL);
    }
}

void grid_begin(Exhibit *grid, Page *page, const char *name)
{
    begin(grid, page, "figures", name, "row,column,row_label,column_label,text,ratio,winner");
}

void grid_end(Exhibit *grid, const char *caption)
{
    draw(grid, "grid.gp", caption);
}
