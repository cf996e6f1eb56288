/* Sparse elimination with rook pivoting: each pivot is the largest entry of both its row and its column. Sparse QR
 * takes the columns in an order fixed beforehand, and where many depend on each other that can give a basis whose
 * condition grows exponentially with its size. This is slower, and does not. */
#include "models/structure/analysis.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* A search moves on only to an entry that is this much larger, which keeps it short. */
static const double worth_moving = 1.01;
static const double negligible = 4e-15;

typedef struct Cell {
    int index;
    double value;
} Cell;

/* A row or a column of what is left to eliminate. Rows are numbered first, then columns; each entry is in both. */
typedef struct RookLine {
    Cell *cells; /* by increasing index of the line that crosses */
    int count;
} RookLine;

typedef struct RookPivot {
    int line;
    Cell cell;
} RookPivot;

static PhdaeStatus fill_lines(const Sparse *matrix, int offset, RookLine *lines, PhdaeMessage *message)
{
    for (int j = 0; j < matrix->columns; j++) {
        lines[j].cells = ALLOCATE(Cell, matrix->start[j + 1] - matrix->start[j]);
        if (!lines[j].cells)
            return OUT_OF_MEMORY(message);
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            lines[j].cells[lines[j].count++] = (Cell){offset + matrix->row[k], matrix->value[k]};
    }
    return PHDAE_OK;
}

static Cell largest_cell(RookLine line)
{
    Cell largest = {-1, 0.0};
    for (int k = 0; k < line.count; k++)
        if (fabs(line.cells[k].value) > fabs(largest.value))
            largest = line.cells[k];
    return largest;
}

/* Starts from a column's diagonal entry, if it has one, so that ties keep a symmetric matrix symmetric. */
static RookPivot search(const RookLine *lines, int column, int diagonal_row)
{
    RookPivot pivot = {column, largest_cell(lines[column])};
    for (int k = 0; k < lines[column].count; k++) {
        const Cell cell = lines[column].cells[k];
        if (cell.index == diagonal_row && worth_moving * fabs(cell.value) >= fabs(pivot.cell.value))
            pivot.cell = cell;
    }
    while (pivot.cell.index >= 0) {
        const Cell rival = largest_cell(lines[pivot.cell.index]);
        if (fabs(rival.value) <= worth_moving * fabs(pivot.cell.value))
            break;
        pivot = (RookPivot){pivot.cell.index, rival};
    }
    return pivot;
}

/* line -= factor * source / pivot, without the pivot's own place. Rows and columns get the same bits. */
static PhdaeStatus subtract(RookLine *line, double factor, RookLine source, Cell pivot, PhdaeMessage *message)
{
    RookLine result = {ALLOCATE(Cell, line->count + source.count), 0};
    if (!result.cells)
        return OUT_OF_MEMORY(message);
    for (int own = 0, other = 0; own < line->count || other < source.count;) {
        const bool from_own =
            other == source.count || (own < line->count && line->cells[own].index <= source.cells[other].index);
        Cell cell = from_own ? line->cells[own++] : (Cell){source.cells[other].index, 0.0};
        if (other < source.count && source.cells[other].index == cell.index)
            cell.value -= factor * source.cells[other++].value / pivot.value;
        if (cell.index != pivot.index && fabs(cell.value) > negligible)
            result.cells[result.count++] = cell;
    }
    free(line->cells);
    *line = result;
    return PHDAE_OK;
}

/* Updates the lines that run beside the pivot's `line`. */
static PhdaeStatus update_parallel(RookLine *lines, RookPivot pivot, PhdaeMessage *message)
{
    const RookLine across = lines[pivot.cell.index];
    for (int k = 0; k < across.count; k++)
        if (across.cells[k].index != pivot.line)
            TRY(subtract(&lines[across.cells[k].index], across.cells[k].value, lines[pivot.line], pivot.cell, message));
    return PHDAE_OK;
}

static PhdaeStatus eliminate(RookLine *lines, RookPivot pivot, bool *basic, PhdaeMessage *message)
{
    TRY(update_parallel(lines, pivot, message));
    TRY(update_parallel(lines, (RookPivot){pivot.cell.index, {pivot.line, pivot.cell.value}}, message));
    const int ends[] = {pivot.line, pivot.cell.index};
    for (size_t k = 0; k < COUNT_OF(ends); k++) {
        free(lines[ends[k]].cells);
        lines[ends[k]] = (RookLine){0};
        basic[ends[k]] = true;
    }
    return PHDAE_OK;
}

/* Short lines go first, since they cause the least fill. */
static PhdaeStatus eliminate_all(const Sparse *block, RookLine *lines, double least, bool *basic, PhdaeMessage *message)
{
    bool waiting = true;
    for (int longest = 2; waiting; longest += longest / 2) {
        waiting = false;
        for (int column = block->rows; column < block->rows + block->columns; column++) {
            while (fabs(largest_cell(lines[column]).value) > least) {
                const RookPivot pivot = search(lines, column, column - block->rows);
                if (lines[pivot.line].count > longest || lines[pivot.cell.index].count > longest) {
                    waiting = true;
                    break;
                }
                TRY(eliminate(lines, pivot, basic, message));
            }
        }
    }
    return PHDAE_OK;
}

PhdaeStatus rook_choose(const Sparse *block, double least, bool *basic, PhdaeMessage *message)
{
    const int count = block->rows + block->columns;
    RookLine *lines = ALLOCATE(RookLine, count);
    if (!lines)
        return OUT_OF_MEMORY(message);
    for (int line = 0; line < count; line++)
        basic[line] = false;
    Sparse transposed;
    PhdaeStatus status = sparse_transpose(block, &transposed, message);
    if (status == PHDAE_OK)
        status = fill_lines(&transposed, block->rows, lines, message);
    sparse_free(&transposed);
    if (status == PHDAE_OK)
        status = fill_lines(block, 0, lines + block->rows, message);
    if (status == PHDAE_OK)
        status = eliminate_all(block, lines, least, basic, message);
    for (int line = 0; line < count; line++)
        free(lines[line].cells);
    free(lines);
    return status;
}
