/* Clearing away the figures and tables that a page no longer shows. */
#ifndef BENCH_REPORT_STALE_H
#define BENCH_REPORT_STALE_H

/* Removes the files in figures/ and tables/ of `folder` that the Markdown text `earlier` links to, and the file at
 * `current_path` does not. Going by the links spares the files of other pages, and the user's own. */
void stale_remove(const char *folder, const char *earlier, const char *current_path);

#endif
