/* The vector kernels that all methods share. A result may be one of the arguments, but may not overlap one partly. */
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include <stdbool.h>
#include <stddef.h>

enum { VECTOR_MOST_TERMS = 13, VECTOR_MOST_PAIRED = 6 };

/* Zeroed and aligned, or NULL when out of memory. Release it with free(). */
double *vector_create(int n);
/* vector_create for each of `count` places. False when out of memory; the caller frees those that were made. */
bool vector_create_all(int n, size_t count, double **const *places);
/* The same without zeroing, so that a vector costs no memory until it is written. */
bool vector_reserve_all(int n, size_t count, double **const *places);

static inline void vector_swap(double **a, double **b)
{
    double *first = *a;
    *a = *b;
    *b = first;
}

void vector_fill(int n, double value, double *result);
void vector_copy(int n, const double *x, double *result);
void vector_scale(int n, double a, const double *x, double *result);
/* y += a x */
void vector_axpy(int n, double a, const double *x, double *y);
/* result = a x + b y */
void vector_sum(int n, double a, const double *x, double b, const double *y, double *result);
/* result = sum of weight[j] * term[j], for 1 to VECTOR_MOST_TERMS terms, in one pass. */
void vector_combine(int n, int count, const double *weight, const double *const *term, double *result);
/* Two such sums of the same 1 to VECTOR_MOST_PAIRED terms, in one pass. */
void vector_combine_pair(int n, int count, const double *const *term, const double *first_weight, double *first,
                         const double *second_weight, double *second);
/* result = x * y, element by element */
void vector_multiply(int n, const double *x, const double *y, double *result);
/* result = x + scale * shift, with signs and factors from 0.5 to 1 that follow no pattern of a lattice. */
void vector_scatter(int n, const double *x, double scale, const double *shift, unsigned seed, double *result);

double vector_dot(int n, const double *x, const double *y);
double vector_norm(int n, const double *x);
/* The sum of |x[i] y[i]|. */
double vector_absolute_dot(int n, const double *x, const double *y);
/* The root mean square of the elementwise product, and of that with x - y. */
double vector_rms_norm(int n, const double *x, const double *weight);
double vector_rms_distance(int n, const double *x, const double *y, const double *weight);
/* The root mean square over `vectors` of them, `stride` apart, that share the weights. */
double vector_rms_norms(int n, int vectors, int stride, const double *x, const double *weight);
double vector_distance(int n, const double *x, const double *y);
/* NaN if any element is not finite. */
double vector_max_norm(int n, const double *x);
bool vector_is_finite(int n, const double *x);

#endif
