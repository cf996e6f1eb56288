/* A document, written as HTML and as Markdown at once. All text is plain: the page escapes it. */
#ifndef BENCH_REPORT_PAGE_H
#define BENCH_REPORT_PAGE_H

#include "bench/analysis/text.h"
#include "cli/csv_table.h"
#include "cli/output.h"

#include <stdbool.h>

/* It must not move while it is open. */
typedef struct Page {
    const char *folder;
    Output html;
    Output markdown;
    bool within_list;
    int items; /* of all lists so far */
    /* The first fault, such as a figure that could not be drawn. The rest of the page is still made. */
    PhdaeStatus status;
    PhdaeMessage fault;
} Page;

/* Opens the file `name` in `folder`. */
PhdaeStatus output_open_within(Output *output, const char *folder, const char *name, PhdaeMessage *message);

PhdaeStatus page_open(Page *page, const char *folder, const char *html_name, const char *markdown_name,
                      const char *title, PhdaeMessage *message);
/* Writes both files and releases the page. Returns its first fault. If it had none, the figures and tables that only
 * the page it replaces showed are removed. */
PhdaeStatus page_commit(Page *page, PhdaeMessage *message);
/* True for PHDAE_OK. Anything else is shown on the page, and kept as its fault. */
bool page_check(Page *page, PhdaeStatus status, const PhdaeMessage *message);

/* The anchor is the title in lower case with hyphens for spaces, as Markdown viewers make it. */
void page_heading(Page *page, int level, const char *title);
void page_paragraph(Page *page, const char *format, ...) PRINTF_LIKE(2);
/* An item of a list, with `lead` in bold. */
void page_item(Page *page, const char *lead, const char *format, ...) PRINTF_LIKE(3);
/* An item that links to the heading `title`. */
void page_link(Page *page, const char *title, const char *remark);
/* What lies between the two is folded away until the reader opens it. */
void page_fold(Page *page, const char *summary);
void page_unfold(Page *page);
/* Begins a block of that class in report.css, or with NULL ends it. */
void page_block(Page *page, const char *kind);

/* Show the files that exhibit.h has made. `stem` is their path within the folder, less the ending. */
void page_table(Page *page, const char *stem, const CsvTable *cells, const char *caption);
void page_figure(Page *page, const char *stem, const char *caption);

#endif
