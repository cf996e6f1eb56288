#include "models/connect/wiring.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/check/matrix_checks.h"
#include "models/matrix_builder.h"
#include "models/model.h"

#include <limits.h>
#include <math.h>

enum { MOST_LISTED = 8 };

static PhdaeStatus check_parts(const PhdaeConnection *connection, int *ports, PhdaeMessage *message)
{
    if (connection->part_count == 0 || !connection->parts)
        return FAIL(message, PHDAE_BAD_INPUT, "a connection needs at least one part");
    if (connection->ports < 0 || connection->ties < 0)
        return FAIL(message, PHDAE_BAD_INPUT, "a connection needs 0 or more ports and ties, not %d and %d",
                    connection->ports, connection->ties);
    double size = (double)connection->ports + connection->ties;
    for (size_t k = 0; k < connection->part_count; k++) {
        const PhdaeModel *part = connection->parts[k];
        if (!part)
            return FAIL(message, PHDAE_BAD_INPUT, "parts[%zu] is NULL", k);
        if (part->energy < ENERGY_PORTS)
            return FAIL(message, PHDAE_BAD_INPUT,
                        "parts[%zu] has no outputs; a part must give its energy, its outputs and its dissipation", k);
        size += (double)part->n + part->ports;
        if (size > INT_MAX / 16.0)
            return FAIL(message, PHDAE_BAD_INPUT, "the connection has too many states and ports, from parts[%zu] on",
                        k);
        *ports += part->ports;
    }
    return memory_require(400.0 * size, "the connected model", message);
}

static void name_port(const PhdaeConnection *connection, int port, PhdaeMessage *message)
{
    size_t k = 0;
    for (; port >= connection->parts[k]->ports; k++)
        port -= connection->parts[k]->ports;
    message_append(message, "port %d of parts[%zu]", port, k);
}

static PhdaeStatus import_matrix(const PhdaeConnection *connection, const char *name, int rows, int columns,
                                 PhdaeMatrix given, Sparse *matrix, PhdaeMessage *message)
{
    const PhdaeStatus status = matrix_import(name, rows, columns, given, matrix, message);
    if (status == PHDAE_OK)
        sparse_drop_zeros(matrix);
    if (status != PHDAE_BAD_INPUT)
        return status;
    message_append(message, ". It has a row for each port of the parts:");
    for (size_t k = 0; k < connection->part_count && k < MOST_LISTED; k++)
        message_append(message, "%s parts[%zu] has %d", k > 0 ? "," : "", k, connection->parts[k]->ports);
    message_append(message, "%s", connection->part_count > MOST_LISTED ? ", ..." : "");
    return status;
}

PhdaeStatus wiring_resistance(const Sparse *K, Sparse *resistance, PhdaeMessage *message)
{
    Sparse transposed;
    TRY(sparse_transpose(K, &transposed, message));
    const PhdaeStatus status = sparse_add(-0.5, K, -0.5, &transposed, resistance, message);
    sparse_free(&transposed);
    return status;
}

/* The skew part cancels only to the digits that K has, so it counts among the terms. */
static PhdaeStatus locate_source(const Sparse *K, PhdaeEntry *where, PhdaeMessage *message)
{
    Sparse resistance;
    Sparse terms = {0};
    TRY(wiring_resistance(K, &resistance, message));
    PhdaeStatus status = matrix_copy(&resistance, &terms, message);
    for (int j = 0; status == PHDAE_OK && j < terms.columns; j++)
        for (int k = terms.start[j]; k < terms.start[j + 1]; k++)
            terms.value[k] = fabs(matrix_entry(K, terms.row[k], j)) / 2 + fabs(matrix_entry(K, j, terms.row[k])) / 2;
    if (status == PHDAE_OK)
        status = locate_indefinite((CheckedMatrix){"K", &resistance, &terms}, where, message);
    sparse_free(&resistance);
    sparse_free(&terms);
    return status;
}

static PhdaeStatus check_passive(const PhdaeConnection *connection, const Sparse *K, PhdaeMessage *message)
{
    PhdaeEntry at = {0};
    const PhdaeStatus status = locate_source(K, &at, message);
    if (status != PHDAE_BAD_MODEL)
        return status;
    const int i = at.column, j = at.row;
    message_set(message, "K makes energy at ");
    name_port(connection, i, message);
    if (i != j) {
        message_append(message, " and ");
        name_port(connection, j, message);
        message_append(message, ", where K[%d, %d] = %.9g and K[%d, %d] = %.9g", i, j, matrix_entry(K, i, j), j, i,
                       matrix_entry(K, j, i));
    } else {
        message_append(message, ", where K[%d, %d] = %.9g", i, i, matrix_entry(K, i, i));
    }
    message_append(message, "; its symmetric part must be negative semidefinite, so a joint without loss has K = -K'");
    return status;
}

PhdaeStatus wiring_import(const PhdaeConnection *connection, Wiring *wiring, PhdaeMessage *message)
{
    int ports = 0;
    TRY(check_parts(connection, &ports, message));
    TRY(import_matrix(connection, "K", ports, ports, connection->K, &wiring->K, message));
    TRY(import_matrix(connection, "G", ports, connection->ports, connection->G, &wiring->G, message));
    TRY(import_matrix(connection, "C", ports, connection->ties, connection->C, &wiring->C, message));
    for (int j = 0; j < connection->ties; j++)
        if (wiring->C.start[j] == wiring->C.start[j + 1])
            return FAIL(message, PHDAE_BAD_INPUT, "column %d of C (counting from 0) is zero, so it ties nothing", j);
    return sparse_count(&wiring->K) > 0 ? check_passive(connection, &wiring->K, message) : PHDAE_OK;
}

void wiring_free(Wiring *wiring)
{
    sparse_free(&wiring->K);
    sparse_free(&wiring->G);
    sparse_free(&wiring->C);
}
