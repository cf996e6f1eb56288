/* Gauss-Legendre collocation with one to three stages (Butcher 1964), in the form of radau/tableau.h. With the stages'
 * increments Z and the Butcher matrix A, their rates are A^-1 Z / h. */
#ifndef SOLVERS_METHODS_GAUSS_TABLEAU_H
#define SOLVERS_METHODS_GAUSS_TABLEAU_H

#include "base/complex_number.h"
#include "solvers/methods/stage_matrix.h"

enum { GAUSS_MOST_STAGES = 3 };

typedef struct GaussTableau {
    int stages;
    int bends;
    double c[GAUSS_MOST_STAGES];
    StageMatrix a_inverse;
    double end[GAUSS_MOST_STAGES]; /* the step's increment, from Z */
    /* T^-1 A^-1 T has the block (gamma) if the stages are odd, and then gamma (Re mu, -Im mu; Im mu, Re mu). */
    double gamma;
    ComplexNumber mu;
    StageMatrix t;
    StageMatrix t_inverse;
    /* The bends of the curve through the stages and both ends, as in hermite.h, from Z and the step's increment. */
    double bend[GAUSS_MOST_STAGES][GAUSS_MOST_STAGES + 1];
} GaussTableau;

static const GaussTableau gauss_tableaus[] = {
    {.stages = 1, .c = {0.5}, .a_inverse = {{2.0}}, .end = {2.0}, .gamma = 2.0, .t = {{1.0}}, .t_inverse = {{1.0}}},
    {.stages = 2,
     .bends = 2,
     .c = {0.2113248654051871, 0.7886751345948129},
     .a_inverse = {{3.0, 0.4641016151377546}, {-6.464101615137754, 3.0}},
     .end = {-1.7320508075688772, 1.7320508075688772},
     .gamma = 3.4641016151377544,
     .mu = {0.8660254037844388, 0.5},
     .t = {{0.0, 0.2679491924311227}, {1.0, 0.0}},
     .t_inverse = {{0.0, 1.0}, {3.7320508075688776, 0.0}},
     .bend = {{3.0, 3.0, -3.0}, {-10.392304845413264, 10.392304845413264, -6.0}}},
    {.stages = 3,
     .bends = 3,
     .c = {0.11270166537925831, 0.5, 0.8872983346207417},
     .a_inverse = {{5.0, 1.1639777949432226, -0.1639777949432225},
                   {-5.727486121839514, 2.0, 0.7274861218395141},
                   {10.163977794943223, -9.163977794943223, 5.0}},
     .end = {1.6666666666666667, -1.3333333333333333, 1.6666666666666667},
     .gamma = 4.6443707092521676,
     .mu = {0.7918865386966746, 0.7554870485634478},
     .t = {{0.07215185205520004, -0.08224123057363071, -0.06012073861930868},
           {0.1188325787412784, 0.05306509074206117, 0.31620505113229136},
           {1.0, 1.0, 0.0}},
     .t_inverse = {{5.991698084937797, 1.139214295155739, 0.43231211378385836},
                   {-5.991698084937797, -1.139214295155739, 0.5676878862161416},
                   {-1.2462132735862468, 2.925559646192312, -0.257735201273433}},
     .bend = {{0.0, 4.0, 0.0, -2.0},
              {-12.909944487358056, 0.0, 12.909944487358056, -10.0},
              {33.333333333333336, -26.666666666666668, 33.333333333333336, -20.0}}},
};

#endif
