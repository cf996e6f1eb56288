/* What the report says of the collection. */
#ifndef BENCH_EXPERIMENTS_COLLECTION_REPORT_H
#define BENCH_EXPERIMENTS_COLLECTION_REPORT_H

#include "bench/report/views.h"

/* The errors at which methods are compared, and the unknowns of a large model. */
enum { COARSE_DIGITS = 4, FINE_DIGITS = 6, LEAST_LARGE = 100 };

void collection_show(Page *page, const Record *record);
void collection_picture(Page *page, const Record *record);
void collection_headline(Page *page, const Record *record);
Text collection_answer(const Record *record);

#endif
