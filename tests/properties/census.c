#include "tests/properties/census.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *fault_name(FaultClass fault)
{
    return (const char *const[]){"wrong", "failure", "excess"}[fault];
}

static CensusRow *row_of(Census *self, const CensusKey *key, CensusAxis axis)
{
    for (CensusRow *row = self->row; row < self->row + self->rows; row++)
        if (row->axis == axis && strcmp(row->name, key->name[axis]) == 0)
            return row;
    if (self->rows == CENSUS_MOST_ROWS)
        abort();
    self->row[self->rows] = (CensusRow){.name = key->name[axis], .axis = axis};
    return &self->row[self->rows++];
}

static void add(CensusCount *count, long seed)
{
    count->models += count->runs == 0 || count->last_seed != seed;
    count->last_seed = seed;
    count->runs++;
}

void census_count_run(Census *self, const CensusKey *key)
{
    add(&self->total.judged, key->seed);
    for (CensusAxis axis = BY_KIND; axis < CENSUS_AXES; axis++)
        add(&row_of(self, key, axis)->judged, key->seed);
}

void census_count_fault(Census *self, const CensusKey *key, FaultClass fault)
{
    add(&self->total.faulty[fault], key->seed);
    for (CensusAxis axis = BY_KIND; axis < CENSUS_AXES; axis++)
        add(&row_of(self, key, axis)->faulty[fault], key->seed);
}

long census_faults(const Census *self)
{
    long faults = 0;
    for (int fault = 0; fault < FAULT_CLASSES; fault++)
        faults += self->total.faulty[fault].runs;
    return faults;
}

static void print_row(const char *name, const CensusRow *row)
{
    printf("%-20s%8ld%8ld", name, row->judged.models, row->judged.runs);
    for (int fault = 0; fault < FAULT_CLASSES; fault++)
        printf("%12ld%8ld", row->faulty[fault].models, row->faulty[fault].runs);
    printf("\n");
}

void census_print(const Census *self)
{
    printf("\n%36s%20s%20s%20s\n", "judged", "wrong with exit 0", "failure or crawl", "excess, false note");
    for (CensusAxis axis = BY_KIND; axis < CENSUS_AXES; axis++) {
        printf("%-20s%8s%8s", (const char *const[]){"KIND", "PROPERTY", "METHOD"}[axis], "models", "runs");
        for (int fault = 0; fault < FAULT_CLASSES; fault++)
            printf("%12s%8s", "models", "runs");
        printf("\n");
        for (const CensusRow *row = self->row; row < self->row + self->rows; row++)
            if (row->axis == axis)
                print_row(row->name, row);
    }
    print_row("ALL", &self->total);
    printf("unjudged models: %ld whose references disagree or fail, %ld too sensitive\n", self->unconfirmed,
           self->too_sensitive);
}
