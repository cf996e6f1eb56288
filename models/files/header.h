/* The lines above a table's numbers, comments included, and what they say about its columns. */
#ifndef MODELS_FILES_HEADER_H
#define MODELS_FILES_HEADER_H

#include "models/files/layout.h"

typedef struct Header {
    TextFile rest; /* what is still to be visited */
    const Layout *layout;
    Span *names; /* one for each column; the caller gives the room */
    Span row;    /* without its comment mark */
    bool comment;
    bool names_columns; /* else the row is a title, and `names` means nothing */
    bool exact;         /* it has no cells beyond the columns */
} Header;

/* `for (Header header = header_of(layout, names); header_next(&header);)` visits each line in turn. */
Header header_of(const Layout *layout, Span *names);
bool header_next(Header *header);
/* Goes straight to a line that was met before. */
Header header_at(const Layout *layout, Span *names, size_t line);

enum { NAME_OTHER = -2, NAME_TIME = -1 };

/* 2 for "u2" or "u2 [V]" if `letter` is "u"; NAME_TIME for "t" or "Time (s)". */
long name_number(Span name, const char *letter);
/* True for what tools write above a column that only counts the rows, which is often nothing. */
bool name_is_index(Span name);
/* "Voltage" for "Voltage (V)". */
Span name_without_unit(Span name);
/* Takes the next run of letters off `rest`; empty if there is none. */
Span name_take_word(Span *rest);

#endif
