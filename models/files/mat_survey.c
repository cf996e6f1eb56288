#include "models/files/mat_survey.h"

#include "models/files/text.h"

#include <errno.h>
#include <hdf5.h>
#include <matio.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum { HEADER_BYTES = 128, TAG_BYTES = 8, BLOCK_BYTES = 8192 };

/* One variable of a version 5 file, compressed or not. */
typedef struct Stream {
    FILE *file;
    bool big_endian;
    uint64_t unread; /* of its bytes in the file */
    bool compressed;
    int zlib_status;
    z_stream zlib;
    unsigned char block[BLOCK_BYTES];
} Stream;

static uint32_t word_at(const Stream *stream, const unsigned char *bytes)
{
    uint32_t word = 0;
    for (int i = 0; i < 4; i++)
        word = word << 8U | bytes[stream->big_endian ? i : 3 - i];
    return word;
}

static size_t read_raw(Stream *stream, unsigned char *out, size_t count)
{
    const size_t got = fread(out, 1, count < stream->unread ? count : (size_t)stream->unread, stream->file);
    stream->unread -= got;
    return got;
}

static bool read_bytes(Stream *stream, unsigned char *out, size_t count)
{
    if (!stream->compressed)
        return read_raw(stream, out, count) == count;
    stream->zlib.next_out = out;
    stream->zlib.avail_out = (uInt)count;
    while (stream->zlib.avail_out > 0 && stream->zlib_status == Z_OK) {
        if (stream->zlib.avail_in == 0) {
            stream->zlib.next_in = stream->block;
            stream->zlib.avail_in = (uInt)read_raw(stream, stream->block, sizeof stream->block);
        }
        stream->zlib_status = inflate(&stream->zlib, Z_NO_FLUSH);
    }
    return stream->zlib.avail_out == 0;
}

static bool skip_bytes(Stream *stream, uint64_t count)
{
    unsigned char ignored[BLOCK_BYTES];
    for (; count > sizeof ignored; count -= sizeof ignored)
        if (!read_bytes(stream, ignored, sizeof ignored))
            return false;
    return read_bytes(stream, ignored, (size_t)count);
}

/* A part of a variable: its flags, its sizes, its name, or an array. */
typedef struct Field {
    uint32_t type;
    uint32_t bytes;
    unsigned char head[TAG_BYTES];
} Field;

static bool read_field(Stream *stream, Field *field)
{
    unsigned char tag[TAG_BYTES];
    if (!read_bytes(stream, tag, sizeof tag))
        return false;
    const uint32_t first = word_at(stream, tag);
    *field = (Field){.type = first & 0xFFFFU, .bytes = first >> 16U};
    if (field->bytes > 0) { /* up to four bytes share the tag */
        memcpy(field->head, tag + 4, 4);
        return field->bytes <= 4;
    }
    field->bytes = word_at(stream, tag + 4);
    const uint64_t padded = ((uint64_t)field->bytes + TAG_BYTES - 1) / TAG_BYTES * TAG_BYTES;
    return padded == 0 || (read_bytes(stream, field->head, TAG_BYTES) && skip_bytes(stream, padded - TAG_BYTES));
}

static bool is_numeric(const Field *field)
{
    return field->type <= MAT_T_UINT64 && Mat_SizeOf((enum matio_types)field->type) > 0;
}

/* libmatio reads as many values as the sizes ask for, whether or not they are there. */
static bool has_its_values(Stream *stream, uint32_t class_type, const Field *sizes)
{
    if (class_type < MAT_C_SPARSE || class_type > MAT_C_UINT64 || sizes->bytes != 8)
        return true; /* no matrix: refused later, by name */
    Field values;
    const int arrays = class_type == MAT_C_SPARSE ? 3 : 1; /* row indices, column starts, values */
    for (int k = 1; k <= arrays; k++)
        if (!read_field(stream, &values) || !is_numeric(&values))
            return false;
    const uint64_t count = (uint64_t)word_at(stream, sizes->head) * word_at(stream, sizes->head + 4);
    return class_type == MAT_C_SPARSE || values.bytes / Mat_SizeOf((enum matio_types)values.type) == count;
}

/* Sets `which` if the variable is one of the model's. */
static bool inspect_variable(Stream *stream, int *which)
{
    Field flags;
    Field sizes;
    Field name;
    if ((stream->compressed && !skip_bytes(stream, TAG_BYTES)) || !read_field(stream, &flags) ||
        !read_field(stream, &sizes) || !read_field(stream, &name))
        return false;
    const uint32_t class_type = word_at(stream, flags.head) & 0xFFU;
    if (class_type == MAT_C_OPAQUE)
        name = sizes; /* an object has no sizes */
    const char *letters = MATRIX_LETTERS;
    const char *letter = name.bytes == 1 && name.head[0] ? strchr(letters, name.head[0]) : NULL;
    if (letter)
        *which = (int)(letter - letters);
    if (letter && !has_its_values(stream, class_type, &sizes))
        return false;
    while (stream->compressed && stream->zlib_status == Z_OK)
        (void)skip_bytes(stream, BLOCK_BYTES); /* on to the checksum */
    return !stream->compressed || stream->zlib_status == Z_STREAM_END;
}

static PhdaeStatus survey_variable(Stream *stream, bool present[MATRIX_COUNT], PhdaeMessage *message)
{
    if (stream->compressed && inflateInit(&stream->zlib) != Z_OK)
        return OUT_OF_MEMORY(message);
    int which = -1;
    const bool sound = inspect_variable(stream, &which);
    if (stream->compressed)
        (void)inflateEnd(&stream->zlib);
    if (stream->zlib_status == Z_MEM_ERROR)
        return OUT_OF_MEMORY(message);
    if (which < 0)
        return sound ? PHDAE_OK : FAIL(message, PHDAE_BAD_INPUT, "the file is damaged");
    if (!sound || present[which])
        return FAIL(message, PHDAE_BAD_INPUT, "the variable %c %s", MATRIX_LETTERS[which],
                    sound ? "appears twice" : "is damaged");
    present[which] = true;
    return PHDAE_OK;
}

static PhdaeStatus survey_version_5(FILE *file, off_t size, bool big_endian, bool present[MATRIX_COUNT],
                                    PhdaeMessage *message)
{
    for (off_t offset = HEADER_BYTES; offset < size;) {
        Stream stream = {.file = file, .big_endian = big_endian};
        unsigned char tag[TAG_BYTES] = {0};
        const bool has_tag = fseeko(file, offset, SEEK_SET) == 0 && fread(tag, 1, sizeof tag, file) == sizeof tag;
        stream.unread = word_at(&stream, tag + 4);
        offset += TAG_BYTES + (off_t)stream.unread;
        if (!has_tag || offset > size)
            return FAIL(message, PHDAE_BAD_INPUT, "the file is truncated: it ends inside a variable");
        stream.compressed = word_at(&stream, tag) == MAT_T_COMPRESSED;
        if (!stream.compressed && word_at(&stream, tag) != MAT_T_MATRIX)
            return FAIL(message, PHDAE_BAD_INPUT, "the file is damaged");
        TRY(survey_variable(&stream, present, message));
    }
    return PHDAE_OK;
}

static PhdaeStatus survey_version_7_3(const char *path, bool present[MATRIX_COUNT], PhdaeMessage *message)
{
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    bool sound = file >= 0;
    for (int k = 0; sound && k < MATRIX_COUNT; k++) {
        const htri_t exists = H5Lexists(file, (const char[]){MATRIX_LETTERS[k], '\0'}, H5P_DEFAULT);
        sound = exists >= 0;
        present[k] = exists > 0;
    }
    if (file >= 0)
        (void)H5Fclose(file);
    return sound ? PHDAE_OK : FAIL(message, PHDAE_BAD_INPUT, "the file is truncated, damaged, or still being written");
}

static PhdaeStatus survey(FILE *file, const char *path, bool present[MATRIX_COUNT], PhdaeMessage *message)
{
    unsigned char header[HEADER_BYTES];
    struct stat about;
    if (fstat(fileno(file), &about) == 0 && fread(header, 1, sizeof header, file) == sizeof header) {
        const unsigned char *version = header + HEADER_BYTES - 4;
        if (memcmp(version, "\0\1IM", 4) == 0 || memcmp(version, "\1\0MI", 4) == 0)
            return survey_version_5(file, about.st_size, version[2] == 'M', present, message);
        if (memcmp(version, "\0\2IM", 4) == 0 || memcmp(version, "\2\0MI", 4) == 0)
            return survey_version_7_3(path, present, message);
    }
    return FAIL(message, PHDAE_BAD_INPUT, "this is not a MAT-file of version 5 to 7.3; write it with save -v7");
}

PhdaeStatus mat_survey(const char *path, bool present[MATRIX_COUNT], PhdaeMessage *message)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return file_error(path, errno, message);
    const PhdaeStatus status = survey(file, path, present, message);
    (void)fclose(file);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", path);
    return status;
}
