#include "bench/report/replication.h"

#include "base/number.h"
#include "bench/report/exhibit.h"
#include "bench/report/labels.h"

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

static void write_row(Csv *csv, const Experiment *experiment, const char *quantity, const char *published,
                      const char *measured, Verdict verdict)
{
    const char *const cells[] = {experiment->name, quantity, published, measured, verdict_name(verdict)};
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        csv_text(csv, cells[i]);
    csv_end_row(csv);
}

static void write_number(Csv *csv, const Results *results, const PaperTable *table, int row, int column, Tally *tally)
{
    Verdict worst = VERDICT_INFORMATIVE;
    for (int i = 0; i < variant_count(table); i++) {
        const Entry entry = paper_entry(results, table, table->variants[i], row, column);
        if (i > 0 && entry.verdict == VERDICT_NOT_MEASURED)
            continue; /* the number has its row already */
        const Text name = name_of_number(table, row, column, table->variants[i]);
        const Text measured = text_of("%s", isinf(entry.value) ? "fail" : number_format(entry.value).text);
        write_row(csv, &results->experiments[table->experiment], name.text, entry.printed, measured.text,
                  entry.verdict);
        if (entry.verdict == VERDICT_MISMATCH && strlen(tally->mismatches.text) < sizeof(Text) / 2)
            text_add(&tally->mismatches, "; ", "%s is %s, not %s", name.text, measured.text, entry.printed);
        worst = entry.verdict > worst ? entry.verdict : worst;
    }
    tally->count[worst]++;
}

static void write_claim(Csv *csv, const Results *results, const Claim *claim)
{
    const Text name =
        text_of("claim: %s (%s); %s must be %s", claim->statement, claim->solver, claim->figure, claim->rule);
    const bool measured = claim->verdict != VERDICT_NOT_MEASURED;
    write_row(csv, &results->experiments[claim->experiment], name.text, range_text(claim->published).text,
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
        write_claim(&csv, results, &claims.items[i]);
    return output_commit(&output, message);
}

static Text entry_text(const Entry *entry)
{
    Text text;
    if (isinf(entry->value))
        text = text_of("fail");
    else if (text_equal(entry->quantity, "seconds") || text_equal(entry->quantity, "unit_cost"))
        text = text_time(entry->value, entry->samples);
    else
        text = text_like(entry->value, text_equal(entry->printed, "fail") ? "1.000e0" : entry->printed);
    if (entry->verdict == VERDICT_MISMATCH)
        text_add(&text, " ", "(!)");
    return text;
}

/* VERDICT_NOT_MEASURED only if nothing in the row was. */
static Verdict verdict_of_row(const Results *results, const PaperTable *table, const char *variant, int row)
{
    Verdict worst = VERDICT_NOT_MEASURED;
    for (int column = table->keys; column < table->published.columns; column++) {
        const Verdict verdict = paper_entry(results, table, variant, row, column).verdict;
        if (verdict != VERDICT_NOT_MEASURED && (worst == VERDICT_NOT_MEASURED || verdict > worst))
            worst = verdict;
    }
    return worst;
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
        const Verdict verdict = verdict_of_row(results, table, table->variants[i], row);
        if (verdict == VERDICT_NOT_MEASURED)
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
        TABLE_ROW(exhibit, verdict_name(verdict));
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
    const Selection measured = side_file(&results->experiments[table->experiment], "parameters.csv");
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

void replication_show(Page *page, const Paper *paper, const Results *results, ExperimentId experiment)
{
    for (const PaperTable *table = paper->tables; table < paper->tables + PAPER_TABLE_COUNT; table++)
        if (table->experiment == experiment)
            (table->derivation == FROM_PARAMETERS ? show_parameters : show_table)(page, results, table);
}
