/* The order conditions of Radau IIA and Rodas5P. */
#include "base/status.h"
#include "solvers/methods/radau/tableau.h"
#include "solvers/methods/rodas/tableau.h"
#include "tests/testing.h"

enum { MOST = RODAS_STAGES };

/* Rodas5P has coefficients of up to 165, given to 16 digits. */
static const double rounding = 1e-13;

/* All rooted trees up to order 5. A pair of brackets is a node, with its children inside. */
static const char *const trees[] = {"[]",         "[[]]",       "[[][]]",     "[[[]]]",     "[[][][]]",   "[[][[]]]",
                                    "[[[][]]]",   "[[[[]]]]",   "[[][][][]]", "[[][][[]]]", "[[][[][]]]", "[[][[[]]]]",
                                    "[[[]][[]]]", "[[[][][]]]", "[[[][[]]]]", "[[[[][]]]]", "[[[[[]]]]]"};

/* In Butcher's form. A Runge-Kutta method has beta = alpha, and a Rosenbrock method adds its gammas. */
typedef struct ButcherForm {
    double alpha[MOST][MOST];
    double beta[MOST][MOST];
} ButcherForm;

typedef struct TreeWeight {
    int order;
    double density;
    double phi[MOST];
} TreeWeight;

static double dot(const double *a, const double *b, int count)
{
    double sum = 0.0;
    for (int j = 0; j < count; j++)
        sum += a[j] * b[j];
    return sum;
}

/* Hairer and Wanner II, theorem IV.7.4: an only child goes through beta, and several through alpha. */
static TreeWeight weigh(const ButcherForm *form, const char **tree) // NOLINT(misc-no-recursion)
{
    TreeWeight children[4];
    int count = 0;
    for (++*tree; **tree == '['; count++)
        children[count] = weigh(form, tree);
    ++*tree;
    TreeWeight result = {1, 1.0, {1, 1, 1, 1, 1, 1, 1, 1}};
    for (int k = 0; k < count; k++) {
        result.order += children[k].order;
        result.density *= children[k].density;
        for (int i = 0; i < MOST; i++)
            result.phi[i] *= dot(count == 1 ? form->beta[i] : form->alpha[i], children[k].phi, MOST);
    }
    result.density *= result.order;
    return result;
}

/* The order of the weights b, for the solution at the share s of the step; at most 5. */
static int order_of(const ButcherForm *form, const double *b, double s)
{
    for (size_t k = 0; k < COUNT_OF(trees); k++) {
        const char *tree = trees[k];
        const TreeWeight weight = weigh(form, &tree);
        if (!(fabs(dot(b, weight.phi, MOST) - pow(s, weight.order) / weight.density) <= rounding))
            return weight.order - 1;
    }
    return 5;
}

static ButcherForm radau_form(void)
{
    const double r = sqrt(6.0);
    const double a[3][3] = {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (-2 + 3 * r) / 225},
                            {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-2 - 3 * r) / 225},
                            {(16 - r) / 36, (16 + r) / 36, 1.0 / 9}};
    ButcherForm form = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            form.alpha[i][j] = form.beta[i][j] = a[i][j];
    return form;
}

static void radau_has_order_5_and_its_dense_output_3(void **state)
{
    (void)state;
    const ButcherForm form = radau_form();
    assert_int_equal(order_of(&form, form.alpha[2], 1.0), 5);
    const double s = 0.3;
    double dense[MOST] = {0};
    for (int i = 0; i < 3; i++) {
        assert_near(form.alpha[i][0] + form.alpha[i][1] + form.alpha[i][2], radau_tableaus[0].c[i], 1e-15);
        for (int j = 0; j < 3; j++) {
            const double column[] = {form.alpha[0][j], form.alpha[1][j], form.alpha[2][j]};
            assert_near(dot(radau_tableaus[0].a_inverse[i], column, 3), i == j, 4e-15);
            dense[j] +=
                (s * (i == 2) + s * (1 - s) * (radau_tableaus[0].bend[0][i] + s * radau_tableaus[0].bend[1][i])) *
                form.alpha[i][j];
        }
    }
    assert_int_equal(order_of(&form, dense, s), 3);
}

/* The nodes' polynomial is orthogonal to all of degree below s - 1. */
static void assert_orthogonal(const RadauTableau *r)
{
    const int s = r->stages;
    double coefficient[RADAU_MANY_STAGES + 1] = {1};
    for (int j = 0; j < s; j++)
        for (int k = j + 1; k >= 0; k--)
            coefficient[k] = (k > 0 ? coefficient[k - 1] : 0) - r->c[j] * coefficient[k];
    for (int degree = 0; degree < s - 1; degree++) {
        double integral = 0;
        for (int k = 0; k <= s; k++)
            integral += coefficient[k] / (k + degree + 1);
        assert_near(integral, 0, 1e-15);
    }
}

/* Collocation at nodes whose quadrature has the order 2s - 1 has that order itself. */
static void radaus_tableaus_collocate_at_radau_nodes(void **state)
{
    (void)state;
    for (const RadauTableau *r = radau_tableaus; r < radau_tableaus + COUNT_OF(radau_tableaus); r++) {
        const int s = r->stages;
        for (int power = 1; power <= s; power++) {
            double z[RADAU_MANY_STAGES] = {0}, between = 0.3;
            for (int j = 0; j < s; j++)
                z[j] = pow(r->c[j], power);
            for (int i = 0; i < s; i++)
                assert_near(dot(r->a_inverse[i], z, s), power * pow(r->c[i], power - 1), 2e-14);
            for (int k = 0; k < s - 1; k++)
                between += 0.7 * pow(0.3, k + 1) * dot(r->bend[k], z, s);
            assert_near(between, pow(0.3, power), 2e-14);
        }
        assert_orthogonal(r);
        assert_true(r->c[s - 1] == 1.0);
    }
}

static void radaus_transformation_decouples_its_stages(void **state)
{
    (void)state;
    for (const RadauTableau *r = radau_tableaus; r < radau_tableaus + COUNT_OF(radau_tableaus); r++) {
        const int s = r->stages;
        StageMatrix blocks = {{r->gamma}};
        for (int k = 1; k < s; k += 2) {
            blocks[k][k] = blocks[k + 1][k + 1] = r->gamma * r->mu[k / 2].re;
            blocks[k + 1][k] = r->gamma * r->mu[k / 2].im;
            blocks[k][k + 1] = -blocks[k + 1][k];
        }
        for (int j = 0; j < s; j++) {
            double column[RADAU_MANY_STAGES] = {0}, image[RADAU_MANY_STAGES] = {0};
            for (int i = 0; i < s; i++)
                column[i] = r->t[i][j];
            for (int i = 0; i < s; i++)
                image[i] = dot(r->a_inverse[i], column, s);
            for (int i = 0; i < s; i++) {
                assert_near(dot(r->t_inverse[i], column, s), i == j, 2e-15);
                assert_near(dot(r->t_inverse[i], image, s), blocks[i][j], s == 3 ? 1e-14 : 4e-14);
            }
        }
    }
}

/* From weights on the k of the tableau to weights on Butcher's stages. */
static void untransform(const ButcherForm *form, const double *weight, double *result)
{
    for (int j = 0; j < MOST; j++) {
        result[j] = 0.0;
        for (int i = 0; i < MOST; i++)
            result[j] += weight[i] * (form->beta[i][j] - form->alpha[i][j]);
    }
}

/* The gammas are the inverse of I / gamma - C, found row by row. */
static ButcherForm rodas_form(void)
{
    ButcherForm form = {0};
    for (int i = 0; i < MOST; i++) {
        double alpha[MOST];
        double gamma[MOST];
        untransform(&form, rodas_a[i], alpha);
        untransform(&form, rodas_C[i], gamma);
        for (int j = 0; j < MOST; j++) {
            form.alpha[i][j] = alpha[j];
            form.beta[i][j] = alpha[j] + rodas_gamma * (gamma[j] + (i == j));
        }
    }
    return form;
}

static void rodas_has_order_5_and_its_estimate_and_dense_output_4(void **state)
{
    (void)state;
    static const double ones[MOST] = {1, 1, 1, 1, 1, 1, 1, 1};
    const ButcherForm form = rodas_form();
    const double s = 0.3;
    double solution[MOST];
    double dense[MOST];
    for (int j = 0; j < MOST; j++) {
        assert_near(dot(form.alpha[j], ones, MOST), rodas_c[j], rounding);
        assert_near(dot(form.beta[j], ones, MOST), rodas_c[j] + rodas_d[j], rounding);
        solution[j] = rodas_a[MOST - 1][j] + (j == MOST - 1);
        dense[j] = s * solution[j] + s * (1 - s) * (rodas_bend[0][j] + s * (rodas_bend[1][j] + s * rodas_bend[2][j]));
    }
    double b[MOST];
    untransform(&form, solution, b);
    assert_int_equal(order_of(&form, b, 1.0), 5);
    assert_int_equal(order_of(&form, form.alpha[MOST - 1], 1.0), 4);
    /* Stiff accuracy, which the algebraic variables need. */
    for (int j = 0; j < MOST; j++)
        assert_near(b[j], form.beta[MOST - 1][j], rounding);
    untransform(&form, dense, b);
    assert_int_equal(order_of(&form, b, s), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radau_has_order_5_and_its_dense_output_3),
        cmocka_unit_test(radaus_tableaus_collocate_at_radau_nodes),
        cmocka_unit_test(radaus_transformation_decouples_its_stages),
        cmocka_unit_test(rodas_has_order_5_and_its_estimate_and_dense_output_4),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
