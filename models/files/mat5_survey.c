/* A walk through a MAT-file of version 5 to 7 that lists its variables and finds damage. */
#include "base/status.h"
#include "models/files/entries.h"
#include "models/files/mat.h"

#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum { TAG_BYTES = 8, BLOCK_BYTES = 8192 };

/* One variable of a version 5 file, compressed or not. */
typedef struct Stream {
    FILE *file;
    bool big_endian;
    uint64_t unread; /* of its bytes in the file */
    uint64_t offset; /* in its bytes once uncompressed */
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
    stream->offset += count;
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
    stream->zlib.next_out = NULL;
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
typedef struct Element {
    uint32_t type;
    uint32_t bytes;
    unsigned char head[BLOCK_BYTES + 1]; /* its first bytes, and zeros after them */
} Element;

static bool read_element(Stream *stream, Element *element)
{
    unsigned char tag[TAG_BYTES];
    if (!read_bytes(stream, tag, sizeof tag))
        return false;
    const uint32_t first = word_at(stream, tag);
    *element = (Element){.type = first & 0xFFFFU, .bytes = first >> 16U};
    if (element->bytes > 0) { /* up to four bytes share the tag */
        memcpy(element->head, tag + 4, element->bytes < 4 ? element->bytes : 4);
        return element->bytes <= 4;
    }
    element->bytes = word_at(stream, tag + 4);
    const uint64_t padded = ((uint64_t)element->bytes + TAG_BYTES - 1) / TAG_BYTES * TAG_BYTES;
    const size_t kept = element->bytes < BLOCK_BYTES ? element->bytes : BLOCK_BYTES;
    return read_bytes(stream, element->head, kept) && skip_bytes(stream, padded - kept);
}

/* libmatio reads as many values as the sizes ask for, whether or not they are there. */
static bool has_its_values(Stream *stream, bool sparse, uint64_t count)
{
    Element values;
    size_t width = 0;
    for (int k = 0; k < (sparse ? 3 : 1); k++) { /* row indices, column starts, values */
        if (!read_element(stream, &values) || values.type > MAT_T_UINT64)
            return false;
        width = Mat_SizeOf((enum matio_types)values.type);
        if (width == 0)
            return false;
    }
    return sparse || values.bytes / width == count;
}

static PhdaeStatus damaged(const char *name, PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_INPUT, "the %s%s is damaged", name[0] ? "variable " : "file", name);
}

/* Names `item` too, unless it is a field. If the array is one struct, its fields come next in the stream. */
static PhdaeStatus describe_array(Stream *stream, Holding *item, bool *has_fields, PhdaeMessage *message)
{
    Element element;
    if (!read_element(stream, &element))
        return damaged(item->name, message);
    const uint32_t flags = word_at(stream, element.head);
    const uint32_t class = flags & 0xFFU;
    if (class != MAT_C_OPAQUE && !read_element(stream, &element)) /* an object has no sizes */
        return damaged(item->name, message);
    const bool flat = element.bytes == 8;
    const uint32_t rows = word_at(stream, element.head);
    const uint32_t columns = word_at(stream, element.head + 4);
    if (!read_element(stream, &element))
        return damaged(item->name, message);
    if (!item->name[0])
        (void)snprintf(item->name, sizeof item->name, "%.127s", (const char *)element.head);
    if (class < MAT_C_SPARSE || class > MAT_C_UINT64) {
        item->fault = MAT_NO_MATRIX;
        *has_fields = class == MAT_C_STRUCT && flat && rows == 1 && columns == 1;
        return PHDAE_OK;
    }
    if (flat)
        (void)snprintf(item->shape, sizeof item->shape, " (%u x %u)", rows, columns);
    if (!flat || flags & MAT_F_COMPLEX)
        item->fault = flat ? MAT_COMPLEX : MAT_MANY_DIMENSIONS;
    else if (!has_its_values(stream, class == MAT_C_SPARSE, (uint64_t)rows * columns))
        item->fault = MAT_DAMAGED;
    else if (entries_check_size(rows, columns, class == MAT_C_SPARSE ? 0.0 : (double)rows * columns, NULL) != PHDAE_OK)
        item->fault = "it is beyond the limits on size, or the memory";
    return PHDAE_OK;
}

static PhdaeStatus list_fields(Stream *stream, Holding *parent, Contents *contents, PhdaeMessage *message)
{
    Element names;
    if (!read_element(stream, &names))
        return damaged(parent->name, message);
    const uint32_t width = word_at(stream, names.head);
    if (!read_element(stream, &names))
        return damaged(parent->name, message);
    parent->used = width > 0 && names.bytes <= BLOCK_BYTES; /* its fields stand for it */
    for (uint32_t start = 0; parent->used && names.bytes - start >= width; start += width) {
        Holding field = {0};
        (void)snprintf(field.name, sizeof field.name, "%.127s.%.*s", parent->name, width < 127 ? (int)width : 127,
                       (const char *)names.head + start);
        unsigned char tag[TAG_BYTES];
        if (!read_bytes(stream, tag, sizeof tag))
            return damaged(field.name, message);
        const uint64_t end = stream->offset + word_at(stream, tag + 4);
        if (end > stream->offset) /* a field that is [] may have no bytes */
            TRY(describe_array(stream, &field, &(bool){false}, message));
        if (stream->offset > end || !skip_bytes(stream, end - stream->offset))
            return damaged(field.name, message);
        TRY(contents_add(contents, &field, message));
    }
    return PHDAE_OK;
}

static PhdaeStatus list_variable(Stream *stream, Contents *contents, PhdaeMessage *message)
{
    Holding item = {0};
    if (stream->compressed && !skip_bytes(stream, TAG_BYTES))
        return damaged("", message);
    bool has_fields = false;
    TRY(describe_array(stream, &item, &has_fields, message));
    if (has_fields && item.name[0])
        TRY(list_fields(stream, &item, contents, message));
    while (stream->compressed && stream->zlib_status == Z_OK)
        (void)skip_bytes(stream, BLOCK_BYTES); /* on to the checksum */
    if (stream->compressed && stream->zlib_status != Z_STREAM_END)
        return damaged(item.name, message);
    return item.name[0] ? contents_add(contents, &item, message) : PHDAE_OK; /* MATLAB's bookkeeping has no name */
}

PhdaeStatus mat5_list(FILE *file, bool big_endian, Contents *contents, PhdaeMessage *message)
{
    struct stat about;
    if (fstat(fileno(file), &about) != 0)
        return damaged("", message);
    for (off_t offset = MAT_HEADER_BYTES; offset < about.st_size;) {
        Stream stream = {.file = file, .big_endian = big_endian};
        unsigned char tag[TAG_BYTES] = {0};
        const bool has_tag = fseeko(file, offset, SEEK_SET) == 0 && fread(tag, 1, sizeof tag, file) == sizeof tag;
        stream.unread = word_at(&stream, tag + 4);
        offset += TAG_BYTES + (off_t)stream.unread;
        if (!has_tag || offset > about.st_size)
            return FAIL(message, PHDAE_BAD_INPUT, "the file is truncated: it ends inside a variable");
        stream.compressed = word_at(&stream, tag) == MAT_T_COMPRESSED;
        if (!stream.compressed && word_at(&stream, tag) != MAT_T_MATRIX)
            return damaged("", message);
        if (stream.compressed && inflateInit(&stream.zlib) != Z_OK)
            return OUT_OF_MEMORY(message);
        const PhdaeStatus status = list_variable(&stream, contents, message);
        if (stream.compressed)
            (void)inflateEnd(&stream.zlib);
        TRY(stream.zlib_status == Z_MEM_ERROR ? OUT_OF_MEMORY(message) : status);
    }
    return PHDAE_OK;
}
