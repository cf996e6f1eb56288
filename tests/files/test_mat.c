#include "base/status.h"
#include "models/files/files.h"
#include "models/model.h"
#include "phdae/integrate.h"
#include "tests/files/scratch.h"

#include <fcntl.h>
#include <hdf5.h>
#include <matio.h>
#include <pthread.h>
#include <sys/stat.h>

typedef struct Format {
    enum mat_ft version;
    enum matio_compression compression;
} Format;

static const Format formats[] = {
    {MAT_FT_MAT5, MAT_COMPRESSION_NONE}, {MAT_FT_MAT5, MAT_COMPRESSION_ZLIB}, {MAT_FT_MAT73, MAT_COMPRESSION_ZLIB}};

static matvar_t *dense(const char *name, size_t rows, size_t columns, double *values)
{
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){rows, columns}, values, 0);
}

static matvar_t *sparse_E(mat_uint32_t second_row, mat_uint32_t middle_start)
{
    mat_sparse_t E = {.nzmax = 2, .nir = 2, .njc = 3, .ndata = 2};
    E.ir = (mat_uint32_t[]){0, second_row};
    E.jc = (mat_uint32_t[]){0, middle_start, 2};
    E.data = (double[]){2, 5};
    return Mat_VarCreate("E", MAT_C_SPARSE, MAT_T_DOUBLE, 2, (size_t[]){2, 2}, &E, 0);
}

/* The layout of PortHamiltonianBenchmarkSystems in mixed classes, with `change` in place of its namesake. */
static void write_model(Format format, matvar_t *change)
{
    mat_sparse_t zero = {.jc = (mat_uint32_t[]){0, 0}, .njc = 2};
    matvar_t *variables[] = {
        Mat_VarCreate("title", MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, 3}, (char[]){"lag"}, 0),
        Mat_VarCreate("J", MAT_C_INT16, MAT_T_INT16, 2, (size_t[]){2, 2}, (int16_t[]){0, -3, 3, 0}, 0),
        Mat_VarCreate("R", MAT_C_SINGLE, MAT_T_SINGLE, 2, (size_t[]){2, 2}, (float[]){0, 0, 0, 0.5F}, 0),
        dense("Q", 0, 0, NULL),
        dense("G", 2, 1, (double[]){0, 7}),
        Mat_VarCreate("P", MAT_C_SPARSE, MAT_T_DOUBLE, 2, (size_t[]){2, 1}, &zero, MAT_F_DONT_COPY_DATA),
        dense("S", 1, 1, (double[]){0}),
        dense("N", 1, 1, (double[]){0}),
        sparse_E(1, 1)};
    mat_t *file = Mat_CreateVer("m.mat", NULL, format.version);
    assert_non_null(file);
    for (size_t k = 0; k < COUNT_OF(variables); k++) {
        const bool changed = change && strcmp(change->name, variables[k]->name) == 0;
        assert_int_equal(Mat_VarWrite(file, changed ? change : variables[k], format.compression), 0);
        Mat_VarFree(variables[k]);
    }
    Mat_VarFree(change);
    assert_int_equal(Mat_Close(file), 0);
}

static bool has_entry(const Sparse *matrix, int row, int column, double value)
{
    const int k = sparse_find(matrix, row, column);
    return k >= 0 && matrix->value[k] == value;
}

/* Leaves the message empty if the file gives the model above. */
static void *load(void *message)
{
    PhdaeModel *model = NULL;
    if (model_read("m.mat", NULL, &model, message) == PHDAE_OK) {
        const bool right = has_entry(&model->E, 0, 0, 2) && has_entry(&model->E, 1, 1, 5) &&
                           has_entry(&model->A, 0, 1, -3) && has_entry(&model->A, 1, 1, 0.5) &&
                           has_entry(&model->B, 1, 0, 7);
        message_set(message, "%s", right ? "" : "misread");
    }
    phdae_model_destroy(model);
    return NULL;
}

static void every_version_loads_in_several_threads(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(formats); k++) {
        write_model(formats[k], NULL);
        pthread_t threads[4];
        PhdaeMessage messages[4];
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            assert_int_equal(pthread_create(&threads[i], NULL, load, &messages[i]), 0);
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            assert_int_equal(pthread_join(threads[i], NULL), 0);
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            assert_string_equal(messages[i].text, "");
    }
}

static void assert_load_says(const char *cause)
{
    PhdaeMessage message;
    load(&message);
    assert_contains(message.text, cause);
}

static void faulty_variables_are_refused_by_name(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(formats); k++) {
        mat_complex_split_t parts = {(double[]){0, 7}, (double[]){1, 0}};
        const struct {
            matvar_t *change;
            const char *cause;
        } faults[] = {
            {dense("P", 2, 1, (double[]){0, 1}), "m.mat: the feed-through, in W = [R P; P' S]"},
            {dense("N", 1, 1, (double[]){1}), "N must be skew-symmetric"},
            {dense("G", 2, 1, (double[]){0, NAN}), "m.mat, variable G: the entry (2,1) is NaN"},
            {Mat_VarCreate("G", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){2, 1}, &parts, MAT_F_COMPLEX), "complex"},
            {Mat_VarCreate("Q", MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, 1}, (char[]){"I"}, 0), "Q: it is text"},
            {Mat_VarCreate("S", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, (size_t[]){1, 1, 2}, parts.Re, 0), "3 dimensions"},
            {sparse_E(2, 1), "variable E: the row index 3 is out of range"},
            {sparse_E(1, 9), "column indices are damaged"},
        };
        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            write_model(formats[k], faults[i].change);
            assert_load_says(faults[i].cause);
        }
    }
}

static off_t size_of(const char *path)
{
    struct stat about;
    assert_int_equal(stat(path, &about), 0);
    return about.st_size;
}

/* E comes last, and losing it in silence would leave the identity in its place. */
static void damage_is_refused_without_printing(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(formats); k++) {
        write_model(formats[k], NULL);
        assert_int_equal(truncate("m.mat", size_of("m.mat") - 9), 0);
        const int terminal = dup(STDERR_FILENO);
        const int log = creat("log", S_IRUSR | S_IWUSR);
        assert_true(terminal >= 0 && log >= 0 && dup2(log, STDERR_FILENO) >= 0);
        PhdaeMessage message;
        load(&message);
        assert_true(dup2(terminal, STDERR_FILENO) >= 0 && close(terminal) == 0 && close(log) == 0);
        assert_contains(message.text, "truncated");
        assert_int_equal(size_of("log"), 0);
    }
    write_model(formats[1], NULL);
    const int file = open("m.mat", O_WRONLY | O_CLOEXEC);
    assert_true(file >= 0 && pwrite(file, "??", 2, size_of("m.mat") - 2) == 2 && close(file) == 0);
    assert_load_says("the variable E is damaged");
    write_text("m.mat", "# Created by Octave\n");
    assert_load_says("save -v7");
}

/* y(1) for u = 1 from x = 0. */
static double step_response(const char *path, const char *setting, PhdaeMessage *note)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_ok(phdae_model_load(path, &setting, setting != NULL, &model, &message), message);
    *note = model->note;
    PhdaeInput *input = NULL;
    assert_ok(phdae_input_table(1, 1, (double[]){0, 1}, &input, &message), message);
    const PhdaeOptions options = {.size = sizeof options, .t_end = 1, .rtol = 1e-8, .input = input};
    double x[2];
    assert_ok(phdae_integrate(model, &options, x, NULL, &message), message);
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    return x[0];
}

/* diag(4, 9) x' = (J - R)x + Bu has y(1) = 0.2339, and with the identity for its mass matrix 0.6627. */
static void write_oscillator(mat_t *file, Format format, const char *parent, const char *mass)
{
    matvar_t *variables[] = {dense(mass, 2, 2, (double[]){4, 0, 0, 9}),
                             dense("J", 2, 2, (double[]){0, -1, 1, 0}),
                             dense("R", 2, 2, (double[]){0.5, 0, 0, 0}),
                             dense("B", 2, 1, (double[]){1, 0}),
                             dense("Q", 0, 0, NULL),
                             NULL};
    if (parent) {
        variables[0] = Mat_VarCreate(parent, MAT_C_STRUCT, MAT_T_STRUCT, 2, (size_t[]){1, 1}, variables, 0);
        variables[1] = NULL;
    }
    for (matvar_t **variable = variables; *variable; variable++) {
        assert_int_equal(Mat_VarWrite(file, *variable, format.compression), 0);
        Mat_VarFree(*variable);
    }
}

static void assert_setting_refused(const char *setting, const char *cause)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_refused(phdae_model_load("m.mat", &setting, setting != NULL, &model, &message), &message,
                   (Refusal){"m.mat", cause});
}

static void every_variable_is_used_or_named(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(formats); k++) {
        mat_t *file = Mat_CreateVer("m.mat", NULL, formats[k].version);
        write_oscillator(file, formats[k], NULL, "M");
        assert_int_equal(Mat_Close(file), 0);
        PhdaeMessage note;
        assert_near(step_response("m.mat", NULL, &note), 0.6627, 1e-4);
        assert_contains(note.text, "not used: M (2 x 2). E is taken to be the identity");
        assert_near(step_response("m.mat", "E=M", &note), 0.2339, 1e-4);
        assert_string_equal(note.text, "");
        assert_setting_refused("E=mass", "E=mass names nothing");
        assert_setting_refused("M=E", "no parameter M; it has E, J");
        assert_setting_refused("J=none", "M (2 x 2)");
    }
}

static void a_struct_may_hold_the_model(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT_OF(formats); k++) {
        PhdaeMessage note;
        mat_t *file = Mat_CreateVer("m.mat", NULL, formats[k].version);
        write_oscillator(file, formats[k], "full", "E");
        assert_int_equal(Mat_Close(file), 0);
        assert_near(step_response("m.mat", NULL, &note), 0.2339, 1e-4);
        assert_string_equal(note.text, "");

        file = Mat_Open("m.mat", MAT_ACC_RDWR);
        write_oscillator(file, formats[k], "other", "M");
        assert_int_equal(Mat_Close(file), 0);
        assert_setting_refused(NULL, "several models");
        assert_setting_refused(NULL, "other.M (2 x 2)");
        assert_near(step_response("m.mat", "J=full.J", &note), 0.2339, 1e-4);
        assert_near(step_response("m.mat", "J=other.J", &note), 0.6627, 1e-4);
    }
}

static void set_class(hid_t file, const char *variable, const char *class, size_t size, H5T_str_t padding)
{
    (void)H5Adelete_by_name(file, variable, "MATLAB_class", H5P_DEFAULT);
    const hid_t type = H5Tcopy(H5T_C_S1);
    const hid_t space = H5Screate(H5S_SCALAR);
    assert_true(H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
                H5Tset_strpad(type, padding) >= 0);
    const hid_t attribute =
        H5Acreate_by_name(file, variable, "MATLAB_class", type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    assert_true(H5Awrite(attribute, type, size == H5T_VARIABLE ? (const void *)&class : class) >= 0);
    assert_true(H5Aclose(attribute) >= 0 && H5Sclose(space) >= 0 && H5Tclose(type) >= 0);
}

/* Julia's MAT.jl writes class names in UTF-8. The function handle F comes between E and J in the file's order. */
static void version_7_3_loads_as_other_tools_write_it(void **state)
{
    (void)state;
    mat_t *made = Mat_CreateVer("m.mat", NULL, MAT_FT_MAT73);
    write_oscillator(made, formats[2], NULL, "E");
    write_oscillator(made, formats[2], "F", "E");
    assert_int_equal(Mat_Close(made), 0);
    const hid_t file = H5Fopen("m.mat", H5F_ACC_RDWR, H5P_DEFAULT);
    set_class(file, "B", "double", 6, H5T_STR_NULLTERM);
    set_class(file, "E", "double  ", 8, H5T_STR_SPACEPAD);
    set_class(file, "F", "function_handle", 15, H5T_STR_NULLTERM);
    set_class(file, "J", "double\0", 8, H5T_STR_NULLPAD);
    set_class(file, "R", "double", H5T_VARIABLE, H5T_STR_NULLTERM);
    assert_true(H5Fclose(file) >= 0);
    PhdaeMessage note;
    assert_near(step_response("m.mat", NULL, &note), 0.2339, 1e-4);
    assert_string_equal(note.text, "m.mat: not used: F");
    assert_setting_refused("E=F", "variable F: it is text, a cell, a struct or an object");
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(every_version_loads_in_several_threads),
                                       scratch_test(faulty_variables_are_refused_by_name),
                                       scratch_test(damage_is_refused_without_printing),
                                       scratch_test(every_variable_is_used_or_named),
                                       scratch_test(a_struct_may_hold_the_model),
                                       scratch_test(version_7_3_loads_as_other_tools_write_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
