/* The weighted root mean square in which the adaptive method measures errors. */
#ifndef SOLVERS_EOP_ERROR_NORM_H
#define SOLVERS_EOP_ERROR_NORM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct ErrorNorm {
    int n;
    double rtol;
    double atol;
    /* The top 16 bits of each weight: all of its range, and all the precision that a tolerance needs. Whole doubles
     * would push the states out of the cache. */
    uint16_t *weight;
    const double *counted; /* NULL, or zero for each variable to leave out */
} ErrorNorm;

/* False when out of memory. */
bool error_norm_create(ErrorNorm *norm, int n, double rtol, double atol, const double *counted);
void error_norm_free(ErrorNorm *norm);

/* Sets the weights to 1 / (atol + rtol max(|x|, |y|)), rounded up. */
void error_norm_weigh(ErrorNorm *norm, const double *x, const double *y);
/* The norm of x - y, or of x if y is NULL. */
double error_norm_of(const ErrorNorm *norm, const double *x, const double *y);

#endif
