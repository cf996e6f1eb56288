#include "bench/report/opening.h"

#include "bench/report/views.h"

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

static void introduce(Page *page)
{
    page_paragraph(
        page, "Sharma, Bartel and Schaller integrate nonlinear port-Hamiltonian DAEs with one linear solve a step, "
              "while an auxiliary variable keeps the energy from growing by more than the ports supply. The paper "
              "claims that its second-order scheme, here eop2, is faster than the implicit midpoint rule at equal "
              "accuracy, costs in proportion to the model's size however nonlinear that is, and is level with "
              "SUNDIALS IDA at order 2, though slower than IDA at order 5.");
    page_paragraph(page, "eop is this project's extension of their energy-optimal (EOP) method: it adapts its step and "
                         "its order, up to 5. Since release 1.1 it also corrects each step so that the energy itself "
                         "follows the work supplied and lost, which is called the balance.");
}

static Text numbers_answer(const Tally *tally)
{
    const int matches = tally->count[VERDICT_MATCH], mismatches = tally->count[VERDICT_MISMATCH];
    const int settings = tally->matching_settings;
    if (mismatches > 0)
        return text_of("No. Mismatch in %d of %d deterministic numbers. Among them: %s.", mismatches,
                       matches + mismatches, tally->mismatches.text);
    if (matches == settings)
        return text_of("None of the errors and counts in its tables was measured here.");
    Text answer = text_of(tally->count[VERDICT_NOT_MEASURED] > 0
                              ? "Its numbers do, as far as they were run. The %d deterministic numbers that were "
                                "measured match the paper."
                              : "Its numbers do. All %d deterministic numbers match the paper.",
                          matches);
    if (settings > 0)
        text_add(&answer, " ", "Of these, %d are results and %d are settings.", matches - settings, settings);
    return answer;
}

/* A statement that was tested with two solvers counts with the worse verdict. */
static Text claims_answer(const Claims *claims)
{
    int counts[VERDICT_COUNT] = {0};
    PaperVerdict worst = VERDICT_NOT_MEASURED;
    for (int i = 0; i < CLAIM_COUNT; i++) {
        const Claim *claim = &claims->items[i];
        worst = claim->verdict > worst ? claim->verdict : worst;
        if (i + 1 == CLAIM_COUNT || !text_equal(claim[1].statement, claim->statement)) {
            counts[worst]++;
            worst = VERDICT_NOT_MEASURED;
        }
    }
    const struct {
        PaperVerdict verdict;
        const char *one, *many;
    } words[] = {{VERDICT_HOLDS, "holds", "hold"},
                 {VERDICT_DIFFERS, "differs", "differ"},
                 {VERDICT_INCONCLUSIVE, "is inconclusive", "are inconclusive"},
                 {VERDICT_NOT_MEASURED, "was not tested", "were not tested"}};
    Text list = {""};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        const int count = counts[words[i].verdict];
        if (count > 0)
            text_add(&list, ", ", "%d %s", count, count == 1 ? words[i].one : words[i].many);
    }
    if (counts[VERDICT_HOLDS] + counts[VERDICT_DIFFERS] + counts[VERDICT_INCONCLUSIVE] == 0)
        return text_of("Its claims about speed were not tested.");
    return text_of("Of its claims about speed, %s; the table below says which.", list.text);
}

static void answer_for_paper(Page *page, const Evidence *evidence)
{
    page_item(page, "Did the paper replicate?", "%s %s", numbers_answer(&evidence->tally).text,
              claims_answer(&evidence->claims).text);
}

static void answer_for(Page *page, const Record *record)
{
    const Driver *driver = record->driver;
    if (!record->present)
        page_item(page, driver->question, "That takes the experiment %s, which has no results here.", driver->name);
    else
        page_item(page, driver->question, "%s%s%s", record->quick ? "A quick run gives only a hint. " : "",
                  driver->answer(record).text, record->some_methods ? " Only some of the methods ran." : "");
}

static void show_claims_of(Page *page, const Claims *claims, const char *experiment)
{
    for (const Claim *claim = claims->items; claim < claims->items + CLAIM_COUNT; claim++)
        if (claim->verdict != VERDICT_NOT_MEASURED && text_equal(claim->experiment, experiment))
            page_item(
                page,
                text_of("The claim that “%s” (%s): %s.", claim->statement, claim->solver, verdict_name(claim->verdict))
                    .text,
                "Here %s is %s, and in the paper %s.", claim->figure, range_text(claim->measured).text,
                range_text(claim->published).text);
}

/* What can be said of any experiment. */
static void show_accuracy(Page *page, const Record *record)
{
    const Selection runs = where_ok(all_runs(record));
    Text list = {""};
    FOR_DISTINCT (row, runs, COLUMNS("method")) {
        const int best = select_least(where_like(runs, row, COLUMNS("method")), "state_error");
        if (best != NO_ROW)
            text_add(&list, ", ", "%s for %s", text_digits(front_error(runs.table, best, "state_error"), 2).text,
                     csv_cell(runs.table, row, "method"));
    }
    const Text lead = text_of("%s:", record->driver->title);
    if (list.text[0])
        page_item(page, lead.text, "the smallest state error is %s.", list.text);
    else if (select_first(runs) == NO_ROW)
        page_item(page, lead.text, "no run went through. The first, by %s: %s", csv_cell(runs.table, 0, "method"),
                  csv_cell(runs.table, 0, "message"));
}

static void lead_with(Page *page, const Evidence *evidence, const Record *record)
{
    const Driver *driver = record->driver;
    const int before = page->items;
    if (driver->question)
        answer_for(page, record);
    if (driver->headline)
        driver->headline(page, record);
    if (driver->finding)
        driver->finding(page, record);
    show_claims_of(page, &evidence->claims, driver->name);
    if (page->items == before)
        show_accuracy(page, record);
}

/* The experiment that has results, if there is just one. */
static const Record *sole_record(const Results *results)
{
    const Record *sole = NULL;
    FOR_RECORDS(record, results)
    {
        if (record->present && sole)
            return NULL;
        sole = record->present ? record : sole;
    }
    return sole;
}

/* A folder of the user's own problems lacks nothing. */
static bool any_built_in(const Results *results)
{
    FOR_RECORDS(record, results)
    if (record->present && !record->custom)
        return true;
    return false;
}

static void show_missing(Page *page, const Results *results)
{
    Text missing = {""};
    FOR_RECORDS(record, results)
    {
        if (!record->present && !record->failure.text[0] && !record->damage.text[0])
            text_add(&missing, ", ", "%s", record->driver->name);
    }
    if (any_built_in(results))
        list_names(page, &missing, "Not run:", "");
}

static void show_answers(Page *page, const Evidence *evidence, const Record *sole)
{
    const bool all_are_asked = !sole && any_built_in(evidence->results);
    if (all_are_asked || (sole && sole->of_paper && !sole->custom))
        answer_for_paper(page, evidence);
    FOR_RECORDS(record, evidence->results)
    if (record->driver->question && record != sole && (record->present || all_are_asked))
        answer_for(page, record);
}

void opening_show(Page *page, const Evidence *evidence)
{
    const Record *sole = sole_record(evidence->results);
    page_block(page, "warnings");
    FOR_RECORDS(record, evidence->results)
    if (record->present && record->driver->warn)
        record->driver->warn(page, record);
    show_warnings(page, evidence->results);
    page_block(page, NULL);
    if (sole)
        lead_with(page, evidence, sole);
    page_block(page, "introduction");
    introduce(page);
    page_block(page, NULL);
    page_block(page, "opening");
    page_block(page, "findings");
    show_answers(page, evidence, sole);
    show_scoreboard(page, evidence);
    page_block(page, NULL);
    FOR_RECORDS(record, evidence->results)
    if (record->present && record->driver->picture)
        record->driver->picture(page, record);
    page_block(page, NULL);
    FOR_RECORDS(record, evidence->results)
    if (record->present && !record->quick && record != sole && record->driver->headline)
        record->driver->headline(page, record);
    show_missing(page, evidence->results);
}
