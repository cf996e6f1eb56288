/* Incompressible flow,  w' = 0.01 Laplace(w) - div(w w^T) - grad p + u (sin 2y, 0)  with  div w = 0,  on a periodic
 * square of side 2 pi, in the N x N staggered cells of Harlow and Welch. The state is the velocity's two components, a
 * on each cell's left face and b on its lower one, and then the pressure p at the centres. Cell (i, j) is number N i +
 * j. The first cell is the ground: its equation is p = 0, and its divergence follows from the others'.
 *
 * Each equation is multiplied by the cell's area, so that the effort is the state, and the gradient and the divergence
 * are the skew part of A. The index is two. H is the kinetic energy, which convection keeps where div w = 0. */
#include "phdae/phdae.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double pi = 3.14159265358979323846;
static const double viscosity = 0.01;

/* The velocities around a face, looking along its own: five of the same component, and four of the other. */
enum { OWN, AHEAD, BEHIND, LEFT, RIGHT, LEFT_AHEAD, LEFT_BEHIND, RIGHT_AHEAD, RIGHT_BEHIND, STENCIL };

typedef struct StaggeredGrid {
    int n;
    int faces;
    double h;
    int around[][STENCIL]; /* for each face */
} StaggeredGrid;

static void stir(void *data, double t, double *u)
{
    (void)data;
    u[0] = 0.5 * sin(t);
}

/* The cell that lies some steps along a face's velocity and to the left of it, from the one that the face leads into.
 */
static int cell_near(int n, int face, int along, int across)
{
    const int is_b = face >= n * n;
    const int i = face / n + (is_b ? across : along), j = face + (is_b ? along : across);
    return n * ((i + n) % n) + (j + n) % n;
}

static StaggeredGrid *grid_of(int n)
{
    static const int steps[STENCIL][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {0, 1}, {-1, 1}, {0, 0}, {-1, 0}};
    const int cells = n * n;
    StaggeredGrid *grid = malloc(sizeof *grid + 2 * (size_t)cells * sizeof grid->around[0]);
    if (!grid)
        return NULL;
    grid->n = n;
    grid->faces = 2 * cells;
    grid->h = 2.0 * pi / n;
    for (int face = 0; face < 2 * cells; face++)
        for (int k = 0; k < STENCIL; k++)
            grid->around[face][k] =
                ((face >= cells) == (k <= RIGHT) ? cells : 0) + cell_near(n, face, steps[k][0], steps[k][1]);
    return grid;
}

/* Twice the velocities on the four sides of the cell that is centred on a face, and those that cross its flanks. */
typedef struct FaceSums {
    double ahead, behind, left, right, over_left, over_right;
} FaceSums;

static inline FaceSums sums_at(const int *around, const double *x)
{
    const double own = x[around[OWN]];
    return (FaceSums){own + x[around[AHEAD]],
                      own + x[around[BEHIND]],
                      own + x[around[LEFT]],
                      own + x[around[RIGHT]],
                      x[around[LEFT_AHEAD]] + x[around[LEFT_BEHIND]],
                      x[around[RIGHT_AHEAD]] + x[around[RIGHT_BEHIND]]};
}

static void convection(void *data, const double *x, double *g)
{
    const StaggeredGrid *grid = data;
    const double quarter = 0.25 * grid->h;
    for (int face = 0; face < grid->faces; face++) {
        const FaceSums s = sums_at(grid->around[face], x);
        g[face] = quarter * (s.ahead * s.ahead - s.behind * s.behind + s.left * s.over_left - s.right * s.over_right);
    }
}

static void convection_jacobian(void *data, const double *x, double *values)
{
    const StaggeredGrid *grid = data;
    const double quarter = 0.25 * grid->h;
    for (int face = 0; face < grid->faces; face++, values += STENCIL) {
        const FaceSums s = sums_at(grid->around[face], x);
        values[OWN] = quarter * (2.0 * (s.ahead - s.behind) + s.over_left - s.over_right);
        values[AHEAD] = 2.0 * quarter * s.ahead;
        values[BEHIND] = -2.0 * quarter * s.behind;
        values[LEFT] = quarter * s.over_left;
        values[RIGHT] = -quarter * s.over_right;
        values[LEFT_AHEAD] = values[LEFT_BEHIND] = quarter * s.left;
        values[RIGHT_AHEAD] = values[RIGHT_BEHIND] = -quarter * s.right;
    }
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const StaggeredGrid *grid = data;
    double squares = 0.0, shear = 0.0;
    for (int face = 0; face < grid->faces; face++) {
        const double along = x[grid->around[face][AHEAD]] - x[face], across = x[grid->around[face][LEFT]] - x[face];
        squares += x[face] * x[face];
        shear += along * along + across * across;
    }
    memcpy(effort, x, sizeof *x * (size_t)(3 * grid->n * grid->n));
    return (PhdaeEnergy){0.5 * grid->h * grid->h * squares, viscosity * shear};
}

typedef struct FlowMatrices {
    PhdaeMatrixBuilder E, A, B, pattern;
} FlowMatrices;

static void add_pressure(const StaggeredGrid *grid, int face, int cell, double push, PhdaeMatrixBuilder *A)
{
    if (cell == 0)
        return;
    phdae_matrix_add(A, face, grid->faces + cell, push);
    phdae_matrix_add(A, grid->faces + cell, face, -push);
}

static void add_face(const StaggeredGrid *grid, int face, FlowMatrices *m)
{
    const int n = grid->n;
    const double h = grid->h;
    phdae_matrix_add(&m->E, face, face, h * h);
    for (int k = OWN; k <= RIGHT; k++)
        phdae_matrix_add(&m->A, face, grid->around[face][k], k == OWN ? 4.0 * viscosity : -viscosity);
    add_pressure(grid, face, cell_near(n, face, 0, 0), h, &m->A);
    add_pressure(grid, face, cell_near(n, face, -1, 0), -h, &m->A);
    if (face < n * n)
        phdae_matrix_add(&m->B, face, 0, h * h * sin(2.0 * (face % n + 0.5) * h));
    for (int k = 0; k < STENCIL; k++)
        phdae_matrix_add(&m->pattern, face, grid->around[face][k], 0.0);
}

static double stream_function(double x, double y)
{
    return sin(x) * sin(y) + 0.3 * cos(2.0 * x + y);
}

/* Differences of a stream function have no divergence. The pressure is left to the library. */
static void write_start(int n, double h, double *x0)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double corner = stream_function(i * h, j * h);
            x0[n * i + j] = (stream_function(i * h, (j + 1) % n * h) - corner) / h;
            x0[n * (n + i) + j] = (corner - stream_function((i + 1) % n * h, j * h)) / h;
        }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int n = phdae_whole_parameter(parameters, "N", 32, 3, 1024);
    StaggeredGrid *grid = grid_of(n);
    double *x0 = calloc(3 * (size_t)(n * n), sizeof *x0);
    if (!grid || !x0) {
        free(grid);
        free(x0);
        return PHDAE_NO_MEMORY;
    }
    write_start(n, grid->h, x0);
    FlowMatrices m = {0};
    for (int face = 0; face < grid->faces; face++)
        add_face(grid, face, &m);
    phdae_matrix_add(&m.A, grid->faces, grid->faces, 1.0);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 3 * n * n,
                                 .ports = 1,
                                 .E = m.E.matrix,
                                 .A = m.A.matrix,
                                 .B = m.B.matrix,
                                 .energy = energy,
                                 .g = convection,
                                 .g_pattern = m.pattern.matrix,
                                 .g_jacobian = convection_jacobian,
                                 .x0 = x0,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = stir},
                                 .t_end = 10.0,
                                 .data = grid,
                                 .destroy = free};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&m.E);
    phdae_matrix_free(&m.A);
    phdae_matrix_free(&m.B);
    phdae_matrix_free(&m.pattern);
    free(x0);
    return status;
}
