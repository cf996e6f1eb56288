#include "models/check/findings.h"

#include "base/status.h"

#include <stdlib.h>
#include <string.h>

struct PackedFindings {
    int count;
    const char *check[MOST_FINDINGS];
    PhdaeVerdict verdict[MOST_FINDINGS];
    char details[]; /* one after the other */
};

PackedFindings *findings_pack(const Findings *findings)
{
    size_t size = sizeof(PackedFindings);
    for (int k = 0; k < findings->count; k++)
        size += strlen(findings->line[k].detail.text) + 1;
    PackedFindings *packed = malloc(size);
    if (!packed)
        return NULL;
    packed->count = findings->count;
    char *next = packed->details;
    for (int k = 0; k < findings->count; k++) {
        packed->check[k] = findings->line[k].check;
        packed->verdict[k] = findings->line[k].verdict;
        next = stpcpy(next, findings->line[k].detail.text) + 1;
    }
    return packed;
}

void findings_unpack(const PackedFindings *packed, Findings *findings)
{
    const char *detail = packed->details;
    for (int k = 0; k < packed->count; k++, detail += strlen(detail) + 1)
        findings_enter(findings, packed->check[k], packed->verdict[k], detail);
}

static int line_of(const Findings *findings, const char *check)
{
    int k = 0;
    while (k < findings->count && strcmp(findings->line[k].check, check) != 0)
        k++;
    return k;
}

void findings_enter(Findings *findings, const char *check, PhdaeVerdict verdict, const char *detail)
{
    const int k = line_of(findings, check);
    if (k < findings->count && findings->line[k].verdict >= verdict)
        return;
    findings->count += k == findings->count;
    findings->line[k].check = check;
    findings->line[k].verdict = verdict;
    message_set(&findings->line[k].detail, "%s", detail);
}

PhdaeVerdict findings_verdict_of(const Findings *findings, const char *check)
{
    const int k = line_of(findings, check);
    return k < findings->count ? findings->line[k].verdict : PHDAE_CHECK_SKIPPED;
}

PhdaeStatus findings_record(Findings *findings, const char *check, PhdaeStatus status, PhdaeMessage *detail,
                            PhdaeMessage *message)
{
    if (status != PHDAE_OK && status != PHDAE_BAD_MODEL)
        return FAIL(message, status, "%s", detail->text);
    /* A free mass has no definite energy. The paper's proofs do not cover it, but every method can integrate it. */
    const PhdaeVerdict if_bad = strcmp(check, CHECK_ENERGY) == 0 ? PHDAE_CHECK_NOTE : PHDAE_CHECK_FAULT;
    findings_enter(findings, check, status == PHDAE_OK ? PHDAE_CHECK_OK : if_bad, detail->text);
    detail->text[0] = '\0';
    return PHDAE_OK;
}

const Finding *findings_first(const Findings *findings, PhdaeVerdict verdict)
{
    for (int k = 0; k < findings->count; k++)
        if (findings->line[k].verdict == verdict)
            return &findings->line[k];
    return NULL;
}

PhdaeStatus findings_report(const Findings *findings, void (*report)(void *context, const PhdaeFinding *finding),
                            void *context, PhdaeMessage *message)
{
    for (const Finding *line = findings->line; report && line < findings->line + findings->count; line++)
        report(context, &(PhdaeFinding){line->check, line->verdict, line->detail.text});
    const Finding *fault = findings_first(findings, PHDAE_CHECK_FAULT);
    return fault ? FAIL(message, PHDAE_BAD_MODEL, "%s: %s", fault->check, fault->detail.text) : PHDAE_OK;
}
