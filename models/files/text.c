#include "models/files/text.h"

#include "base/memory.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

PhdaeStatus file_error(const char *path, int error, PhdaeMessage *message)
{
    if (error == ENOMEM)
        return OUT_OF_MEMORY(message);
    char reason[128] = "";
    (void)strerror_r(error, reason, sizeof reason);
    return FAIL(message, PHDAE_BAD_INPUT, "%s: cannot be read: %s", path, reason);
}

static bool starts_with(const TextFile *text, size_t offset, const char *bytes, size_t count)
{
    return text->size - offset >= count && memcmp(text->bytes + offset, bytes, count) == 0;
}

static PhdaeStatus refuse_other_formats(const TextFile *text, PhdaeMessage *message)
{
    static const struct {
        char magic[9];
        size_t length;
        const char *what;
    } formats[] = {{"PK\x03\x04", 4, "a spreadsheet or a zip archive; save it as CSV, or unpack it"},
                   {"\xD0\xCF\x11\xE0", 4, "a spreadsheet; save it as CSV"},
                   {"\x1F\x8B", 2, "compressed; unpack it with gunzip"},
                   {"\x93NUMPY", 6, "a NumPy array; write it with numpy.savetxt"},
                   {"", 8, "not a text file"}};
    for (size_t k = 0; k < COUNT_OF(formats); k++)
        if (starts_with(text, 0, formats[k].magic, formats[k].length))
            return FAIL(message, PHDAE_BAD_INPUT, "%s: this is %s", text->path, formats[k].what);
    return PHDAE_OK;
}

static PhdaeStatus read_bytes(FILE *file, TextFile *text, PhdaeMessage *message)
{
    struct stat about;
    if (fstat(fileno(file), &about) != 0)
        return file_error(text->path, errno, message);
    const size_t pipe_block = 65536;
    for (size_t room = S_ISREG(about.st_mode) ? (size_t)about.st_size + 1 : pipe_block;; room *= 2) {
        TRY(memory_require(2.0 * (double)room, text->path, message));
        char *grown = realloc(text->bytes, room + 1);
        if (!grown)
            return OUT_OF_MEMORY(message);
        text->bytes = grown;
        text->size += fread(text->bytes + text->size, 1, room - text->size, file);
        if (ferror(file))
            return file_error(text->path, errno, message);
        text->bytes[text->size] = '\0';
        TRY(refuse_other_formats(text, message));
        if (text->size < room)
            return PHDAE_OK;
    }
}

typedef struct Encoding {
    size_t width; /* of a code unit, in bytes */
    bool big_endian;
} Encoding;

static uint32_t unit_at(const TextFile *text, Encoding encoding, size_t offset)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8U | (unsigned char)text->bytes[offset + (encoding.big_endian ? i : encoding.width - 1 - i)];
    return unit;
}

/* A wide encoding shows in its byte-order mark, or else in most of its first units being ASCII. */
static Encoding detect_encoding(const TextFile *text)
{
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    const size_t sample = text->size < 4096 ? text->size : 4096;
    for (size_t k = 0; k < COUNT_OF(wide); k++) {
        const size_t units = sample / wide[k].width;
        size_t ascii = 0;
        for (size_t i = 0; i < units; i++) {
            const uint32_t unit = unit_at(text, wide[k], i * wide[k].width);
            ascii += unit > 0 && unit < 0x80;
        }
        if (units > 0 && (unit_at(text, wide[k], 0) == 0xFEFF || 2 * ascii > units))
            return wide[k];
    }
    return (Encoding){1, false};
}

/* Only titles can hold characters beyond 16 bits, so those become a question mark. */
static size_t put_utf8(uint32_t unit, unsigned char *out)
{
    if (unit > 0xFFFF || (unit >= 0xD800 && unit <= 0xDFFF))
        unit = '?';
    static const unsigned char lead[] = {0, 0, 0xC0, 0xE0};
    const size_t length = 1U + (unit >= 0x80) + (unit >= 0x800);
    for (size_t i = length - 1; i > 0; i--, unit >>= 6U)
        out[i] = (unsigned char)(0x80U | (unit & 0x3FU));
    out[0] = (unsigned char)(lead[length] | unit);
    return length;
}

static PhdaeStatus narrow(TextFile *text, Encoding encoding, PhdaeMessage *message)
{
    if (text->size % encoding.width != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s: the file is truncated: it ends inside a UTF-%zu character",
                    text->path, 8 * encoding.width);
    unsigned char *out = ALLOCATE(unsigned char, text->size / encoding.width * 3 + 1);
    if (!out)
        return OUT_OF_MEMORY(message);
    size_t size = 0;
    for (size_t offset = 0; offset < text->size; offset += encoding.width)
        size += put_utf8(unit_at(text, encoding, offset), out + size);
    free(text->bytes);
    text->bytes = (char *)out;
    text->size = size;
    return PHDAE_OK;
}

typedef struct Spelling {
    const char *from;
    const char *to; /* no longer than `from` */
} Spelling;

static const Spelling *find_spelling(const TextFile *text, size_t offset)
{
    static const Spelling spellings[] = {
        {"\r\n", "\n"},         {"\r", "\n"},           {"\xEF\xBB\xBF", ""}, /* byte-order mark */
        {"\xE2\x80\x8B", ""},                                                 /* zero-width space */
        {"\xC2\xA0", " "},      {"\xE2\x80\xAF", " "},                        /* no-break spaces */
        {"\xE2\x88\x92", "-"},                                                /* minus sign */
        {"\xE2\x80\x9C", "\""}, {"\xE2\x80\x9D", "\""},                       /* curly quotes */
        {"\xEF\xBC\x88", "("},  {"\xEF\xBC\x89", ")"},                        /* full-width brackets */
    };
    for (size_t k = 0; k < COUNT_OF(spellings); k++)
        if (starts_with(text, offset, spellings[k].from, strlen(spellings[k].from)))
            return &spellings[k];
    return NULL;
}

static PhdaeStatus respell(TextFile *text, PhdaeMessage *message)
{
    const char dos_end_of_file = 0x1A;
    if (text->size > 0 && text->bytes[text->size - 1] == dos_end_of_file)
        text->size--;
    size_t kept = 0;
    size_t line = 1;
    for (size_t offset = 0; offset < text->size;) {
        const unsigned char c = (unsigned char)text->bytes[offset];
        if (c == '\0')
            return FAIL_AT(message, text, line, "a NUL byte: the file is damaged, or is not text");
        const Spelling *spelling = c == '\r' || c >= 0x80 ? find_spelling(text, offset) : NULL;
        if (!spelling) {
            text->bytes[kept++] = text->bytes[offset++];
            line += c == '\n';
            continue;
        }
        offset += strlen(spelling->from);
        if (spelling->to[0])
            text->bytes[kept++] = spelling->to[0];
        line += c == '\r';
    }
    text->bytes[kept] = '\0';
    text->size = kept;
    return PHDAE_OK;
}

PhdaeStatus text_read(const char *path, TextFile *text, PhdaeMessage *message)
{
    *text = (TextFile){.path = path};
    FILE *file = fopen(path, "rbe");
    if (!file)
        return file_error(path, errno, message);
    const PhdaeStatus status = read_bytes(file, text, message);
    (void)fclose(file);
    TRY(status);
    const Encoding encoding = detect_encoding(text);
    if (encoding.width > 1)
        TRY(narrow(text, encoding, message));
    return respell(text, message);
}

void text_free(TextFile *text)
{
    free(text->bytes);
    *text = (TextFile){.path = text->path};
}

bool text_next_line(TextFile *text, Span *line)
{
    while (text->offset < text->size) {
        const char *start = text->bytes + text->offset;
        const char *end = memchr(start, '\n', text->size - text->offset);
        text->offset = end ? (size_t)(end - text->bytes) + 1 : text->size;
        text->line++;
        *line = span_trim((Span){start, end ? end : text->bytes + text->size});
        if (line->start < line->end)
            return true;
    }
    return false;
}
