/* Seeded linear pH-DAEs of index two, in scrambled coordinates and with inputs in their constraints.
 * "test_scrambled FIRST LAST [DIGITS]" runs those seeds, as if saved with so many digits, and prints the worst errors.
 *
 * The plain state is (pinned, free, algebraic, multipliers), with E = diag(I, I, 0, 0). Each multiplier's row reads
 * 0 = -pinned + Bu, so the solution follows from an ODE in the free variables, which the classical Runge-Kutta method
 * solves here. */
#include "base/status.h"
#include "phdae/phdae.h"
#include "tests/testing.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 80, PORTS = 2, ROWS = 37, SUBSTEPS = 100 };
static const double RTOL = 1e-6, END = 3.7;

typedef struct Square {
    double at[MOST][MOST];
} Square;

typedef struct Specimen {
    int pinned, differential, index_one, n; /* where each kind of variable ends */
    Square J, R, B, T, left;                /* the plain state is T x, and the equations are mixed by `left` */
    Square solved;                          /* the algebraic variables from the differential ones and the inputs */
    double frequency[PORTS], phase[PORTS];
    double exact[ROWS + 1][MOST];
    double units[MOST];
    int row;
    double error[2], largest[2]; /* of Ex, and of x */
    Square E;
    Square inverse;
} Specimen;

static void multiply(int n, const Square *left, bool transposed, const Square *right, Square *result)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            result->at[i][j] = 0;
            for (int k = 0; k < n; k++)
                result->at[i][j] += (transposed ? left->at[k][i] : left->at[i][k]) * right->at[k][j];
        }
}

/* By Gauss and Jordan, for the rows and columns from `first` to `end`. The matrix needs no pivoting. */
static void invert(int first, int end, Square *a)
{
    for (int k = first; k < end; k++) {
        const double pivot = a->at[k][k];
        a->at[k][k] = 1;
        for (int j = first; j < end; j++)
            a->at[k][j] /= pivot;
        for (int i = first; i < end; i++) {
            const double factor = i == k ? 0 : a->at[i][k];
            a->at[i][k] = i == k ? a->at[i][k] : 0;
            for (int j = first; j < end; j++)
                a->at[i][j] -= factor * a->at[k][j];
        }
    }
}

static void input(void *data, double t, double *u)
{
    const Specimen *self = data;
    for (int p = 0; p < PORTS; p++)
        u[p] = sin(self->frequency[p] * t + self->phase[p]);
}

static double force(const Specimen *self, int i, const double *z, const double *u)
{
    double sum = self->B.at[i][0] * u[0] + self->B.at[i][1] * u[1];
    for (int j = 0; j < self->index_one; j++)
        sum += (self->J.at[i][j] - self->R.at[i][j]) * z[j];
    return sum;
}

/* Fills in all but the free variables, and gives their rates. */
static void complete(Specimen *self, double t, double *z, double *rate)
{
    double u[PORTS], pushed[MOST] = {0};
    input(self, t, u);
    for (int i = 0; i < self->pinned; i++)
        z[i] = self->B.at[self->index_one + i][0] * u[0] + self->B.at[self->index_one + i][1] * u[1];
    for (int i = self->differential; i < self->index_one; i++)
        z[i] = 0;
    for (int i = self->differential; i < self->index_one; i++)
        pushed[i] = force(self, i, z, u);
    for (int i = self->differential; i < self->index_one; i++)
        for (int j = self->differential; j < self->index_one; j++)
            z[i] += self->solved.at[i][j] * pushed[j];
    for (int i = 0; i < self->differential; i++)
        rate[i] = force(self, i, z, u);
    for (int i = 0; i < self->pinned; i++) {
        z[self->index_one + i] = -rate[i];
        for (int p = 0; p < PORTS; p++)
            z[self->index_one + i] +=
                self->B.at[self->index_one + i][p] * self->frequency[p] * cos(self->frequency[p] * t + self->phase[p]);
    }
}

static void solve_exactly(Specimen *self, uint64_t *seed)
{
    static const double node[] = {0, 0.5, 0.5, 1}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double z[MOST] = {0}, stage[MOST] = {0}, sum[MOST] = {0}, rate[MOST] = {0};
    const double h = END / (ROWS * SUBSTEPS);
    for (int i = self->pinned; i < self->differential; i++)
        z[i] = random_between(seed, -1, 1);
    for (int step = 0; step <= ROWS * SUBSTEPS; step++) {
        memcpy(sum, z, sizeof z);
        for (int k = 0; k < 4; k++) {
            for (int i = self->pinned; i < self->differential; i++)
                stage[i] = z[i] + node[k] * h * rate[i];
            complete(self, (step + node[k]) * h, stage, rate);
            for (int i = 0; i < self->n && k == 0 && step % SUBSTEPS == 0; i++)
                for (int j = 0; j < self->n; j++)
                    self->exact[step / SUBSTEPS][i] += self->inverse.at[i][j] * stage[j] / self->units[i];
            for (int i = self->pinned; i < self->differential; i++)
                sum[i] += weight[k] * h * rate[i];
        }
        memcpy(z, sum, sizeof z);
    }
}

static int whole(uint64_t *seed, int least, int most)
{
    return (int)random_between(seed, least, most + 1);
}

static void draw_plain(Specimen *self, uint64_t *seed, int most)
{
    self->pinned = whole(seed, 1, most);
    self->differential = self->pinned + whole(seed, 0, 2 * most);
    self->index_one = self->differential + whole(seed, 0, most);
    self->n = self->index_one + self->pinned;
    const double loss = random_between(seed, 0, 1) < 0.25 ? 0 : pow(10, random_between(seed, -1, 0));
    const double spread = 3 / sqrt(self->index_one);
    Square *root = &self->solved;
    for (int i = 0; i < self->index_one; i++)
        for (int j = 0; j < self->index_one; j++) {
            root->at[i][j] = loss * spread * random_between(seed, -1, 1);
            if (j < i)
                self->J.at[j][i] = -(self->J.at[i][j] = spread * random_between(seed, -1, 1));
        }
    multiply(self->index_one, root, true, root, &self->R);
    for (int i = 0; i < self->n; i++) {
        self->R.at[i][i] += i >= self->differential && i < self->index_one ? 0.5 : 0;
        for (int p = 0; p < PORTS; p++)
            self->B.at[i][p] = random_between(seed, -1, 1);
    }
    for (int i = 0; i < self->pinned; i++)
        self->J.at[self->index_one + i][i] = -(self->J.at[i][self->index_one + i] = 1);
    for (int i = self->differential; i < self->index_one; i++)
        for (int j = self->differential; j < self->index_one; j++)
            self->solved.at[i][j] = self->R.at[i][j] - self->J.at[i][j];
    invert(self->differential, self->index_one, &self->solved);
    for (int p = 0; p < PORTS; p++) {
        self->frequency[p] = random_between(seed, 0.5, 6);
        self->phase[p] = random_between(seed, 0, 6);
    }
}

/* With S the mixing, E = S' E S Q, J = S' J S and R = S' R S, so the plain state is S Q x. Q also holds the units. */
static void draw_disguise(Specimen *self, uint64_t *seed, Square *Q)
{
    const int n = self->n;
    const bool general = random_between(seed, 0, 1) < 0.5;
    const double decades = random_between(seed, 0, 1) < 0.5 ? 0 : 1;
    for (int i = 0; i < n; i++) {
        self->units[i] = pow(10, random_between(seed, -decades, decades));
        for (int j = 0; j < n; j++) {
            self->left.at[i][j] = (i == j) + 0.7 / sqrt(n) * random_between(seed, -1, 1);
            if (j <= i)
                Q->at[i][j] = Q->at[j][i] = (i == j) + general * 0.4 / sqrt(n) * random_between(seed, -1, 1);
        }
    }
    multiply(n, &self->left, false, Q, &self->inverse);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            Q->at[i][j] *= self->units[i] * self->units[j];
            self->left.at[i][j] /= self->units[j];
            self->T.at[i][j] = i < self->differential ? self->inverse.at[i][j] * self->units[j] : 0;
        }
    multiply(n, &self->left, true, &self->T, &self->E);
    invert(0, n, &self->inverse);
}

static void list(int rows, int columns, const Square *matrix, int digits, PhdaeMatrixBuilder *builder)
{
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            PhdaeMessage text;
            message_set(&text, "%.*g", digits, matrix->at[i][j]);
            phdae_matrix_add(builder, i, j, strtod(text.text, NULL));
        }
}

static PhdaeStatus create_model(Specimen *self, uint64_t *seed, int digits, PhdaeModel **model, PhdaeMessage *message)
{
    static Square Q, half, mixed;
    PhdaeMatrixBuilder J = {0}, R = {0}, Q_list = {0}, E = {0}, B = {0};
    const int n = self->n;
    draw_disguise(self, seed, &Q);
    for (int part = 0; part < 2; part++) {
        multiply(n, part ? &self->R : &self->J, false, &self->left, &half);
        multiply(n, &self->left, true, &half, &mixed);
        for (int i = 0; i < n; i++)
            for (int j = 0; j <= i; j++)
                mixed.at[i][j] = part ? mixed.at[j][i] : i == j ? 0 : -mixed.at[j][i];
        list(n, n, &mixed, digits, part ? &R : &J);
    }
    multiply(n, &self->left, true, &self->B, &mixed);
    list(n, PORTS, &mixed, digits, &B);
    list(n, n, &Q, digits, &Q_list);
    list(n, n, &self->E, digits, &E);
    const PhdaeLinearSpec spec = {.size = sizeof spec,
                                  .states = n,
                                  .ports = PORTS,
                                  .J = J.matrix,
                                  .R = R.matrix,
                                  .Q = Q_list.matrix,
                                  .E = E.matrix,
                                  .B = B.matrix};
    const PhdaeStatus status = phdae_model_create_linear(&spec, model, message);
    PhdaeMatrixBuilder *const builders[] = {&J, &R, &Q_list, &E, &B};
    for (size_t k = 0; k < COUNT_OF(builders); k++)
        phdae_matrix_free(builders[k]);
    return status;
}

static int compare_row(void *context, const PhdaeSample *sample)
{
    Specimen *self = context;
    const double *exact = self->exact[self->row++];
    for (int i = 0; i < self->n; i++) {
        double value[] = {0, exact[i]}, error[] = {0, sample->x[i] - exact[i]};
        for (int j = 0; j < self->n; j++) {
            value[0] += self->E.at[i][j] * exact[j];
            error[0] += self->E.at[i][j] * (sample->x[j] - exact[j]);
        }
        for (int k = 0; k < 2; k++) {
            self->largest[k] = larger(self->largest[k], fabs(value[k]));
            self->error[k] = larger(self->error[k], fabs(error[k]));
        }
    }
    return 0;
}

static const char *const methods[] = {"auto", "eop", "ida", "radau", "dop853"};
static double worst[COUNT_OF(methods)][3];

/* Returns the number of methods that fail or are wrong. */
static int run_methods(Specimen *self, PhdaeModel *model, int number)
{
    static const char *const solvers[] = {NULL, "sparse", "klu"};
    PhdaeInput *given = NULL;
    PhdaeMessage message;
    const PhdaeInputSpec spec = {.size = sizeof spec, .value = input, .data = self};
    assert_ok(phdae_input_create(PORTS, &spec, &given, &message), message);
    int faults = 0;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        const PhdaeOptions options = {.size = sizeof options,
                                      .method = methods[m],
                                      .linear = solvers[number % 3],
                                      .t_end = END,
                                      .rtol = RTOL,
                                      .output_step = END / ROWS,
                                      .max_steps = 20000,
                                      .input = given,
                                      .x0 = self->exact[0],
                                      .observe = compare_row,
                                      .context = self};
        PhdaeStats stats = {.size = sizeof stats};
        self->row = 0;
        self->error[0] = self->error[1] = 0;
        const PhdaeStatus status = phdae_integrate(model, &options, NULL, &stats, &message);
        const double found[] = {self->error[0] / self->largest[0], self->error[1] / self->largest[1],
                                (double)stats.steps};
        const bool right = status == PHDAE_OK && self->row == ROWS + 1 && found[0] <= 100 * RTOL && found[1] <= 1e-3;
        if (!right)
            printf("seed %d, n = %d, %s: errors %.1e and %.1e %s\n", number, self->n, methods[m], found[0], found[1],
                   message.text);
        for (int k = 0; k < 3; k++)
            worst[m][k] = larger(worst[m][k], found[k]);
        faults += !right;
    }
    phdae_input_destroy(given);
    return faults;
}

static int run_seeds(int first, int last, int digits)
{
    static Specimen specimen;
    int faults = 0;
    for (int number = first; number <= last; number++) {
        uint64_t seed = 0x9e3779b97f4a7c15U * (uint64_t)number;
        memset(&specimen, 0, sizeof specimen);
        draw_plain(&specimen, &seed, number % 25 == 0 ? MOST / 5 : 4);
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        if (create_model(&specimen, &seed, digits, &model, &message) == PHDAE_OK) {
            solve_exactly(&specimen, &seed);
            faults += run_methods(&specimen, model, number);
        } else {
            printf("seed %d, n = %d: %s\n", number, specimen.n, message.text);
            faults++;
        }
        phdae_model_destroy(model);
    }
    return faults;
}

static void all_run_and_are_right(void **state)
{
    (void)state;
    assert_int_equal(run_seeds(1, 40, 17), 0);
    /* With factors for another step length, multipliers that no norm sees would grow on these. */
    assert_int_equal(run_seeds(1589, 1592, 17), 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(all_run_and_are_right)};
    if (argc < 3)
        return cmocka_run_group_tests(tests, NULL, NULL);
    const int faults = run_seeds((int)strtol(argv[1], NULL, 10), (int)strtol(argv[2], NULL, 10),
                                 argc > 3 ? (int)strtol(argv[3], NULL, 10) : 17);
    for (size_t m = 0; m < COUNT_OF(methods); m++)
        printf("%-7s worst error of Ex %.1e, of x %.1e; most steps %.0f\n", methods[m], worst[m][0], worst[m][1],
               worst[m][2]);
    printf("%d faults\n", faults);
    return faults > 0;
}
