#include "bench/gate/findings.h"

#include "cli/csv.h"

#include <math.h>
#include <string.h>

static const char *const layer_titles[] = {
    [LAYER_WORK] = "Layer 1: work and errors, over the baseline's",
    [LAYER_METHODS] = "Layer 2: one method's time over another's",
    [LAYER_BUILDS] = "Layer 3: this build's time over the other's",
};

typedef struct CellText {
    char text[64];
} CellText;

GateFinding *findings_add(GateFindings *findings, Layer layer, const char *name, const char *quantity)
{
    GateFinding *line = &findings->lines[findings->count++];
    *line = (GateFinding){.layer = layer,
                          .quantity = quantity,
                          .ratio = {NAN, {NAN, NAN}},
                          .allowed = {NAN, NAN},
                          .verdict = RULING_BROKEN};
    snprintf(line->name, sizeof line->name, "%s", name);
    return line;
}

Ruling findings_verdict(const GateFindings *findings)
{
    Ruling worst = findings->count > 0 ? RULING_PASS : RULING_BROKEN;
    for (int i = 0; i < findings->count; i++)
        if (findings->lines[i].verdict > worst)
            worst = findings->lines[i].verdict;
    return worst;
}

static CellText range_cell(Range range)
{
    CellText cell = {"-"};
    if (!isnan(range.low))
        snprintf(cell.text, sizeof cell.text, "%.3f to %.3f", range.low, range.high);
    return cell;
}

static bool starts_layer(const GateFindings *findings, int i)
{
    return i == 0 || findings->lines[i].layer != findings->lines[i - 1].layer;
}

static void write_total(FILE *stream, const GateFindings *findings)
{
    RulingCounts total = {{0}};
    for (int i = 0; i < findings->count; i++)
        total.count[findings->lines[i].verdict]++;
    fputs(ruling_name(findings_verdict(findings)), stream);
    for (Ruling verdict = RULING_PASS; verdict <= RULING_BROKEN; verdict++)
        fprintf(stream, "%s%d %s", verdict == RULING_PASS ? " (" : ", ", total.count[verdict], ruling_name(verdict));
    fputs(")\n", stream);
}

void findings_write_text(FILE *stream, const GateFindings *findings)
{
    for (int i = 0; i < findings->count; i++) {
        const GateFinding *line = &findings->lines[i];
        if (starts_layer(findings, i))
            fprintf(stream, "%s%s\n  %-23s %-17s %7s  %-17s %-17s verdict\n", i > 0 ? "\n" : "",
                    layer_titles[line->layer], "case", "quantity", "ratio", "interval", "allowed");
        fprintf(stream, "  %-23s %-17s %7.3f  %-17s %-17s %s%s%s\n", line->name, line->quantity, line->ratio.value,
                range_cell(line->ratio.interval).text, range_cell(line->allowed).text, ruling_name(line->verdict),
                line->note.text[0] ? ": " : "", line->note.text);
    }
    fprintf(stream, "\n%sVerdict: ", findings->remarks.text);
    write_total(stream, findings);
}

void findings_write_csv(FILE *stream, const GateFindings *findings)
{
    Csv csv = csv_begin(stream, "layer,case,quantity,ratio,low,high,allowed_low,allowed_high,verdict,note");
    for (int i = 0; i < findings->count; i++) {
        const GateFinding *line = &findings->lines[i];
        csv_number(&csv, line->layer);
        csv_text(&csv, line->name);
        csv_text(&csv, line->quantity);
        CSV_NUMBERS(&csv, line->ratio.value, line->ratio.interval.low, line->ratio.interval.high, line->allowed.low,
                    line->allowed.high);
        csv_text(&csv, ruling_name(line->verdict));
        csv_text(&csv, line->note.text);
        csv_end_row(&csv);
    }
}

/* Notes quote paths, which must stay plain text. */
static void write_escaped(FILE *stream, const char *text, const char *line_end)
{
    for (; *text; text++) {
        if (*text == '\n')
            fputs(line_end, stream);
        else if (strchr("\\`*_[]<>&|~$", *text))
            fprintf(stream, "\\%c", *text);
        else
            fputc(*text, stream);
    }
}

void findings_write_markdown(FILE *stream, const GateFindings *findings)
{
    fputs("# Timing gate: ", stream);
    write_total(stream, findings);
    fputc('\n', stream);
    write_escaped(stream, findings->remarks.text, "\n\n");
    for (int i = 0; i < findings->count; i++) {
        const GateFinding *line = &findings->lines[i];
        if (starts_layer(findings, i))
            fprintf(stream,
                    "%s## %s\n\n| Case | Quantity | Ratio | Interval | Allowed | Verdict | Note |\n"
                    "| --- | --- | ---: | --- | --- | --- | --- |\n",
                    i > 0 ? "\n" : "", layer_titles[line->layer]);
        const char *bold = line->verdict == RULING_PASS ? "" : "**";
        fprintf(stream, "| %s | %s | %.3f | %s | %s | %s%s%s | ", line->name, line->quantity, line->ratio.value,
                range_cell(line->ratio.interval).text, range_cell(line->allowed).text, bold, ruling_name(line->verdict),
                bold);
        write_escaped(stream, line->note.text, " ");
        fputs(" |\n", stream);
    }
}
