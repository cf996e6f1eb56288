#include "bench/report/opening.h"

#include "bench/report/exhibit.h"

static void list_names(Page *page, const Text *names, const char *lead, const char *remark)
{
    if (names->text[0])
        page_item(page, lead, "%s.%s", names->text, remark);
}

static bool any_part_has(const Record *record, const char *member, const char *value)
{
    for (int part = 0; environment_value(record, member, part).text[0]; part++)
        if (text_equal(environment_value(record, member, part).text, value))
            return true;
    return false;
}

static void warn_of_processors(Page *page, const Results *results)
{
    if (environment_values(results, "processor").count > 1)
        page_item(page, "These results come from different processors.",
                  "Methods that are compared always ran on the same one, but times from different experiments or "
                  "models cannot be compared. The last section names the processors.");
}

static void show_warnings(Page *page, const Results *results)
{
    Text failed = {""}, quick = {""}, disturbed = {""}, narrowed = {""};
    FOR_RECORDS(record, results)
    {
        const char *name = record->driver->name;
        if (record->failure.text[0])
            text_add(&failed, ", ", "%s", name);
        if (record->quick)
            text_add(&quick, ", ", "%s", name);
        else if (any_part_has(record, "disturbed", "true"))
            text_add(&disturbed, ", ", "%s", name);
        if (record->some_methods)
            text_add(&narrowed, ", ", "%s", name);
        if (record->damage.text[0])
            page_item(page, text_of("The files of %s cannot be read:", name).text, "%s.", record->damage.text);
        list_names(page, &record->lost_parts, text_of("Parts of %s are missing:", name).text, "");
    }
    list_names(page, &failed, "Failed:", " Whatever is shown for these is from an earlier run, or is incomplete.");
    FOR_RECORDS(record, results)
    list_names(page, &record->failure, text_of("The cause for %s:", record->driver->name).text, "");
    list_names(page, &disturbed, "The machine was disturbed by other work during:",
               " Spoiled timings were repeated or dropped, and no claim is judged on one. A time that has no sound "
               "sample may be too long.");
    list_names(page, &quick, "Run with --quick:",
               " That shows that the programs work. No claim about speed and no target is judged on such runs.");
    list_names(page, &narrowed, "Run with only some of their methods:", "");
    warn_of_processors(page, results);
}

/* The claims from `first` to before the one returned are one statement, tested with different solvers. */
static const Claim *score_claim(Exhibit *table, const Claim *first, const Claims *claims)
{
    Text verdicts = {""};
    bool alike = true;
    const Claim *claim = first;
    for (; claim < claims->items + CLAIM_COUNT && text_equal(claim->statement, first->statement); claim++) {
        alike = alike && claim->verdict == first->verdict;
        text_add(&verdicts, "; ", "%s with %s", verdict_name(claim->verdict), claim->solver);
    }
    if (alike)
        verdicts = text_of("%s", verdict_name(first->verdict));
    if (alike && first->meaning)
        text_add(&verdicts, ": ", "%s", first->meaning);
    if (!alike || first->verdict != VERDICT_NOT_MEASURED)
        TABLE_ROW(table, first->statement, verdicts.text);
    return claim;
}

static void show_scoreboard(Page *page, const Evidence *evidence)
{
    const Tally *tally = &evidence->tally;
    const int results = tally->count[VERDICT_MATCH] - tally->matching_settings;
    const int mismatches = tally->count[VERDICT_MISMATCH];
    Exhibit table;
    table_begin(&table, page, "scoreboard", "The paper,Here");
    if (results > 0)
        TABLE_ROW(&table, text_of("%d results: errors and counts of work", results).text, "match");
    if (tally->matching_settings > 0)
        TABLE_ROW(&table, text_of("%d settings: parameters and sizes", tally->matching_settings).text, "match");
    if (mismatches > 0)
        TABLE_ROW(&table, text_of("%d of its numbers", mismatches).text, "mismatch");
    for (const Claim *claim = evidence->claims.items; claim < evidence->claims.items + CLAIM_COUNT;)
        claim = score_claim(&table, claim, &evidence->claims);
    table_end(&table, "The paper's numbers, and its claims about speed.");
}

static void show_numbers(Page *page, const Tally *tally)
{
    const int matches = tally->count[VERDICT_MATCH];
    const int mismatches = tally->count[VERDICT_MISMATCH];
    const int unmeasured = tally->count[VERDICT_NOT_MEASURED];
    const Text rest =
        text_of("Another %d are times or come from IDA, and are not judged.", tally->count[VERDICT_INFORMATIVE]);
    if (mismatches > 0)
        page_item(page, text_of("Mismatch in %d of %d deterministic numbers.", mismatches, matches + mismatches).text,
                  "Among them: %s.", tally->mismatches.text);
    else if (matches > 0)
        page_item(page,
                  text_of(unmeasured > 0 ? "The %d deterministic numbers that were measured match the paper."
                                         : "All %d deterministic numbers match the paper.",
                          matches)
                      .text,
                  "Of these, %d are results and %d are settings. %s", matches - tally->matching_settings,
                  tally->matching_settings, rest.text);
}

static void show_missing(Page *page, const Results *results)
{
    Text missing = {""};
    bool any_built_in = false; /* a folder of the user's own problems lacks nothing */
    FOR_RECORDS(record, results)
    {
        any_built_in = any_built_in || (record->present && !record->custom);
        if (!record->present && !record->failure.text[0] && !record->damage.text[0])
            text_add(&missing, ", ", "%s", record->driver->name);
    }
    if (any_built_in)
        list_names(page, &missing, "Not run:", "");
}

void opening_show(Page *page, const Evidence *evidence)
{
    page_block(page, "warnings");
    FOR_RECORDS(record, evidence->results)
    if (record->present && record->driver->warn)
        record->driver->warn(page, record);
    show_warnings(page, evidence->results);
    page_block(page, NULL);
    page_block(page, "opening");
    FOR_RECORDS(record, evidence->results)
    if (record->present && record->driver->picture)
        record->driver->picture(page, record);
    page_block(page, "findings");
    show_scoreboard(page, evidence);
    show_numbers(page, &evidence->tally);
    FOR_RECORDS(record, evidence->results)
    if (record->present && !record->quick && record->driver->headline)
        record->driver->headline(page, record);
    page_block(page, NULL);
    page_block(page, NULL);
    show_missing(page, evidence->results);
}
