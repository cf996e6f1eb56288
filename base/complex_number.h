/* Arithmetic for kernels that are written once for real and for complex numbers. `parts` is the constant REAL_PARTS or
 * COMPLEX_PARTS, so that a real kernel pays nothing. In memory an imaginary part lies `apart` places after its real
 * one. */
#ifndef BASE_COMPLEX_NUMBER_H
#define BASE_COMPLEX_NUMBER_H

#include "base/lanes.h"

#include <stddef.h>

enum { REAL_PARTS = 1, COMPLEX_PARTS = 2 };

typedef struct ComplexNumber {
    double re, im;
} ComplexNumber;

typedef struct ComplexLanes {
    Lanes re, im;
} ComplexLanes;

KERNEL ComplexNumber scalar_load(int parts, const double *from, ptrdiff_t apart)
{
    return (ComplexNumber){from[0], parts == REAL_PARTS ? 0.0 : from[apart]};
}

KERNEL void scalar_store(int parts, double *to, ptrdiff_t apart, ComplexNumber value)
{
    to[0] = value.re;
    if (parts == COMPLEX_PARTS)
        to[apart] = value.im;
}

KERNEL ComplexNumber scalar_scaled(double scale, ComplexNumber a)
{
    return (ComplexNumber){scale * a.re, scale * a.im};
}

KERNEL ComplexNumber scalar_product(int parts, ComplexNumber a, ComplexNumber b)
{
    return parts == REAL_PARTS ? (ComplexNumber){a.re * b.re, 0.0}
                               : (ComplexNumber){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* c + a b */
KERNEL ComplexNumber scalar_add_product(int parts, ComplexNumber c, ComplexNumber a, ComplexNumber b)
{
    return parts == REAL_PARTS ? (ComplexNumber){c.re + a.re * b.re, 0.0}
                               : (ComplexNumber){c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

/* Within a factor of sqrt(2) of the modulus. */
KERNEL double scalar_size(int parts, ComplexNumber a)
{
    return parts == REAL_PARTS ? fabs(a.re) : fabs(a.re) + fabs(a.im);
}

KERNEL ComplexNumber scalar_inverse(int parts, ComplexNumber a)
{
    if (parts == REAL_PARTS)
        return (ComplexNumber){1.0 / a.re, 0.0};
    const double square = a.re * a.re + a.im * a.im;
    if (square > 0x1p-1000 && square < 0x1p1000)
        return scalar_scaled(1.0 / square, (ComplexNumber){a.re, -a.im});
    const double unit = 1.0 / scalar_size(parts, a);
    const ComplexNumber near_one = {unit * a.re, -unit * a.im};
    return scalar_scaled(unit / (near_one.re * near_one.re + near_one.im * near_one.im), near_one);
}

KERNEL ComplexLanes block_all(ComplexNumber a)
{
    return (ComplexLanes){lanes_all(a.re), lanes_all(a.im)};
}

KERNEL ComplexLanes block_load(int parts, const double *from, ptrdiff_t apart, int count)
{
    return (ComplexLanes){lanes_load(from, count), parts == REAL_PARTS ? (Lanes){0} : lanes_load(from + apart, count)};
}

KERNEL void block_store(int parts, double *to, ptrdiff_t apart, int count, ComplexLanes value)
{
    lanes_store(to, count, value.re);
    if (parts == COMPLEX_PARTS)
        lanes_store(to + apart, count, value.im);
}

KERNEL ComplexLanes block_scaled(Lanes scale, ComplexLanes a)
{
    return (ComplexLanes){scale * a.re, scale * a.im};
}

KERNEL ComplexLanes block_product(int parts, ComplexLanes a, ComplexLanes b)
{
    return parts == REAL_PARTS ? (ComplexLanes){a.re * b.re, a.im}
                               : (ComplexLanes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

KERNEL ComplexLanes block_add_product(int parts, ComplexLanes c, ComplexLanes a, ComplexLanes b)
{
    return parts == REAL_PARTS ? (ComplexLanes){c.re + a.re * b.re, c.im}
                               : (ComplexLanes){c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

KERNEL Lanes block_size(int parts, ComplexLanes a)
{
    return parts == REAL_PARTS ? lanes_abs(a.re) : lanes_abs(a.re) + lanes_abs(a.im);
}

#endif
