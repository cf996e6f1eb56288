#include "solvers/linear/multilevel.h"

#include "base/memory.h"
#include "base/sparse_slices.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

/* One level of groups, and through `coarser` all above it. */
struct Multilevel {
    int groups;
    Sparse members; /* a column for each group */
    SparseProduct down;
    SparseProduct up;
    double *inverse; /* of a group's diagonal entry, less what its members' own corrections give */
    double *residual;
    double *correction;
    Multilevel *coarser;
};

/* Its entries are left[i] * matrix(i, j) * right[j]; if both are NULL, the matrix's own. */
typedef struct ScaledMatrix {
    Sparse matrix;
    const double *left;
    const double *right;
} ScaledMatrix;

static double entry_of(const ScaledMatrix *scaled, int k, int column)
{
    const double value = scaled->matrix.value[k];
    if (!scaled->left || !scaled->right)
        return value;
    return scaled->left[scaled->matrix.row[k]] * value * scaled->right[column];
}

/* Pairs each unknown with the free neighbour that pulls on it most. Near ties go to the first, which keeps a lattice
 * regular. `pairs` gets a column for each pair or single. */
static void match(const ScaledMatrix *scaled, int *group, Sparse *pairs)
{
    const Sparse *matrix = &scaled->matrix;
    for (int j = 0; j < matrix->columns; j++)
        group[j] = -1;
    int count = pairs->columns = 0;
    for (int j = 0; j < matrix->columns; j++) {
        if (group[j] >= 0)
            continue;
        group[j] = pairs->columns;
        pairs->row[count++] = j;
        int partner = -1;
        double strongest = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            if (group[matrix->row[k]] < 0 && -entry_of(scaled, k, j) > 1.3 * strongest) {
                partner = matrix->row[k];
                strongest = -entry_of(scaled, k, j);
            }
        }
        if (partner >= 0) {
            group[partner] = pairs->columns;
            pairs->row[count++] = partner;
        }
        pairs->start[++pairs->columns] = count;
    }
    vector_fill(count, 1.0, pairs->value);
}

/* Sums the entries between each two groups. The rows of `coarse` are not sorted. */
static void sum_entries(const ScaledMatrix *scaled, const Sparse *pairs, const int *group, int *place, Sparse *coarse)
{
    const Sparse *matrix = &scaled->matrix;
    int count = 0;
    for (int g = 0; g < pairs->columns; g++)
        place[g] = -1;
    for (int g = 0; g < pairs->columns; g++) {
        for (int member = pairs->start[g]; member < pairs->start[g + 1]; member++) {
            const int j = pairs->row[member];
            for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
                const int row = group[matrix->row[k]];
                if (place[row] < coarse->start[g]) {
                    place[row] = count;
                    coarse->row[count] = row;
                    coarse->value[count++] = 0.0;
                }
                coarse->value[place[row]] += entry_of(scaled, k, j);
            }
        }
        coarse->start[g + 1] = count;
    }
}

static PhdaeStatus pair_up(const ScaledMatrix *scaled, Sparse *pairs, Sparse *coarse)
{
    const int n = scaled->matrix.columns;
    TRY(sparse_create(n, n, n, pairs, NULL));
    int *group = ALLOCATE(int, 2 * n);
    if (!group)
        return PHDAE_NO_MEMORY;
    match(scaled, group, pairs);
    const PhdaeStatus status =
        sparse_create(pairs->columns, pairs->columns, sparse_count(&scaled->matrix), coarse, NULL);
    if (status == PHDAE_OK)
        sum_entries(scaled, pairs, group, group + n, coarse);
    free(group);
    return status;
}

static PhdaeStatus group_in_fours(const ScaledMatrix *fine, Sparse *members, Sparse *coarse)
{
    Sparse first = {0};
    Sparse second = {0};
    ScaledMatrix between = {0};
    PhdaeStatus status = pair_up(fine, &first, &between.matrix);
    if (status == PHDAE_OK)
        status = pair_up(&between, &second, coarse);
    sparse_free(&between.matrix);
    if (status == PHDAE_OK)
        status = sparse_multiply(&first, &second, members, NULL);
    sparse_free(&first);
    sparse_free(&second);
    return status;
}

static double diagonal_at(const ScaledMatrix *scaled, int j)
{
    for (int k = scaled->matrix.start[j]; k < scaled->matrix.start[j + 1]; k++)
        if (scaled->matrix.row[k] == j)
            return entry_of(scaled, k, j);
    return 0.0;
}

/* Returns whether the level is worth its cost: for most groups, moving together is far easier than moving apart. */
static bool invert_diagonal(Multilevel *self, const ScaledMatrix *fine, const ScaledMatrix *coarse)
{
    int useful = 0;
    for (int g = 0; g < self->groups; g++) {
        double apart = 0.0;
        for (int k = self->members.start[g]; k < self->members.start[g + 1]; k++) {
            apart += diagonal_at(fine, self->members.row[k]);
            self->members.value[k] = fine->right ? fine->right[self->members.row[k]] : 1.0;
        }
        const double together = diagonal_at(coarse, g);
        const double inverse = 1.0 / together - 1.0 / apart;
        self->inverse[g] = together > 0.0 && inverse > 0.0 && isfinite(inverse) ? inverse : 0.0;
        useful += together < 0.85 * apart;
    }
    return 4 * useful > self->groups && 3 * self->groups < 2 * fine->matrix.columns;
}

static bool build_level(Multilevel *self, const ScaledMatrix *fine, ScaledMatrix *coarse)
{
    if (group_in_fours(fine, &self->members, &coarse->matrix) != PHDAE_OK)
        return false;
    self->groups = self->members.columns;
    double **const vectors[] = {&self->inverse, &self->residual, &self->correction};
    return vector_create_all(self->groups, COUNT_OF(vectors), vectors) && invert_diagonal(self, fine, coarse) &&
           sparse_product_create(&self->members, true, &self->down, NULL) == PHDAE_OK &&
           sparse_product_create(&self->members, false, &self->up, NULL) == PHDAE_OK;
}

Multilevel *multilevel_create(const Sparse *matrix, const double *row_scale, const double *smooth)
{
    double *left = vector_create(matrix->columns);
    if (!left)
        return NULL;
    vector_multiply(matrix->columns, row_scale, smooth, left);
    Multilevel *finest = NULL;
    ScaledMatrix fine = {*matrix, left, smooth};
    for (Multilevel **next = &finest;; next = &(*next)->coarser) {
        ScaledMatrix coarse = {0};
        *next = ALLOCATE(Multilevel, 1);
        const bool built = *next && build_level(*next, &fine, &coarse);
        if (next != &finest)
            sparse_free(&fine.matrix);
        fine = coarse;
        if (!built) {
            multilevel_destroy(*next);
            *next = NULL;
            break;
        }
    }
    sparse_free(&fine.matrix);
    free(left);
    return finest;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level has at most two thirds of the unknowns of the last */
void multilevel_add(const Multilevel *levels, double scale, const double *r, double *z)
{
    sparse_product_assign(&levels->down, r, levels->residual);
    vector_multiply(levels->groups, levels->inverse, levels->residual, levels->correction);
    if (levels->coarser)
        multilevel_add(levels->coarser, 1.0, levels->residual, levels->correction);
    sparse_product_add(&levels->up, scale, levels->correction, z);
}

void multilevel_destroy(Multilevel *levels)
{
    while (levels) {
        Multilevel *coarser = levels->coarser;
        sparse_product_free(&levels->down);
        sparse_product_free(&levels->up);
        sparse_free(&levels->members);
        free(levels->inverse);
        free(levels->residual);
        free(levels->correction);
        free(levels);
        levels = coarser;
    }
}
