/* The blocks of a square matrix: the smallest sets of rows and columns that share no entry with the rest. */
#ifndef MODELS_STRUCTURE_BLOCKS_H
#define MODELS_STRUCTURE_BLOCKS_H

#include "models/structure/matrix_tools.h"

/* The rows, or the columns, by block. */
typedef struct Grouping {
    int *block; /* of each index */
    int *start; /* block b holds member[start[b]] .. member[start[b + 1] - 1] */
    int *member;
} Grouping;

typedef struct Blocks {
    int count;
    Grouping rows;
    Grouping columns;
} Blocks;

/* An empty row or column is a block of its own. The caller frees the blocks even after a failure. */
PhdaeStatus blocks_find(const Sparse *matrix, Blocks *blocks, PhdaeMessage *message);
void blocks_free(Blocks *blocks);

static inline IndexList grouping_members(const Grouping *grouping, int block)
{
    return (IndexList){grouping->member + grouping->start[block], grouping->start[block + 1] - grouping->start[block]};
}

/* True if the block lies on the diagonal and equals its transpose to rounding. */
bool block_is_symmetric(const Sparse *matrix, const Blocks *blocks, int block);

#endif
