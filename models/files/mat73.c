/* A MAT-file of version 7.3 is an HDF5 file. It is read here directly, since libmatio 1.5.23 misreads the class names
 * that Julia writes, and loses the variables that follow a function handle. */
#include "base/memory.h"
#include "base/status.h"
#include "models/files/entries.h"
#include "models/files/mat.h"

#include <hdf5.h>
#include <string.h>

/* Closes an object of any kind. HDF5 answers every call on an invalid one with a failure, so calls can be chained. */
static void release(hid_t object)
{
    (void)H5Idec_ref(object);
}

typedef struct MatClass {
    char name[32];
} MatClass;

static MatClass class_of(hid_t object)
{
    MatClass class = {""};
    const hid_t attribute = H5Aopen(object, "MATLAB_class", H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    const hid_t space = H5Aget_space(attribute);
    const bool single = H5Sget_simple_extent_npoints(space) == 1 && H5Tget_class(type) == H5T_STRING;
    char *text = NULL;
    if (single && H5Tis_variable_str(type) > 0 && H5Aread(attribute, type, (void *)&text) >= 0 && text)
        (void)snprintf(class.name, sizeof class.name, "%s", text);
    else if (single && H5Tis_variable_str(type) == 0 && H5Tget_size(type) < sizeof class.name)
        (void)H5Aread(attribute, type, class.name);
    class.name[strcspn(class.name, " ")] = '\0';
    (void)H5free_memory(text);
    release(space);
    release(type);
    release(attribute);
    return class;
}

/* Leaves `value` as it is unless the attribute holds one number. */
static bool read_attribute(hid_t object, const char *name, hsize_t *value)
{
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_HSIZE, value) >= 0;
    release(space);
    release(attribute);
    return read;
}

/* The dataset `name` of `object`, which is "." for the object itself. An absent one has no elements. */
typedef struct Dataset {
    int rank;
    hsize_t sizes[H5S_MAX_RANK];
    size_t count;
    H5T_class_t type;
} Dataset;

static Dataset describe_dataset(hid_t object, const char *name)
{
    Dataset about = {.sizes = {1, 1}};
    const hid_t dataset = H5Dopen2(object, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    const hid_t type = H5Dget_type(dataset);
    about.rank = H5Sget_simple_extent_dims(space, about.sizes, NULL);
    about.count = about.rank < 0 ? 0 : (size_t)H5Sget_simple_extent_npoints(space);
    about.type = H5Tget_class(type);
    release(type);
    release(space);
    release(dataset);
    return about;
}

static bool read_dataset(hid_t object, const char *name, hid_t type, void *values)
{
    const hid_t dataset = H5Dopen2(object, name, H5P_DEFAULT);
    const bool read = H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    release(dataset);
    return read;
}

static bool is_numeric_class(const char *name)
{
    return strcmp(name, "double") == 0 || strcmp(name, "single") == 0 || strcmp(name, "logical") == 0 ||
           strncmp(name + (name[0] == 'u'), "int", 3) == 0 || strcmp(name, "canonical") == 0;
}

/* Sets the sizes and the count, and returns the fault that makes the object no matrix, or NULL. */
static const char *measure(hid_t object, MatArrays *arrays, bool *sparse)
{
    if (object < 0 || !is_numeric_class(class_of(object).name))
        return object < 0 ? MAT_DAMAGED : MAT_NO_MATRIX;
    hsize_t rows = 0;
    hsize_t empty = 0;
    *sparse = read_attribute(object, "MATLAB_sparse", &rows);
    const Dataset values = describe_dataset(object, *sparse ? "data" : ".");
    /* HDF5 lists the fastest index last. */
    *arrays = (MatArrays){.rows = values.sizes[values.rank > 1], .count = values.count, .type = MAT_T_DOUBLE};
    arrays->columns = values.rank > 1 ? values.sizes[0] : 1;
    if (*sparse) {
        const size_t starts = describe_dataset(object, "jc").count;
        if (starts == 0 || describe_dataset(object, "ir").count < values.count)
            return MAT_DAMAGED;
        arrays->rows = rows;
        arrays->columns = starts - 1;
    } else if (read_attribute(object, "MATLAB_empty", &empty) && empty) { /* its values are its sizes */
        hsize_t sizes[2] = {0};
        if (values.count != 2 || !read_dataset(object, ".", H5T_NATIVE_HSIZE, sizes))
            return values.count > 2 ? MAT_MANY_DIMENSIONS : MAT_DAMAGED;
        *arrays = (MatArrays){.rows = sizes[0], .columns = sizes[1], .type = MAT_T_DOUBLE};
    } else if (values.rank < 0 || values.rank > 2) {
        return values.rank < 0 ? MAT_DAMAGED : MAT_MANY_DIMENSIONS;
    }
    return values.type == H5T_COMPOUND ? MAT_COMPLEX : NULL;
}

static PhdaeStatus list_group(hid_t group, const char *scope, Contents *contents, PhdaeMessage *message)
{
    H5G_info_t about;
    if (H5Gget_info(group, &about) < 0)
        return FAIL(message, PHDAE_BAD_INPUT, "the file is truncated, damaged, or still being written");
    for (hsize_t k = 0; k < about.nlinks; k++) {
        char name[128] = "";
        if (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, k, name, sizeof name, H5P_DEFAULT) < 0)
            return FAIL(message, PHDAE_BAD_INPUT, "the file is damaged");
        if (name[0] == '#') /* MATLAB's own bookkeeping */
            continue;
        Holding item = {0};
        (void)snprintf(item.name, sizeof item.name, "%.127s%s%.126s", scope, scope[0] ? "." : "", name);
        const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
        MatArrays arrays = {0};
        bool sparse = false;
        item.fault = measure(object, &arrays, &sparse);
        if (!item.fault)
            (void)snprintf(item.shape, sizeof item.shape, " (%zu x %zu)", arrays.rows, arrays.columns);
        item.used = !scope[0] && H5Iget_type(object) == H5I_GROUP && strcmp(class_of(object).name, "struct") == 0;
        release(object);
        TRY(contents_add(contents, &item, message));
    }
    return PHDAE_OK;
}

static PhdaeStatus list_file(hid_t file, Contents *contents, PhdaeMessage *message)
{
    PhdaeStatus status = list_group(file, "", contents, message);
    for (size_t k = 0; k < contents->count && status == PHDAE_OK; k++) {
        const Holding item = contents->items[k];
        if (!item.used)
            continue;
        const hid_t group = H5Oopen(file, item.name, H5P_DEFAULT);
        status = list_group(group, item.name, contents, message);
        release(group);
    }
    return status;
}

static PhdaeStatus read_object(hid_t object, Sparse *matrix, PhdaeMessage *message)
{
    MatArrays arrays = {0};
    bool sparse = false;
    if (measure(object, &arrays, &sparse))
        return FAIL(message, PHDAE_BAD_INPUT, MAT_DAMAGED);
    const size_t room = sparse ? describe_dataset(object, "ir").count : arrays.count; /* there may be spare indices */
    TRY(entries_check_size((double)arrays.rows, (double)arrays.columns, (double)room, message));
    double *values = ALLOCATE(double, arrays.count + 1);
    uint32_t *indices = ALLOCATE(uint32_t, sparse ? room + arrays.columns + 1 : 1);
    PhdaeStatus status = values && indices ? PHDAE_OK : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK) {
        bool read = arrays.count == 0 || read_dataset(object, sparse ? "data" : ".", H5T_NATIVE_DOUBLE, values);
        if (sparse)
            read = read && read_dataset(object, "jc", H5T_NATIVE_UINT32, indices + room) &&
                   (arrays.count == 0 || read_dataset(object, "ir", H5T_NATIVE_UINT32, indices));
        arrays.values = values;
        arrays.indices = indices;
        arrays.starts = sparse ? indices + room : NULL;
        status = read ? mat_convert(&arrays, matrix, message) : FAIL(message, PHDAE_BAD_INPUT, MAT_DAMAGED);
    }
    free(indices);
    free(values);
    return status;
}

/* HDF5 prints its errors, except in these blocks; in a thread-safe HDF5 that setting belongs to the calling thread. */
PhdaeStatus mat73_list(const char *path, Contents *contents, PhdaeMessage *message)
{
    PhdaeStatus status = PHDAE_OK;
    H5E_BEGIN_TRY
    {
        const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
        status = list_file(file, contents, message);
        release(file);
    }
    H5E_END_TRY;
    return status;
}

PhdaeStatus mat73_read(const char *path, const char *name, Sparse *matrix, PhdaeMessage *message)
{
    PhdaeMessage link;
    message_set(&link, "%s", name);
    char *dot = strchr(link.text, '.');
    if (dot)
        *dot = '/';
    PhdaeStatus status = PHDAE_OK;
    H5E_BEGIN_TRY
    {
        const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
        const hid_t object = H5Oopen(file, link.text, H5P_DEFAULT);
        status = read_object(object, matrix, message);
        release(object);
        release(file);
    }
    H5E_END_TRY;
    return status;
}
