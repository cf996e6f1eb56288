/* The vector kernels that all methods share. A result may be one of the arguments, but may not overlap one partly. */
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include <stdbool.h>

enum { VECTOR_MOST_TERMS = 16 };

/* Zeroed and aligned, or NULL when out of memory. Release it with free(). */
double *vector_create(int n);

void vector_fill(int n, double value, double *result);
void vector_copy(int n, const double *x, double *result);
void vector_scale(int n, double a, const double *x, double *result);
/* y += a x */
void vector_axpy(int n, double a, const double *x, double *y);
/* result = a x + b y */
void vector_sum(int n, double a, const double *x, double b, const double *y, double *result);
/* result = sum of weight[j] * term[j], for 1 to VECTOR_MOST_TERMS terms, in one pass. */
void vector_combine(int n, int count, const double *weight, const double *const *term, double *result);

double vector_dot(int n, const double *x, const double *y);
double vector_norm(int n, const double *x);
double vector_distance(int n, const double *x, const double *y);
/* NaN if any element is not finite. */
double vector_max_norm(int n, const double *x);
bool vector_is_finite(int n, const double *x);

#endif
