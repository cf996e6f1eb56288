#include "bench/harness/roster.h"

#include "base/status.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool list_has(const char *list, const char *name)
{
    for (const char *item = list; item; item = strchr(item, ',')) {
        item += *item == ',';
        if (strcspn(item, ",") == strlen(name) && strncasecmp(item, name, strlen(name)) == 0)
            return true;
    }
    return !list;
}

int method_place(const char *name)
{
    for (int m = 0; method_at(m); m++)
        if (strcasecmp(method_at(m)->name, name) == 0)
            return m + 1;
    return 0;
}

const Entrant *roster_find(const Roster *roster, const char *name)
{
    FOR_ENTRANTS (entrant, roster)
        if (strcasecmp(entrant->method->name, name) == 0)
            return entrant;
    return NULL;
}

static PhdaeStatus add_plugin(Roster *roster, const char *path, PhdaeMessage *message)
{
    const MethodInfo *method = method_named(path);
    if (!method)
        return job_check(&(Job){.options = {.method = path}}, message);
    const Entrant *namesake = roster_find(roster, method->name);
    if (namesake && namesake->method == method)
        return PHDAE_OK;
    if (namesake || list_has("guide,kernel,midpoint", method->name)) /* the report has its own of these names */
        return FAIL(message, PHDAE_BAD_INPUT, "%s: the name %s is taken; give the method another", path, method->name);
    int users = 0;
    FOR_ENTRANTS (entrant, roster)
        users += entrant->users;
    if (users == ROSTER_MOST_USERS)
        return FAIL(message, PHDAE_BAD_INPUT, "at most %d methods can be plugins", ROSTER_MOST_USERS);
    Entrant *entrant = &roster->entrants[roster->count++];
    *entrant = (Entrant){.method = method, .named = true, .users = true, .fixed = *method};
    entrant->fixed.adaptive = 0;
    return PHDAE_OK;
}

static PhdaeStatus add_item(Roster *roster, const char *item, PhdaeMessage *message)
{
    if (method_is_path(item))
        return add_plugin(roster, item, message);
    if (method_place(item) > 0)
        return PHDAE_OK;
    message_set(message, "'%.200s' is unknown; choose among ", item);
    for (int m = 0; method_at(m); m++)
        message_append(message, "%s,", method_at(m)->name);
    message_append(message, " or give the path of a .so file");
    return PHDAE_BAD_INPUT;
}

static PhdaeStatus add_list(Roster *roster, const char *option, const char *list, PhdaeMessage *message)
{
    for (const char *rest = list; rest; rest = strchr(rest, ',') ? strchr(rest, ',') + 1 : NULL) {
        char item[PATH_MAX];
        snprintf(item, sizeof item, "%.*s", (int)strcspn(rest, ","), rest);
        const PhdaeStatus status = add_item(roster, item, message);
        if (status != PHDAE_OK) {
            message_prepend(message, "%s: ", option);
            return status;
        }
    }
    return PHDAE_OK;
}

PhdaeStatus roster_create(const char *only, const char *with, Roster *roster, PhdaeMessage *message)
{
    roster->count = 0;
    for (int m = 0; method_at(m) && m < ROSTER_CAPACITY - ROSTER_MOST_USERS; m++) {
        const char *name = method_at(m)->name;
        const bool named = (only && list_has(only, name)) || (with && list_has(with, name));
        if (named || !only)
            roster->entrants[roster->count++] = (Entrant){.method = method_at(m), .named = named};
    }
    TRY(add_list(roster, "--methods", only, message));
    return add_list(roster, "--with", with, message);
}

void entrant_select(const Entrant *entrant, PhdaeOptions *options)
{
    options->method = entrant->users ? NULL : entrant->method->name;
    if (entrant->users)
        options->user_method = options->dt > 0 ? &entrant->fixed : entrant->method;
}

Lineup roster_lineup(const Roster *roster, const char *const *own, int count)
{
    Lineup lineup = {.own = count, .count = count};
    memcpy((void *)lineup.names, (const void *)own, (size_t)count * sizeof *own);
    FOR_ENTRANTS (entrant, roster) {
        bool guest = entrant->named && (entrant->users || !entrant->method->adaptive);
        for (int i = 0; i < count; i++)
            guest = guest && strcmp(own[i], entrant->method->name) != 0;
        if (guest)
            lineup.names[lineup.count++] = entrant->method->name;
    }
    return lineup;
}
