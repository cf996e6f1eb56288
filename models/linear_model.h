/* Linear models  d(Ex)/dt = (J - R)Qx + (B - P)u,  y = (B + P)^T Qx + (S + N)u,  H = x^T E^T Qx / 2. */
#ifndef MODELS_LINEAR_MODEL_H
#define MODELS_LINEAR_MODEL_H

#include "base/sparse.h"
#include "models/check/findings.h"
#include "phdae/model.h"

typedef struct NamedMatrix {
    Sparse matrix; /* absent if matrix.start is NULL */
    char name[64]; /* as messages should give it, such as "R.mtx" or "R" */
} NamedMatrix;

/* An absent E or Q is the identity, and an absent R, P, S or N zero. J and B must be there. */
typedef struct LinearParts {
    NamedMatrix E;
    NamedMatrix J;
    NamedMatrix R;
    NamedMatrix Q;
    NamedMatrix B;
    NamedMatrix P;
    NamedMatrix S;
    NamedMatrix N;
} LinearParts;

/* What a linear model keeps beside its E, its A = (R - J)Q, and its B, which stands for B - P. */
typedef struct LinearTerms {
    Sparse Q; /* absent for the identity */
    Sparse R;
    Sparse P; /* these three are absent without feed-through */
    Sparse S;
    Sparse N;
    Sparse A_errors; /* what the digits of J, R and Q leave open; absent if E is regular */
} LinearTerms;

/* Takes over the matrices whatever happens, and leaves them zeroed. PHDAE_BAD_INPUT: the sizes disagree.
 * PHDAE_BAD_MODEL: the matrices are not those of a port-Hamiltonian system of index at most two. */
PhdaeStatus linear_model_create(LinearParts *parts, PhdaeModel **model, PhdaeMessage *message);

/* The same, but a fault is a finding rather than a failure, and the checks go on. *model stays NULL only if its index
 * is above two. */
PhdaeStatus linear_model_examine(LinearParts *parts, PhdaeModel **model, Findings *findings, PhdaeMessage *message);

/* What the checks found when the model was made, or NULL for another kind of model. */
const PackedFindings *linear_model_findings(const PhdaeModel *model);

/* NULL for another kind of model. */
const LinearTerms *linear_model_terms(const PhdaeModel *model);
/* 2 e^T P u + u^T S u: the feed-through's share of the dissipation. */
double linear_terms_port_loss(const LinearTerms *terms, const double *e, const double *u);
void linear_terms_free(LinearTerms *terms);

void linear_parts_free(LinearParts *parts);

#endif
