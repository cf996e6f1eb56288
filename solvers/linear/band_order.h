#ifndef SOLVERS_LINEAR_BAND_ORDER_H
#define SOLVERS_LINEAR_BAND_ORDER_H

#include "models/model.h"

/* An order of the unknowns, and of the rows alike, that makes the pencil's band narrow. */
typedef struct BandOrder {
    int *unknown; /* at each place */
    int *place;   /* of each unknown */
    int lower;
    int upper;
} BandOrder;

/* The model's own order, else Cuthill-McKee's. Refuses a band too wide for memory. Free it even after a failure. */
PhdaeStatus band_order_find(const PhdaeModel *model, BandOrder *order, PhdaeMessage *message);
void band_order_free(BandOrder *order);

#endif
