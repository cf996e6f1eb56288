/* Optional. Include this in a model's file, and loops that call exp, sin and the like can run in vector registers,
 * through glibc's libmvec. Compile with
 *     -O3 -march=native -fopenmp-simd -fno-math-errno      (with clang, add -fveclib=libmvec)
 * and link with -lm. Unlike -ffast-math this keeps NaN and infinity, and reorders only the sums that a loop names in
 *     #pragma omp simd reduction(+ : sum)
 * Without those flags, or without libmvec, the same source compiles to scalar code. */
#ifndef PHDAE_SIMD_H
#define PHDAE_SIMD_H

#include <math.h>

/* A loop that stays scalar is no error. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#pragma GCC diagnostic ignored "-Wunknown-pragmas"
#endif

/* glibc declares these itself, but only under -ffast-math. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__cplusplus) && !defined(__FAST_MATH__)
#define PHDAE_VECTOR_FUNCTION __attribute__((simd("notinbranch"))) double
PHDAE_VECTOR_FUNCTION exp(double), log(double), pow(double, double), sin(double), cos(double);
#if __GLIBC_PREREQ(2, 35)
PHDAE_VECTOR_FUNCTION expm1(double), log1p(double), cbrt(double), hypot(double, double), erf(double), erfc(double);
PHDAE_VECTOR_FUNCTION tan(double), asin(double), acos(double), atan(double), atan2(double, double);
PHDAE_VECTOR_FUNCTION sinh(double), cosh(double), tanh(double), asinh(double), acosh(double), atanh(double);
#endif
#undef PHDAE_VECTOR_FUNCTION
#endif

#endif
