#include "base/status.h"
#include "models/files/files.h"
#include "models/model.h"
#include "tests/files/scratch.h"

#include <fcntl.h>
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
    if (model_read_mat("m.mat", &model, message) == PHDAE_OK) {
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
            {dense("P", 2, 1, (double[]){0, 1}), "m.mat: P is not zero"},
            {dense("N", 1, 1, (double[]){1}), "N is not zero"},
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

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(every_version_loads_in_several_threads),
                                       scratch_test(faulty_variables_are_refused_by_name),
                                       scratch_test(damage_is_refused_without_printing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
