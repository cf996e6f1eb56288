#include "bench/report/findings.h"

#include "bench/report/contest.h"
#include "bench/report/sections.h"

#include <math.h>

static void list_names(Page *page, const Text *names, const char *lead, const char *remark)
{
    if (names->text[0])
        page_item(page, lead, "%s.%s", names->text, remark);
}

static void show_warnings(Page *page, const Results *results)
{
    Text failed = {""};
    Text quick = {""};
    for (const Experiment *each = results->experiments; each < results->experiments + EXPERIMENT_COUNT; each++) {
        if (each->failed)
            text_add(&failed, ", ", "%s", each->name);
        if (each->present && each->quick)
            text_add(&quick, ", ", "%s", each->name);
        if (each->damage.text[0])
            page_item(page, text_of("The files of %s cannot be read:", each->name).text, "%s.", each->damage.text);
    }
    list_names(page, &failed, "Failed:", " Whatever is shown for these is from an earlier run, or is incomplete.");
    list_names(page, &quick, "Run with --quick:",
               " That shows that the programs work. No claim about speed and no target is judged on such runs.");
}

static void show_missing(Page *page, const Results *results)
{
    Text missing = {""};
    bool any_built_in = false; /* a folder of the user's own problems lacks nothing */
    for (const Experiment *each = results->experiments; each < results->experiments + EXPERIMENT_COUNT; each++) {
        any_built_in = any_built_in || (each->present && !each->custom);
        if (!each->present && !each->failed && !each->damage.text[0])
            text_add(&missing, ", ", "%s", each->name);
    }
    if (any_built_in)
        list_names(page, &missing, "Not run:", "");
    else if (results->experiments[STRUCTURE_DIAGNOSTICS].custom)
        page_item(page, "Passivity and the energy balance", "of your problem are under Structure diagnostics.");
}

static void show_numbers(Page *page, const Tally *tally)
{
    const int matches = tally->count[VERDICT_MATCH];
    const int mismatches = tally->count[VERDICT_MISMATCH];
    const int unmeasured = tally->count[VERDICT_NOT_MEASURED];
    Text rest =
        text_of("Another %d are times or come from IDA, and are informative.", tally->count[VERDICT_INFORMATIVE]);
    if (unmeasured > 0)
        text_add(&rest, " ", "The remaining %d were not measured.", unmeasured);
    if (mismatches > 0)
        page_item(page, text_of("Mismatch in %d of %d deterministic numbers.", mismatches, matches + mismatches).text,
                  "Among them: %s. %s", tally->mismatches.text, rest.text);
    else if (matches > 0)
        page_item(page,
                  text_of(unmeasured > 0 ? "The %d deterministic numbers that were measured match the paper."
                                         : "All %d deterministic numbers match the paper.",
                          matches)
                      .text,
                  "%s", rest.text);
}

/* The items from `first` to before `end` are one claim, with different solvers. */
static void show_claim(Page *page, const Claim *first, const Claim *end)
{
    Text verdicts = {""};
    Text figures = {""};
    const char *meaning = "";
    bool alike = true;
    for (const Claim *claim = first; claim < end; claim++) {
        alike = alike && claim->verdict == first->verdict;
        meaning = claim->meaning ? claim->meaning : meaning;
        text_add(&verdicts, ", ", "%s with %s", verdict_name(claim->verdict), claim->solver);
        text_add(&figures, " and ", "%s with %s", range_text(claim->measured).text, claim->solver);
    }
    if (alike && first->verdict == VERDICT_NOT_MEASURED)
        return;
    page_item(page, text_of("“%s”: %s.", first->statement, alike ? verdict_name(first->verdict) : verdicts.text).text,
              "Here %s is %s; in the paper it is %s. %s", first->figure, figures.text,
              range_text(first->published).text, meaning);
}

static void show_claims(Page *page, const Claims *claims)
{
    for (int first = 0, end = 0; first < CLAIM_COUNT; first = end) {
        while (end < CLAIM_COUNT && text_equal(claims->items[end].statement, claims->items[first].statement))
            end++;
        show_claim(page, claims->items + first, claims->items + end);
    }
}

static void show_targets(Page *page, const Targets *targets)
{
    int due = 0;
    int met = 0;
    for (int i = 0; i < targets->count; i++) {
        due += targets->items[i].due;
        met += text_equal(target_verdict(&targets->items[i]), "met");
    }
    if (due == 0)
        return;
    Text headline = {""};
    if (isfinite(targets->items[0].measured))
        headline = text_of("%s on the chain: %s. ", targets->items[0].quantity,
                           text_digits(targets->items[0].measured, 3).text);
    page_item(page, text_of("Beyond the paper, targets met: %d of the %d measured.", met, due).text, "%s%s",
              headline.text, met < due ? "The table of targets shows those that are missed." : "");
}

/* Gathers standings into a sentence that names the winner of each stretch. */
typedef struct Summary {
    Text winners;
    const char *winner;
    Text from;
    Text to;
    Range speed_up;
} Summary;

static void end_stretch(Summary *summary)
{
    if (!summary->winner)
        return;
    if (text_equal(summary->from.text, summary->to.text))
        text_add(&summary->winners, ", ", "%s at %s", summary->winner, summary->from.text);
    else
        text_add(&summary->winners, ", ", "%s from %s to %s", summary->winner, summary->from.text, summary->to.text);
}

static void summarise(Summary *summary, Standing standing, const Text *place)
{
    if (!standing.winner)
        return;
    if (!summary->winner || !text_equal(summary->winner, standing.winner)) {
        end_stretch(summary);
        summary->winner = standing.winner;
        summary->from = *place;
    }
    summary->to = *place;
    summary->speed_up.least = fmin(summary->speed_up.least, standing.speed_up);
    summary->speed_up.most = fmax(summary->speed_up.most, standing.speed_up);
}

static void show_summary(Page *page, Summary *summary, const char *lead, const char *axis)
{
    end_stretch(summary);
    Text standing = {""};
    if (isfinite(summary->speed_up.least))
        standing = text_of(" The fastest rival takes %s times as long as the adaptive eop.",
                           range_text(summary->speed_up).text);
    if (summary->winner)
        page_item(page, lead, "The fastest method, by %s, is %s.%s", axis, summary->winners.text, standing.text);
}

static void show_precision(Page *page, const Experiment *experiment)
{
    const Selection runs = where(select_all(&experiment->runs), "group", "precision");
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        Summary summary = {.speed_up = {NAN, NAN}};
        for (int digits = COARSEST_DIGITS; digits <= FINEST_DIGITS; digits++) {
            const Text place = text_of("1e-%d", digits);
            summarise(&summary, field_standing(field_of(experiment, "precision", row), pow(10, -digits)), &place);
        }
        show_summary(page, &summary, text_of("On %s:", problem_of(experiment, row).text).text, "state error");
    }
}

static void show_sweep(Page *page, const Experiment *experiment)
{
    const Selection runs = where(select_all(&experiment->runs), "group", "sweep");
    Summary summary = {.speed_up = {NAN, NAN}};
    FOR_DISTINCT (row, runs, COLUMNS("parameters")) {
        const Text place = text_number(run_value(experiment, row, "eta"));
        summarise(&summary, field_standing(field_of(experiment, "sweep", row), STIFFNESS_ERROR), &place);
    }
    show_summary(page, &summary, "As the chain gets stiff:", "viscosity η");
}

static void show_orders(Page *page, const Experiment *experiment)
{
    const Selection orders = side_file(experiment, "orders.csv");
    Text list = {""};
    FOR_DISTINCT (row, orders, COLUMNS("method")) {
        const double order = finest_order(where_like(orders, row, COLUMNS("method")));
        if (!isnan(order))
            text_add(&list, ", ", "%.2f for %s", order, csv_cell(orders.table, row, "method"));
    }
    list_names(page, &list, text_of("Observed orders on %s:", problem_of(experiment, 0).text).text, "");
}

void findings_show(Page *page, const Evidence *evidence)
{
    const Experiment *experiments = evidence->results->experiments;
    page_heading(page, 2, "Findings");
    show_warnings(page, evidence->results);
    show_numbers(page, &evidence->tally);
    show_claims(page, &evidence->claims);
    if (experiments[ORDER_STUDY].custom && !experiments[ORDER_STUDY].quick)
        show_orders(page, &experiments[ORDER_STUDY]);
    show_targets(page, &evidence->targets);
    if (!experiments[WORK_PRECISION].quick)
        show_precision(page, &experiments[WORK_PRECISION]);
    if (is_standard(&experiments[STIFFNESS]))
        show_sweep(page, &experiments[STIFFNESS]);
    show_missing(page, evidence->results);
}
