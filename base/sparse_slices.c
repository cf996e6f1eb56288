#include "base/sparse_slices.h"

#include "base/complex_number.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

enum { HEIGHT = 8, PARTS = HEIGHT / LANES, LONGEST_SHORT_ROW = 32, FEWEST_ENTRIES = 96 };

typedef enum SliceKind {
    ADJACENT_ROWS,
    SCATTERED_ROWS,
    ONE_LONG_ROW /* spread over the lanes, which are then summed */
} SliceKind;

/* A slice's code starts with these, and goes on with one column for each run and eight for each gathered term. */
enum { KIND, RUNS, GATHERS, ROWS };

static int header_length(int kind)
{
    return ROWS + (kind == SCATTERED_ROWS ? HEIGHT : 1);
}

static int code_length(const int *code)
{
    return header_length(code[KIND]) + code[RUNS] + HEIGHT * code[GATHERS];
}

/* The rows of one slice. */
typedef struct SliceRows {
    int row[HEIGHT];
    int length[HEIGHT];
    const int *column[HEIGHT];
    const int *slot[HEIGHT];
    int longest;
} SliceRows;

static bool are_adjacent(const int *index)
{
    int apart = 0;
    for (int lane = 1; lane < HEIGHT; lane++)
        apart |= index[lane] != index[0] + lane;
    return !apart;
}

/* Lays the entries out on diagonals, and returns their number; or 0 if they are more than `most`. */
static int lay_out_runs(const SliceRows *rows, int columns, int most, int *first, int *slot)
{
    int runs = 0;
    for (int lane = 0; lane < HEIGHT; lane++) {
        for (int k = 0; k < rows->length[lane]; k++) {
            const int wanted = rows->column[lane][k] - lane;
            int run = k < runs && first[k] == wanted ? k : 0;
            while (run < runs && first[run] != wanted)
                run++;
            if (run == runs) {
                if (runs == most || wanted < 0 || wanted + HEIGHT > columns)
                    return 0;
                first[runs++] = wanted;
                memset(slot + HEIGHT * run, -1, HEIGHT * sizeof *slot);
            }
            slot[HEIGHT * run + lane] = rows->slot[lane][k];
        }
    }
    return runs;
}

static void lay_out_gathers(const SliceRows *rows, int *column, int *slot)
{
    for (int lane = 0; lane < HEIGHT; lane++) {
        for (int k = 0; k < rows->longest; k++) {
            const bool present = k < rows->length[lane];
            column[HEIGHT * k + lane] = rows->column[lane][present ? k : 0];
            slot[HEIGHT * k + lane] = present ? rows->slot[lane][k] : -1;
        }
    }
}

static bool reserve_slice(SlicePattern *pattern, int terms)
{
    return int_list_reserve(&pattern->code, ROWS + HEIGHT * ((size_t)terms + 1)) &&
           int_list_reserve(&pattern->slot, HEIGHT * (size_t)terms);
}

static void close_slice(SlicePattern *pattern)
{
    const int *code = pattern->code.item + pattern->code.count;
    pattern->slot.count += HEIGHT * (code[RUNS] + code[GATHERS]);
    pattern->code.count += code_length(code);
}

static bool append_short_rows(SlicePattern *pattern, const SliceRows *rows, int columns)
{
    const int most_runs = 2 * rows->longest + 1;
    if (!reserve_slice(pattern, most_runs))
        return false;
    int *code = pattern->code.item + pattern->code.count;
    int *slot = pattern->slot.item + pattern->slot.count;
    code[KIND] = are_adjacent(rows->row) ? ADJACENT_ROWS : SCATTERED_ROWS;
    memcpy(code + ROWS, rows->row, sizeof rows->row);
    int *column = code + header_length(code[KIND]);
    code[RUNS] = lay_out_runs(rows, columns, most_runs, column, slot);
    code[GATHERS] = code[RUNS] > 0 ? 0 : rows->longest;
    if (code[RUNS] == 0)
        lay_out_gathers(rows, column, slot);
    close_slice(pattern);
    return true;
}

static bool append_long_row(SlicePattern *pattern, const SparseRows *rows, int r)
{
    const int length = sparse_rows_length(rows, r);
    const int *column = rows->column.item + rows->start.item[r];
    const int terms = (length + HEIGHT - 1) / HEIGHT;
    if (!reserve_slice(pattern, terms))
        return false;
    int *code = pattern->code.item + pattern->code.count;
    int *slot = pattern->slot.item + pattern->slot.count;
    int *next = code + header_length(ONE_LONG_ROW);
    int runs = 0;
    for (; runs < length / HEIGHT && are_adjacent(column + HEIGHT * runs); runs++)
        *next++ = column[HEIGHT * runs];
    for (int k = HEIGHT * runs; k < HEIGHT * terms; k++)
        *next++ = column[k < length ? k : 0];
    for (int k = 0; k < HEIGHT * terms; k++)
        slot[k] = k < length ? rows->slot.item[rows->start.item[r] + k] : -1;
    code[KIND] = ONE_LONG_ROW;
    code[RUNS] = runs;
    code[GATHERS] = terms - runs;
    code[ROWS] = rows->row.item[r];
    close_slice(pattern);
    return true;
}

/* Puts the row in all lanes from `lane` on, so that a slice with too few rows computes its last several times. */
static void place_row(const SparseRows *rows, int r, int lane, int end, SliceRows *slice)
{
    const int length = sparse_rows_length(rows, r);
    slice->longest = lane > 0 && slice->longest > length ? slice->longest : length;
    for (; lane < end; lane++) {
        slice->row[lane] = rows->row.item[r];
        slice->length[lane] = length;
        slice->column[lane] = rows->column.item + rows->start.item[r];
        slice->slot[lane] = rows->slot.item + rows->start.item[r];
    }
}

bool slice_pattern_append(SlicePattern *pattern, const SparseRows *rows, int first, int last, int columns)
{
    SliceRows slice;
    int lane = 0;
    int latest = 0;
    for (int r = first; r < last; r++) {
        const int length = sparse_rows_length(rows, r);
        if (length > LONGEST_SHORT_ROW && !append_long_row(pattern, rows, r))
            return false;
        if (length > LONGEST_SHORT_ROW || length == 0)
            continue;
        latest = r;
        place_row(rows, r, lane, lane + 1, &slice);
        lane = (lane + 1) % HEIGHT;
        if (lane == 0 && !append_short_rows(pattern, &slice, columns))
            return false;
    }
    if (lane == 0)
        return true;
    place_row(rows, latest, lane, HEIGHT, &slice);
    return append_short_rows(pattern, &slice, columns);
}

void slice_pattern_free(SlicePattern *pattern)
{
    free(pattern->code.item);
    free(pattern->slot.item);
    *pattern = (SlicePattern){0};
}

bool slices_create(const SlicePattern *pattern, Slices *slices)
{
    /* Not zeroed, so that the pages which shared values leave unused are never touched. */
    const size_t term_size = HEIGHT * sizeof(double);
    const size_t terms = (size_t)pattern->slot.count / HEIGHT;
    *slices = (Slices){pattern, aligned_alloc(term_size, (terms + 1) * term_size), ALLOCATE(int, terms)};
    return slices->value && slices->place;
}

KERNEL Lanes gather(const double *x, const int *index)
{
    Lanes value = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = x[index[lane]];
    return value;
}

/* Returns whether the values differ from those at `earlier`. */
KERNEL bool load_term(const double *values, const int *slot, const double *earlier, double *term)
{
    uint64_t difference = 0;
    UNROLLED
    for (int lane = 0; lane < HEIGHT; lane++) {
        uint64_t bits = 0;
        uint64_t earlier_bits = 0;
        if (slot[lane] >= 0)
            memcpy(&bits, values + slot[lane], sizeof bits);
        memcpy(term + lane, &bits, sizeof bits);
        memcpy(&earlier_bits, earlier + lane, sizeof bits);
        difference |= bits ^ earlier_bits;
    }
    return difference != 0;
}

void slices_load(Slices *slices, const double *values)
{
    const IntList *all = &slices->pattern->code;
    const int *slot = slices->pattern->slot.item;
    int *place = slices->place;
    int used = 0;
    int terms_before = 0;
    for (int at = 0; at < all->count; at += code_length(all->item + at)) {
        const int terms = all->item[at + RUNS] + all->item[at + GATHERS];
        for (int t = 0; t < terms; t++, slot += HEIGHT) {
            const int earlier = t < terms_before ? place[t - terms_before] : used;
            const bool own = load_term(values, slot, slices->value + earlier, slices->value + used) || earlier == used;
            place[t] = own ? used : earlier;
            used += own ? HEIGHT : 0;
        }
        place += terms;
        terms_before = terms;
    }
}

void slices_free(Slices *slices)
{
    free(slices->value);
    free(slices->place);
    *slices = (Slices){0};
}

KERNEL void store_slice(const int *code, bool add, double scale, const Lanes *sum, double *y)
{
    const int *row = code + ROWS;
    if (code[KIND] == ADJACENT_ROWS) {
        UNROLLED
        for (int part = 0; part < PARTS; part++) {
            double *to = y + row[0] + part * LANES;
            lanes_store(to, LANES, add ? lanes_load(to, LANES) + scale * sum[part] : sum[part]);
        }
    } else if (code[KIND] == SCATTERED_ROWS) {
        Lanes result[PARTS];
        UNROLLED
        for (int part = 0; part < PARTS; part++)
            result[part] = add ? gather(y, row + part * LANES) + scale * sum[part] : sum[part];
        UNROLLED
        for (int lane = 0; lane < HEIGHT; lane++)
            y[row[lane]] = result[lane / LANES][lane % LANES];
    } else {
        Lanes total = {0};
        UNROLLED
        for (int part = 0; part < PARTS; part++)
            total += sum[part];
        y[row[0]] = add ? y[row[0]] + scale * lanes_sum(total) : lanes_sum(total);
    }
}

KERNEL void multiply(const Slices *slices, bool add, double scale, const double *x, double *y)
{
    const int *code = slices->pattern->code.item;
    const int *place = slices->place;
    const double *values = slices->value;
    for (int left = slices->pattern->code.count; left > 0;) {
        const int *column = code + header_length(code[KIND]);
        Lanes sum[PARTS] = {{0}};
        for (int t = code[RUNS]; t > 0; t--, column++, place++) {
            UNROLLED
            for (int part = 0; part < PARTS; part++)
                sum[part] +=
                    lanes_load(values + *place + part * LANES, LANES) * lanes_load(x + *column + part * LANES, LANES);
        }
        for (int t = code[GATHERS]; t > 0; t--, column += HEIGHT, place++) {
            UNROLLED
            for (int part = 0; part < PARTS; part++)
                sum[part] += lanes_load(values + *place + part * LANES, LANES) * gather(x, column + part * LANES);
        }
        store_slice(code, add, scale, sum, y);
        left -= (int)(column - code);
        code = column;
    }
}

void slices_add(const Slices *slices, double scale, const double *x, double *y)
{
    multiply(slices, true, scale, x, y);
}

void slices_assign(const Slices *slices, const double *x, double *y)
{
    multiply(slices, false, 1.0, x, y);
}

/* A gathered term has a column for each row, and a run only its first. */
KERNEL void add_complex_term(const Slices *parts, int term, const int *column, bool gathered, const double *x,
                             int apart, Lanes sum[2][PARTS])
{
    UNROLLED
    for (int part = 0; part < PARTS; part++) {
        const int first = part * LANES;
        const ComplexLanes value = {lanes_load(parts[0].value + parts[0].place[term] + first, LANES),
                                    lanes_load(parts[1].value + parts[1].place[term] + first, LANES)};
        const ComplexLanes given = gathered
                                       ? (ComplexLanes){gather(x, column + first), gather(x + apart, column + first)}
                                       : block_load(COMPLEX_PARTS, x + *column + first, apart, LANES);
        const ComplexLanes total =
            block_add_product(COMPLEX_PARTS, (ComplexLanes){sum[0][part], sum[1][part]}, value, given);
        sum[0][part] = total.re;
        sum[1][part] = total.im;
    }
}

KERNEL void multiply_complex(const Slices *parts, bool add, double *x, int apart)
{
    const int *code = parts->pattern->code.item;
    for (int left = parts->pattern->code.count, term = 0; left > 0;) {
        const int *column = code + header_length(code[KIND]);
        Lanes sum[2][PARTS] = {{{0}}};
        for (int t = code[RUNS]; t > 0; t--, column++)
            add_complex_term(parts, term++, column, false, x, apart, sum);
        for (int t = code[GATHERS]; t > 0; t--, column += HEIGHT)
            add_complex_term(parts, term++, column, true, x, apart, sum);
        store_slice(code, add, 1.0, sum[0], x);
        store_slice(code, add, 1.0, sum[1], x + apart);
        left -= (int)(column - code);
        code = column;
    }
}

void slices_add_complex(const Slices parts[2], double *x, int apart)
{
    multiply_complex(parts, true, x, apart);
}

void slices_assign_complex(const Slices parts[2], double *x, int apart)
{
    multiply_complex(parts, false, x, apart);
}

static bool list_columns(const Sparse *matrix, SparseRows *columns)
{
    if (!sparse_rows_reserve(columns, matrix->columns, sparse_count(matrix)))
        return false;
    for (int j = 0; j < matrix->columns; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            sparse_rows_push(columns, matrix->row[k], k);
        sparse_rows_close(columns, j);
    }
    return true;
}

PhdaeStatus sparse_product_create(const Sparse *matrix, bool transposed, SparseProduct *product, PhdaeMessage *message)
{
    *product = (SparseProduct){.matrix = matrix, .transposed = transposed};
    if (sparse_count(matrix) < FEWEST_ENTRIES && matrix->columns < FEWEST_ENTRIES)
        return PHDAE_OK;
    SparseRows rows = {0};
    const bool made =
        (transposed ? list_columns(matrix, &rows) : sparse_rows_create(matrix, matrix->value, &rows)) &&
        slice_pattern_append(&product->pattern, &rows, 0, rows.row.count, transposed ? matrix->rows : matrix->columns);
    sparse_rows_free(&rows);
    if (!made || !slices_create(&product->pattern, &product->slices))
        return OUT_OF_MEMORY(message);
    slices_load(&product->slices, matrix->value);
    free(product->pattern.slot.item); /* it is never loaded again */
    product->pattern.slot = (IntList){0};
    return PHDAE_OK;
}

void sparse_product_add(const SparseProduct *product, double scale, const double *x, double *y)
{
    if (product->slices.pattern)
        slices_add(&product->slices, scale, x, y);
    else
        sparse_apply(product->matrix, scale, x, y);
}

void sparse_product_assign(const SparseProduct *product, const double *x, double *y)
{
    const Sparse *matrix = product->matrix;
    if (product->transposed && !product->slices.pattern) {
        sparse_apply_transpose(matrix, x, y);
        return;
    }
    vector_fill(product->transposed ? matrix->columns : matrix->rows, 0.0, y);
    sparse_product_add(product, 1.0, x, y);
}

void sparse_product_free(SparseProduct *product)
{
    slices_free(&product->slices);
    slice_pattern_free(&product->pattern);
}
