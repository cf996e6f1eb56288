#include "tests/solvers/audit.h"

#include <float.h>

static int audit_row(void *context, const PhdaeSample *now)
{
    Audit *audit = context;
    const PhdaeSample *before = &audit->last;
    if (audit->rows++ > 0) {
        const double booked = (now->supplied - before->supplied) - (now->dissipated - before->dissipated) +
                              (now->defect - before->defect);
        const double rounding =
            16 * DBL_EPSILON * fabs(now->energy) + 2 * DBL_EPSILON * (fabs(now->supplied) + now->dissipated);
        audit->worst = larger(audit->worst, fabs(now->energy - before->energy - booked) - rounding);
        audit->unbalanced += now->defect != before->defect;
        audit->loss_fell |= !(now->dissipated >= before->dissipated);
        const bool has_r = !isnan(now->r) || !isnan(before->r);
        audit->r_outgrew_work |= has_r && !(now->r - before->r <= now->port_work);
    }
    audit->lowest = smaller(audit->lowest, now->energy);
    audit->highest = larger(audit->highest, now->energy);
    audit->last = *now;
    return 0;
}

static void audit_note(void *context, const char *text)
{
    message_append(&((Audit *)context)->notes, "%s\n", text);
}

Audit audit_run(PhdaeModel *model, PhdaeOptions options, const char *energy, double *x)
{
    Audit audit = {.lowest = INFINITY, .highest = -INFINITY, .stats.size = sizeof audit.stats};
    /* The balance rejects no step, so at a loose tolerance more of them are beyond its reach. */
    audit.uncorrected_percent = options.rtol > 2e-4 ? 10 : 1;
    PhdaeMessage message;
    options.energy = energy;
    options.balance = 1;
    options.observe = audit_row;
    options.note = audit_note;
    options.context = &audit;
    if (phdae_integrate(model, &options, x, &audit.stats, &message) != PHDAE_OK)
        fail_msg("%s: %s", options.method, message.text);
    assert_int_equal(audit.rows, audit.stats.steps + 1);
    return audit;
}

bool is_sound(const Audit *audit)
{
    return audit->worst <= 1e-12 * (audit->highest - audit->lowest) + 1e-14 * fabs(audit->highest) &&
           !audit->loss_fell && !audit->r_outgrew_work &&
           100 * audit->stats.uncorrected < audit->uncorrected_percent * audit->stats.steps &&
           audit->unbalanced <= audit->stats.uncorrected && !audit->notes.text[0];
}
