/* The members of a connected model, and the wiring of all their ports. A part that is itself connected is taken apart
 * into its members, so that a model costs the same however deeply its connections are nested. */
#ifndef MODELS_CONNECT_NETLIST_H
#define MODELS_CONNECT_NETLIST_H

#include "models/connect/wiring.h"
#include "models/model.h"

/* A model, and where its states and ports start among those of the whole. */
typedef struct NetMember {
    PhdaeModel *model;
    int state;
    int port;
} NetMember;

typedef struct Netlist {
    NetMember *members; /* it holds their models */
    int count;
    int n;         /* the variables of the whole */
    int ports;     /* of all the members */
    Wiring wiring; /* C has a column for each variable of the parts and each tie, and is zero but at a lambda */
    int *variable; /* that stands for each output, or -1 */
} Netlist;

/* For a zeroed netlist, which the caller frees even after a failure. `inner` has each part's own netlist, or NULL. */
PhdaeStatus netlist_create(const PhdaeConnection *connection, const Netlist **inner, Netlist *netlist,
                           PhdaeMessage *message);
void netlist_free(Netlist *netlist);

/* A block is filled in by a product of columns and rows with these many entries. Beyond this it is better kept apart.
 */
static inline bool netlist_fills_in(double column, double row)
{
    return column * row > 4096.0 + 8.0 * (column + row);
}

#endif
