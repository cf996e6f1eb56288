/* The methods that are examined. */
#ifndef TESTS_PROPERTIES_CONTENDERS_H
#define TESTS_PROPERTIES_CONTENDERS_H

#include <stdbool.h>

typedef enum ContenderBalance { BALANCE_REFUSED, BALANCE_ON_REQUEST, BALANCE_BY_DEFAULT } ContenderBalance;

typedef struct Contender {
    const char *name;
    double step_power;    /* the power of h in its error estimate, on a stiff model if it takes those */
    double ringing_power; /* the same at the highest order that is stable for undamped modes */
    ContenderBalance balance;
    bool takes_stiff;
    bool refuses_index_two;
} Contender;

/* NULL past the last. */
const Contender *contender_at(int index);

#endif
