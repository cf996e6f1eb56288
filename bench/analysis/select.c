#include "bench/analysis/select.h"

#include "bench/analysis/text.h"
#include "bench/harness/roster.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Selection select_all(const CsvTable *table)
{
    return (Selection){.table = table};
}

static Selection narrow(Selection selection, Condition condition)
{
    if (selection.count == SELECTION_MOST_CONDITIONS)
        abort(); /* the code decides the count, never the data */
    selection.conditions[selection.count++] = condition;
    return selection;
}

Selection where(Selection selection, const char *column, const char *text)
{
    return text ? narrow(selection, (Condition){.column = column, .text = text}) : selection;
}

Selection where_family(Selection selection, const char *column, const char *family)
{
    return narrow(selection, (Condition){.column = column, .family = family});
}

Selection where_method_family(Selection selection, const char *family)
{
    return narrow(selection, (Condition){.column = "method", .family = family, .built_in = true});
}

Selection where_number(Selection selection, const char *column, double number)
{
    return narrow(selection, (Condition){.column = column, .number = number});
}

Selection where_like(Selection selection, int row, const char *const *columns)
{
    for (; *columns; columns++)
        selection = where(selection, *columns, csv_cell(selection.table, row, *columns));
    return selection;
}

Selection where_ok(Selection selection)
{
    return where(selection, "status", "ok");
}

static bool is_of_family(const char *name, const Condition *condition)
{
    if (!text_starts(name, condition->family))
        return false;
    const char next = name[strlen(condition->family)];
    return next == '\0' || (next == '-' && (!condition->built_in || method_place(name) > 0));
}

static bool meets(const CsvTable *table, int row, const Condition *condition)
{
    if (condition->text)
        return csv_is(table, row, condition->column, condition->text);
    if (condition->family)
        return is_of_family(csv_cell(table, row, condition->column), condition);
    return fabs(csv_value(table, row, condition->column) - condition->number) <= 1e-9 * fabs(condition->number);
}

int select_next(const Selection *selection, int row)
{
    while (++row < selection->table->rows) {
        int met = 0;
        while (met < selection->count && meets(selection->table, row, &selection->conditions[met]))
            met++;
        if (met == selection->count)
            return row;
    }
    return NO_ROW;
}

int select_next_distinct(const Selection *selection, int row, const char *const *columns)
{
    do
        row = select_next(selection, row);
    while (row != NO_ROW && select_first(where_like(*selection, row, columns)) != row);
    return row;
}

int select_first(Selection selection)
{
    return select_next(&selection, NO_ROW);
}

int select_least(Selection selection, const char *column)
{
    int best = NO_ROW;
    double least = INFINITY;
    FOR_ROWS (row, selection) {
        const double value = csv_value(selection.table, row, column);
        if (value < least) {
            least = value;
            best = row;
        }
    }
    return best;
}

double select_value(Selection selection, const char *column)
{
    return csv_value(selection.table, select_first(selection), column);
}
