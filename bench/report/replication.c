#include "bench/report/replication.h"

#include "base/number.h"
#include "bench/report/views.h"

#include <math.h>
#include <string.h>

static const char *published_cell(const PaperTable *table, int row, int column)
{
    return csv_cell(&table->published, row, table->published.cells[column]);
}

static int variant_count(const PaperTable *table)
{
    return table->variants[1] ? 2 : 1;
}

static Text name_of_number(const PaperTable *table, int row, int column, const char *variant)
{
    Text name = text_of("%s", table->name);
    for (int key = 0; key < table->keys; key++)
        text_add(&name, " ", "%s=%s", table->published.cells[key], published_cell(table, row, key));
    text_add(&name, " ", "%s", table->published.cells[column]);
    if (variant_count(table) > 1)
        text_add(&name, " ", "(%s)", variant);
    return name;
}

static void write_row(Csv *csv, const char *experiment, const char *quantity, const char *published,
                      const char *measured, PaperVerdict verdict)
{
    const char *const cells[] = {experiment, quantity, published, measured, verdict_name(verdict)};
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        csv_text(csv, cells[i]);
    csv_end_row(csv);
}

static void write_number(Csv *csv, const Results *results, const PaperTable *table, int row, int column, Tally *tally)
{
    PaperVerdict worst = VERDICT_INFORMATIVE;
    bool setting = false;
    for (int i = 0; i < variant_count(table); i++) {
        const Entry entry = paper_entry(results, table, table->variants[i], row, column);
        if (i > 0 && entry.verdict == VERDICT_NOT_MEASURED)
            continue; /* the number has its row already */
        const Text name = name_of_number(table, row, column, table->variants[i]);
        const Text measured = text_of("%s", isinf(entry.value) ? "fail" : number_format(entry.value).text);
        write_row(csv, table->experiment, name.text, entry.printed, measured.text, entry.verdict);
        if (entry.verdict == VERDICT_MISMATCH && strlen(tally->mismatches.text) < sizeof(Text) / 2)
            text_add(&tally->mismatches, "; ", "%s is %s, not %s", name.text, measured.text, entry.printed);
        setting = entry.setting;
        worst = entry.verdict > worst ? entry.verdict : worst;
    }
    tally->count[worst]++;
    tally->matching_settings += setting && worst == VERDICT_MATCH;
}

static void write_claim(Csv *csv, const Claim *claim)
{
    const Text name =
        text_of("claim: %s (%s); %s must be %s", claim->statement, claim->solver, claim->figure, claim->rule);
    const bool measured = claim->verdict != VERDICT_NOT_MEASURED;
    write_row(csv, claim->experiment, name.text, range_text(claim->published).text,
              measured ? range_text(claim->measured).text : "NaN", claim->verdict);
}

PhdaeStatus replication_write(const char *folder, const Paper *paper, const Results *results, Tally *tally,
                              PhdaeMessage *message)
{
    *tally = (Tally){0};
    Output output;
    TRY(output_open_within(&output, folder, "replication.csv", message));
    Csv csv = csv_begin(output.stream, "experiment,quantity,published,measured,verdict");
    for (const PaperTable *table = paper->tables; table < paper->tables + PAPER_TABLE_COUNT; table++)
        for (int row = 0; row < table->published.rows; row++)
            for (int column = table->keys; column < table->published.columns; column++)
                if (published_cell(table, row, column)[0])
                    write_number(&csv, results, table, row, column, tally);
    const Claims claims = claims_test(paper, results);
    for (int i = 0; i < CLAIM_COUNT; i++)
        write_claim(&csv, &claims.items[i]);
    return output_commit(&output, message);
}

static Text entry_text(const Entry *entry)
{
    Text text;
    if (isinf(entry->value))
        text = text_of("fail");
    else if (text_equal(entry->quantity, "seconds") || text_equal(entry->quantity, "unit_cost"))
        text = text_time(entry->value, entry->cost.samples);
    else
        text = text_like(entry->value, text_equal(entry->printed, "fail") ? "1.000e0" : entry->printed);
    if (entry->verdict == VERDICT_MISMATCH)
        text_add(&text, " ", "(!)");
    return text;
}

/* Beside times it says what it is that matches, and a size that matches is no verdict. NULL if nothing was measured. */
static const char *verdict_of_row(const Results *results, const PaperTable *table, const char *variant, int row)
{
    const char *matching = NULL;
    bool informative = false;
    for (int column = table->keys; column < table->published.columns; column++) {
        const Entry entry = paper_entry(results, table, variant, row, column);
        if (entry.verdict == VERDICT_MISMATCH)
            return verdict_name(entry.verdict);
        informative = informative || entry.verdict == VERDICT_INFORMATIVE;
        if (entry.verdict == VERDICT_MATCH && !entry.setting)
            matching = strstr(entry.quantity, "error") ? "errors match" : "counts match";
    }
    if (matching)
        return informative ? matching : verdict_name(VERDICT_MATCH);
    return informative ? verdict_name(VERDICT_INFORMATIVE) : NULL;
}

static void show_keys(Exhibit *exhibit, const PaperTable *table, int row, const char *source)
{
    for (int column = 0; column < table->keys; column++)
        table_cell(exhibit, published_cell(table, row, column));
    table_cell(exhibit, source);
}

static void show_row(Exhibit *exhibit, const Results *results, const PaperTable *table, int row)
{
    bool paper_shown = false;
    for (int i = 0; i < variant_count(table); i++) {
        const char *verdict = verdict_of_row(results, table, table->variants[i], row);
        if (!verdict)
            continue;
        if (!paper_shown) {
            show_keys(exhibit, table, row, "paper");
            for (int column = table->keys; column < table->published.columns; column++)
                table_cell(exhibit, published_cell(table, row, column));
            TABLE_ROW(exhibit, "");
            paper_shown = true;
        }
        show_keys(exhibit, table, row, table->variants[i]);
        for (int column = table->keys; column < table->published.columns; column++) {
            const Entry entry = paper_entry(results, table, table->variants[i], row, column);
            table_cell(exhibit, entry_text(&entry).text);
        }
        TABLE_ROW(exhibit, verdict);
    }
}

static void show_table(Page *page, const Results *results, const PaperTable *table)
{
    Exhibit exhibit;
    table_begin(&exhibit, page, table->name, NULL);
    for (int column = 0; column < table->published.columns; column++) {
        if (column == table->keys)
            table_cell(&exhibit, "Source");
        table_cell(&exhibit, label_of(table->published.cells[column]).text);
    }
    TABLE_ROW(&exhibit, "Verdict");
    for (int row = 0; row < table->published.rows; row++)
        show_row(&exhibit, results, table, row);
    table_end(&exhibit, table->caption);
}

/* With one number to a row, the two values fit side by side. */
static void show_parameters(Page *page, const Results *results, const PaperTable *table)
{
    const Selection measured = side_file(results_find(results, table->experiment), "parameters.csv");
    Exhibit exhibit;
    table_begin(&exhibit, page, table->name, "Quantity,Name,Paper,Here,Verdict");
    for (int row = 0; row < table->published.rows; row++) {
        const char *name = published_cell(table, row, 0);
        const Entry entry = paper_entry(results, table, table->variants[0], row, 1);
        if (entry.verdict != VERDICT_NOT_MEASURED)
            TABLE_ROW(&exhibit, csv_cell(measured.table, select_first(where(measured, "name", name)), "quantity"), name,
                      entry.printed, text_number(entry.value).text, verdict_name(entry.verdict));
    }
    table_end(&exhibit, table->caption);
}

void replication_show(Page *page, const Paper *paper, const Results *results, const char *experiment)
{
    for (const PaperTable *table = paper->tables; table < paper->tables + PAPER_TABLE_COUNT; table++)
        if (text_equal(table->experiment, experiment))
            (table->derivation == FROM_PARAMETERS ? show_parameters : show_table)(page, results, table);
}
