#include "models/check/findings.h"

#include "base/status.h"

PhdaeStatus findings_record(Findings *findings, const char *check, PhdaeStatus status, PhdaeMessage *detail,
                            PhdaeMessage *message)
{
    if (status != PHDAE_OK && status != PHDAE_BAD_MODEL)
        return FAIL(message, status, "%s", detail->text);
    findings->line[findings->count++] = (Finding){check, status == PHDAE_OK ? VERDICT_OK : VERDICT_FAULT, *detail};
    detail->text[0] = '\0';
    return PHDAE_OK;
}

void findings_skip(Findings *findings, const char *check, const char *reason)
{
    Finding *finding = &findings->line[findings->count++];
    finding->check = check;
    finding->verdict = VERDICT_SKIPPED;
    message_set(&finding->detail, "%s", reason);
}

const Finding *findings_first_fault(const Findings *findings)
{
    for (int k = 0; k < findings->count; k++)
        if (findings->line[k].verdict == VERDICT_FAULT)
            return &findings->line[k];
    return NULL;
}
