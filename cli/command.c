#include "cli/command.h"

#include "base/blas.h"
#include "base/number.h"
#include "base/status.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 24 };

/* NULL past the last one. */
static const Option *option_at(const Command *command, int index)
{
    for (int table = 0; table < COMMAND_MOST_TABLES; table++)
        for (const Option *option = command->tables[table]; option && option->name; option++)
            if (index-- == 0)
                return option;
    return NULL;
}

static void print_option(const char *name, const char *value, const char *help)
{
    const int width = printf("  %s %s", name, value ? value : "");
    printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", help);
}

static void print_help(const Command *command)
{
    printf("Usage: %s %s\n\n%s\n\nOptions:\n", command->name, command->usage, command->summary);
    const Option *option = NULL;
    for (int i = 0; (option = option_at(command, i)) != NULL; i++)
        print_option(option->name, option->value, option->help);
    print_option("--help", NULL, "print this help");
    print_option("--version", NULL, "print the version");
    if (command->epilogue)
        printf("\n%s\n", command->epilogue);
    if (command->print_more_help)
        command->print_more_help();
}

static PhdaeStatus find_option(const Command *command, const char *word, const Option **found, PhdaeMessage *message)
{
    const size_t length = strcspn(word, "=");
    for (int i = 0; (*found = option_at(command, i)) != NULL; i++)
        if (strlen((*found)->name) == length && strncmp((*found)->name, word, length) == 0)
            return PHDAE_OK;
    message_set(message, "unknown option '%.100s'; the options are", word);
    const Option *option = NULL;
    for (int i = 0; (option = option_at(command, i)) != NULL; i++)
        message_append(message, " %s,", option->name);
    message_append(message, " --help and --version");
    return PHDAE_BAD_INPUT;
}

static PhdaeStatus append(TextList *list, const char *text, PhdaeMessage *message)
{
    if (list->count == TEXT_LIST_CAPACITY)
        return FAIL(message, PHDAE_BAD_INPUT, "'%.100s' is one too many: the limit is %d", text, TEXT_LIST_CAPACITY);
    list->items[list->count++] = text;
    return PHDAE_OK;
}

static PhdaeStatus store_number(const Option *option, const char *text, PhdaeMessage *message)
{
    double value = NAN;
    const bool finite = number_parse(text, &value);
    if (option->whole) {
        if (!finite || value != floor(value) || value < (double)option->least || value > (double)option->most)
            return FAIL(message, PHDAE_BAD_INPUT, "%s must be a whole number from %ld to %ld, not '%.100s'",
                        option->name, option->least, option->most, text);
        *option->whole = (long)value;
    } else if (option->positive) {
        if (!finite || value <= 0)
            return FAIL(message, PHDAE_BAD_INPUT, "%s must be a finite number above 0, not '%.100s'", option->name,
                        text);
        *option->positive = value;
    } else {
        if (!finite)
            return FAIL(message, PHDAE_BAD_INPUT, "%s must be a finite number, not '%.100s'", option->name, text);
        *option->number = value;
    }
    return PHDAE_OK;
}

static PhdaeStatus store(const Option *option, const char *text, PhdaeMessage *message)
{
    if (option->flag) {
        if (text)
            return FAIL(message, PHDAE_BAD_INPUT, "%s takes no value, but was given '%.100s'", option->name, text);
        *option->flag = true;
        return PHDAE_OK;
    }
    if (!text || !*text)
        return FAIL(message, PHDAE_BAD_INPUT, "%s needs a value, %s: %s", option->name, option->value, option->help);
    if (option->list)
        return append(option->list, text, message);
    if (!option->text)
        return store_number(option, text, message);
    *option->text = text;
    return PHDAE_OK;
}

static bool is_long_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

/* Moves *index on if the value is the next word. */
static PhdaeStatus read_option(const Command *command, int argc, char *const *argv, int *index, PhdaeMessage *message)
{
    const Option *option = NULL;
    TRY(find_option(command, argv[*index], &option, message));
    const char *equals = strchr(argv[*index], '=');
    if (equals)
        return store(option, equals + 1, message);
    const bool follows = !option->flag && *index + 1 < argc && !is_long_option(argv[*index + 1]);
    return store(option, follows ? argv[++*index] : NULL, message);
}

PhdaeStatus command_read(const Command *command, int argc, char *const *argv, PhdaeMessage *message)
{
    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (only_operands || word[0] != '-') {
            if (!command->operands)
                return FAIL(message, PHDAE_BAD_INPUT, "unexpected argument '%.100s'; see --help", word);
            TRY(append(command->operands, word, message));
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            print_help(command);
            return PHDAE_STOPPED;
        } else if (strcmp(word, "--version") == 0) {
            printf("%s %s\n", command->name, phdae_version());
            return PHDAE_STOPPED;
        } else {
            TRY(read_option(command, argc, argv, &i, message));
        }
    }
    return PHDAE_OK;
}

/* Every program reads its command line, so every program gets this. */
__attribute__((used, section(".preinit_array"))) static void (*const before_libraries)(int, char **,
                                                                                       char **) = blas_shed_threads;

void command_parse(const Command *command, int argc, char *const *argv)
{
    PhdaeMessage message = {{0}};
    const PhdaeStatus status = command_read(command, argc, argv, &message);
    if (status != PHDAE_OK)
        exit(command_finish(command->name, status == PHDAE_STOPPED ? PHDAE_OK : status, &message));
}

int exit_status(PhdaeStatus status)
{
    if (status == PHDAE_OK)
        return EXIT_DONE;
    return status == PHDAE_BAD_INPUT || status == PHDAE_NO_MEMORY ? EXIT_BAD_USAGE : EXIT_FAULT;
}

int command_finish(const char *program, PhdaeStatus status, const PhdaeMessage *message)
{
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "%s: cannot write to standard output\n", program);
        return EXIT_BAD_USAGE;
    }
    if (status != PHDAE_OK)
        fprintf(stderr, "%s: %s\n", program, message->text);
    return exit_status(status);
}
