/* A member that is evaluated by calls. Its callbacks are at hand here, since thousands of small members would otherwise
 * spend their time on the way to them. */
#ifndef MODELS_CONNECT_CALLEE_H
#define MODELS_CONNECT_CALLEE_H

#include "models/callback_model.h"
#include "models/connect/ensemble.h"

typedef struct Callee {
    EnsembleMember member;
    void (*f)(const PhdaePoint *at, double *f); /* these two may be NULL; the kernels then serve */
    void (*output)(const PhdaePoint *at, double *y);
    void *data;
    bool follows_u; /* its output may depend on its input */
} Callee;

static inline Callee callee_of(EnsembleMember member)
{
    const PhdaeModelSpec *spec = callback_model_spec(member.model);
    return (Callee){member, spec ? spec->f : NULL, spec ? spec->output : NULL, spec ? spec->data : NULL,
                    member.model->energy != ENERGY_EFFORT};
}

/* Its share of a point that has all members' states and inputs. */
static inline PhdaePoint callee_point(const Callee *callee, const PhdaePoint *at)
{
    return (PhdaePoint){at->t, at->x + callee->member.state, at->u + callee->member.port, callee->data};
}

/* These two take such a point, and write the member's share of a result in which that is zero. */
static inline void callee_f(const Callee *callee, const PhdaePoint *at, double *f)
{
    const PhdaePoint point = callee_point(callee, at);
    const EnsembleMember *member = &callee->member;
    if (callee->f)
        callee->f(&point, f + member->state);
    else
        member->model->kernels->residual(member->model, &point, NULL, f + member->state);
}

static inline void callee_output(const Callee *callee, const PhdaePoint *at, double *y)
{
    const PhdaePoint point = callee_point(callee, at);
    const EnsembleMember *member = &callee->member;
    if (callee->output)
        callee->output(&point, y + member->port);
    else
        member->model->kernels->energy(member->model, &point, NULL, y + member->port);
}

#endif
