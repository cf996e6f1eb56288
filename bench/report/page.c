#include "bench/report/page.h"

#include "bench/harness/experiment.h"
#include "cli/gnuplot.h"

#include <ctype.h>
#include <dirent.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Fit for an attribute too. */
static void put_html(FILE *stream, const char *text)
{
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(iscntrl((unsigned char)*text) ? ' ' : *text, stream);
}

/* No line breaks within a number such as 1e-6. */
static void put_prose(FILE *stream, const char *text)
{
    while (*text) {
        const int length = isdigit((unsigned char)*text) ? (int)strspn(text, "0123456789.e-") : 0;
        if (length == 0)
            put_html(stream, (const char[]){*text++, '\0'});
        else
            fprintf(stream, memchr(text, '-', (size_t)length) ? "<span>%.*s</span>" : "%.*s", length, text);
        text += length;
    }
}

static void put_markdown(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\`*_[]<>&|$~#", *text))
            fputc('\\', stream);
        fputc(iscntrl((unsigned char)*text) ? ' ' : *text, stream);
    }
}

static void put_text(Page *page, const char *text)
{
    put_prose(page->html.stream, text);
    put_markdown(page->markdown.stream, text);
}

static void put_markup(Page *page, const char *html, const char *markdown)
{
    fputs(html, page->html.stream);
    fputs(markdown, page->markdown.stream);
}

static void put_formatted(Page *page, const char *format, va_list arguments)
{
    char text[2 * PATH_MAX];
    vsnprintf(text, sizeof text, format, arguments);
    put_text(page, text);
}

static void end_list(Page *page)
{
    if (page->within_list)
        put_markup(page, "</ul>\n", "\n");
    page->within_list = false;
}

static void begin_item(Page *page)
{
    put_markup(page, page->within_list ? "<li>" : "<ul>\n<li>", "- ");
    page->within_list = true;
    page->items++;
}

/* Copies a file, with the characters in `encoded` written as in a URL. */
static PhdaeStatus copy_file(const char *path, const char *encoded, FILE *stream, PhdaeMessage *message)
{
    char *text = file_text(path);
    if (!text)
        return FAIL(message, PHDAE_BAD_INPUT, "cannot read %s", path);
    for (const char *c = text; *c; c++)
        fprintf(stream, strchr(encoded, *c) ? "%%%02X" : "%c", *c);
    free(text);
    return PHDAE_OK;
}

static void embed(Page *page, const char *stem, const char *ending, const char *encoded, FILE *stream)
{
    Path path;
    PhdaeMessage message;
    if (page_check(page, path_join(page->folder, text_of("%s.%s", stem, ending).text, &path, &message), &message))
        page_check(page, copy_file(path.text, encoded, stream, &message), &message);
}

PhdaeStatus output_open_within(Output *output, const char *folder, const char *name, PhdaeMessage *message)
{
    Path path;
    TRY(path_join(folder, name, &path, message));
    return output_open(output, path.text, message);
}

static void discard(Page *page)
{
    output_discard(&page->html);
    output_discard(&page->markdown);
}

static PhdaeStatus begin(Page *page, const char *html_name, const char *markdown_name, const char *title,
                         PhdaeMessage *message)
{
    Path style;
    TRY(shared_path("plots/report.css", &style, message));
    TRY(output_open_within(&page->html, page->folder, html_name, message));
    TRY(output_open_within(&page->markdown, page->folder, markdown_name, message));
    FILE *html = page->html.stream;
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>",
          html);
    put_html(html, title);
    fputs("</title>\n<style>\n", html);
    TRY(copy_file(style.text, "", html, message));
    fputs("</style>\n</head>\n<body>\n<main>\n", html);
    page_heading(page, 1, title);
    return PHDAE_OK;
}

PhdaeStatus page_open(Page *page, const char *folder, const char *html_name, const char *markdown_name,
                      const char *title, PhdaeMessage *message)
{
    *page = (Page){.folder = folder};
    const PhdaeStatus status = begin(page, html_name, markdown_name, title, message);
    if (status != PHDAE_OK)
        discard(page);
    return status;
}

/* Removes the files that the Markdown text `earlier` links to, and `current` does not. Going by the links spares the
 * files of other pages, and the user's own. */
static void remove_stale(const char *folder, const char *subfolder, const char *earlier, const char *current)
{
    Path path;
    DIR *files = path_join(folder, subfolder, &path, NULL) == PHDAE_OK ? opendir(path.text) : NULL;
    if (!files)
        return;
    for (const struct dirent *entry = readdir(files); entry; entry = readdir(files)) {
        const char *dot = strrchr(entry->d_name, '.');
        const Text link = text_of(" [%s](%s/%s)", dot ? dot + 1 : "", subfolder, entry->d_name);
        if (strstr(earlier, link.text) && !strstr(current, link.text))
            unlinkat(dirfd(files), entry->d_name, 0);
    }
    closedir(files);
}

PhdaeStatus page_commit(Page *page, PhdaeMessage *message)
{
    end_list(page);
    fputs("</main>\n</body>\n</html>\n", page->html.stream);
    const Path markdown = page->markdown.path;
    char *earlier = file_text(markdown.text);
    PhdaeStatus status = output_commit(&page->html, message);
    if (status == PHDAE_OK)
        status = output_commit(&page->markdown, message);
    char *current = file_text(markdown.text);
    if (earlier && current && status == PHDAE_OK && page->status == PHDAE_OK) {
        remove_stale(page->folder, "figures", earlier, current);
        remove_stale(page->folder, "tables", earlier, current);
    }
    free(current);
    free(earlier);
    discard(page);
    if (status == PHDAE_OK && page->status != PHDAE_OK)
        return FAIL(message, page->status, "%s", page->fault.text);
    return status;
}

bool page_check(Page *page, PhdaeStatus status, const PhdaeMessage *message)
{
    if (status == PHDAE_OK)
        return true;
    if (page->status == PHDAE_OK) {
        page->status = status;
        page->fault = *message;
    }
    page_item(page, "Something is missing here.", "%s", message->text);
    return false;
}

static Text anchor_of(const char *title)
{
    Text anchor = {""};
    for (; *title; title++)
        if (isalnum((unsigned char)*title) || strchr(" -", *title))
            text_add(&anchor, "", "%c", *title == ' ' ? '-' : tolower((unsigned char)*title));
    return anchor;
}

void page_heading(Page *page, int level, const char *title)
{
    end_list(page);
    put_markup(page, text_of("<h%d id=\"%s\">", level, anchor_of(title).text).text,
               text_of("%.*s ", level, "######").text);
    put_text(page, title);
    put_markup(page, text_of("</h%d>\n", level).text, "\n\n");
}

void page_paragraph(Page *page, const char *format, ...)
{
    end_list(page);
    put_markup(page, "<p>", "");
    va_list arguments;
    va_start(arguments, format);
    put_formatted(page, format, arguments);
    va_end(arguments);
    put_markup(page, "</p>\n", "\n\n");
}

void page_item(Page *page, const char *lead, const char *format, ...)
{
    begin_item(page);
    put_markup(page, "<strong>", "**");
    put_text(page, lead);
    put_markup(page, "</strong> ", "** ");
    va_list arguments;
    va_start(arguments, format);
    put_formatted(page, format, arguments);
    va_end(arguments);
    put_markup(page, "</li>\n", "\n");
}

void page_link(Page *page, const char *title, const char *remark)
{
    const Text anchor = anchor_of(title);
    begin_item(page);
    put_markup(page, text_of("<a href=\"#%s\">", anchor.text).text, "[");
    put_text(page, title);
    put_markup(page, "</a> ", text_of("](#%s) ", anchor.text).text);
    put_text(page, remark);
    put_markup(page, "</li>\n", "\n");
}

void page_fold(Page *page, const char *summary)
{
    end_list(page);
    FILE *const streams[] = {page->html.stream, page->markdown.stream};
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        fputs("<details><summary>", streams[i]);
        put_html(streams[i], summary);
        fputs("</summary>\n\n", streams[i]);
    }
}

void page_block(Page *page, const char *kind)
{
    end_list(page);
    put_markup(page, kind ? text_of("<div class=\"%s\">\n", kind).text : "</div>\n", "");
}

void page_unfold(Page *page)
{
    end_list(page);
    put_markup(page, "</details>\n", "</details>\n\n");
}

static void put_links(Page *page, const char *stem, const char *const endings[3])
{
    for (int i = 0; i < 3; i++)
        put_markup(page, text_of(" <a class=\"file\" href=\"%s.%s\">%s</a>", stem, endings[i], endings[i]).text,
                   text_of(" [%s](%s.%s)", endings[i], stem, endings[i]).text);
}

/* A column with no number in it is aligned to the left. */
static bool is_words(const CsvTable *cells, int column)
{
    bool any = false;
    for (int row = 1; row <= cells->rows; row++) {
        const unsigned char first = (unsigned char)cells->cells[row * cells->columns + column][0];
        if (isdigit(first))
            return false;
        any = any || isalpha(first);
    }
    return any;
}

static const char *class_of(const char *cell, bool words)
{
    if (list_has("mismatch,differs,missed,disagree", cell) || strstr(cell, "(!)") || strstr(cell, "differs"))
        return " class=\"bad\"";
    if (strstr(cell, "inconclusive"))
        return " class=\"doubt\"";
    if (list_has("match,errors match,counts match,holds,met,agree", cell))
        return " class=\"good\"";
    if (strlen(cell) > 26)
        return " class=\"prose\"";
    return words ? " class=\"word\"" : "";
}

static void put_row(FILE *html, const CsvTable *table, int row)
{
    const int count = table->columns;
    const char *const *cells = table->cells + row * count;
    bool published = false;
    for (int i = 0; i < count; i++)
        published = published || text_equal(cells[i], "paper");
    fputs(published ? "<tr class=\"paper\">" : "<tr>", html);
    for (int i = 0; i < count; i++) {
        fprintf(html, "<td%s>", class_of(cells[i], is_words(table, i)));
        put_prose(html, cells[i]);
        fputs("</td>", html);
    }
    fputs("</tr>\n", html);
}

void page_table(Page *page, const char *stem, const CsvTable *cells, const char *caption)
{
    FILE *html = page->html.stream;
    end_list(page);
    put_markup(page, "<p class=\"caption\">", "");
    put_text(page, caption);
    put_links(page, stem, (const char *const[]){"csv", "md", "tex"});
    put_markup(page, "</p>\n<div class=\"scroll\" tabindex=\"0\"><table>\n<thead><tr>", "\n\n");
    for (int column = 0; column < cells->columns; column++) {
        fputs(is_words(cells, column) ? "<th class=\"word\">" : "<th>", html);
        put_html(html, cells->cells[column]);
        fputs("</th>", html);
    }
    fputs("</tr></thead>\n<tbody>\n", html);
    for (int row = 1; row <= cells->rows; row++)
        put_row(html, cells, row);
    embed(page, stem, "md", "", page->markdown.stream);
    put_markup(page, "</tbody></table></div>\n", "\n");
}

/* As an image and not as an element, since gnuplot gives the same ids to the markers of every figure. */
void page_figure(Page *page, const char *stem, const char *caption)
{
    end_list(page);
    put_markup(page, "<figure><img alt=\"", "![");
    put_html(page->html.stream, caption);
    put_markdown(page->markdown.stream, caption);
    put_markup(page, "\" src=\"data:image/svg+xml,", text_of("](%s.svg)\n\n", stem).text);
    embed(page, stem, "svg", "%#\"&<>\n\t", page->html.stream);
    put_markup(page, "\">\n<figcaption>", "");
    put_text(page, caption);
    put_links(page, stem, (const char *const[]){"csv", "svg", "pdf"});
    put_markup(page, "</figcaption></figure>\n", "\n\n");
}
