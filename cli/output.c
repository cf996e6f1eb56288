#include "cli/output.h"

#include "base/status.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NEW_FOLDER_MODE = 0777, PERMISSION_BITS = 07777 };

static PhdaeStatus cannot_write(const char *path, PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
}

static PhdaeStatus concatenate(const char *first, const char *middle, const char *last, Path *path,
                               PhdaeMessage *message)
{
    if (snprintf(path->text, sizeof path->text, "%s%s%s", first, middle, last) >= (int)sizeof path->text)
        return FAIL(message, PHDAE_BAD_INPUT, "the path %.100s... is too long", first);
    return PHDAE_OK;
}

PhdaeStatus path_join(const char *folder, const char *name, Path *path, PhdaeMessage *message)
{
    return concatenate(folder, "/", name, path, message);
}

/* Follows links, so that what they point to is replaced and they stay. */
static PhdaeStatus resolve(const char *text, Path *path, PhdaeMessage *message)
{
    return realpath(text, path->text) ? PHDAE_OK : concatenate(text, "", "", path, message);
}

static PhdaeStatus name_beside(const Path *path, const char *word, Path *sibling, PhdaeMessage *message)
{
    char suffix[32];
    snprintf(suffix, sizeof suffix, "-%ld", (long)getpid());
    return concatenate(path->text, word, suffix, sibling, message);
}

PhdaeStatus folder_create(const char *path, PhdaeMessage *message)
{
    Path partial;
    TRY(path_join(path, "", &partial, message));
    for (char *slash = strchr(partial.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial.text, NEW_FOLDER_MODE) != 0 && errno != EEXIST)
            return cannot_write(path, message);
        *slash = '/';
    }
    return access(partial.text, X_OK) == 0 ? PHDAE_OK : cannot_write(path, message);
}

/* Whether the path may be replaced by a folder, or by a file. */
static PhdaeStatus check_writable(const Path *path, bool folder, PhdaeMessage *message)
{
    struct stat status;
    if (stat(path->text, &status) == 0) {
        if ((bool)S_ISDIR(status.st_mode) != folder) {
            errno = folder ? ENOTDIR : EISDIR;
            return cannot_write(path->text, message);
        }
        if (access(path->text, W_OK) != 0)
            return cannot_write(path->text, message);
        if (!folder && !S_ISREG(status.st_mode))
            return PHDAE_OK;
    } else if (errno != ENOENT) {
        return cannot_write(path->text, message);
    }
    Path copy = *path;
    return access(dirname(copy.text), W_OK | X_OK) == 0 ? PHDAE_OK : cannot_write(path->text, message);
}

static PhdaeStatus open_in_memory(Output *output, PhdaeMessage *message)
{
    output->stream = open_memstream(&output->text, &output->size);
    if (!output->stream)
        return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}

/* Messages call the file `shown`. */
static PhdaeStatus write_to(const Output *output, const char *path, const char *shown, PhdaeMessage *message)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return OUT_OF_MEMORY(message);
    FILE *file = fopen(path, "wb");
    if (!file)
        return cannot_write(shown, message);
    const bool written = fwrite(output->text, 1, output->size, file) == output->size && fflush(file) == 0 &&
                         (fsync(fileno(file)) == 0 || errno == EINVAL); /* a pipe has nothing to sync */
    const PhdaeStatus status = written ? PHDAE_OK : cannot_write(shown, message);
    return fclose(file) == 0 ? status : cannot_write(shown, message);
}

/* Returns the mask to restore. */
static sigset_t defer_signals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    return before;
}

static void copy_permissions(const Path *from, const Path *to)
{
    struct stat status;
    if (stat(from->text, &status) == 0)
        chmod(to->text, status.st_mode & PERMISSION_BITS);
}

PhdaeStatus output_open(Output *output, const char *path, PhdaeMessage *message)
{
    *output = (Output){0};
    TRY(resolve(path, &output->path, message));
    TRY(check_writable(&output->path, false, message));
    return open_in_memory(output, message);
}

static PhdaeStatus replace_file(const Output *output, PhdaeMessage *message)
{
    const char *path = output->path.text;
    struct stat existing;
    if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))
        return write_to(output, path, path, message);

    Path draft;
    TRY(name_beside(&output->path, ".new", &draft, message));
    const sigset_t signals = defer_signals();
    PhdaeStatus status = write_to(output, draft.text, path, message);
    copy_permissions(&output->path, &draft);
    if (status == PHDAE_OK && rename(draft.text, path) != 0)
        status = cannot_write(path, message);
    if (status != PHDAE_OK)
        unlink(draft.text);
    sigprocmask(SIG_SETMASK, &signals, NULL);
    return status;
}

PhdaeStatus output_commit(Output *output, PhdaeMessage *message)
{
    const PhdaeStatus status = replace_file(output, message);
    output_discard(output);
    return status;
}

void output_discard(Output *output)
{
    if (output->stream)
        fclose(output->stream);
    free(output->text);
    output->stream = NULL;
    output->text = NULL;
}

PhdaeStatus output_set_open(OutputSet *set, const char *parent, const char *name, PhdaeMessage *message)
{
    set->count = 0;
    Path folder;
    TRY(folder_create(parent, message));
    TRY(path_join(parent, name, &folder, message));
    TRY(resolve(folder.text, &set->folder, message));
    return check_writable(&set->folder, true, message);
}

PhdaeStatus output_set_add(OutputSet *set, const char *name, FILE **stream, PhdaeMessage *message)
{
    if (set->count == OUTPUT_SET_CAPACITY)
        return FAIL(message, PHDAE_BAD_INPUT, "%s: a set holds %d files at most", name, OUTPUT_SET_CAPACITY);
    Output *output = &set->files[set->count++];
    *output = (Output){0};
    TRY(concatenate(name, "", "", &output->path, message));
    TRY(open_in_memory(output, message));
    *stream = output->stream;
    return PHDAE_OK;
}

static PhdaeStatus write_set(const OutputSet *set, const Path *folder, PhdaeMessage *message)
{
    for (int i = 0; i < set->count; i++) {
        Path path;
        TRY(path_join(folder->text, set->files[i].path.text, &path, message));
        TRY(write_to(&set->files[i], path.text, set->folder.text, message));
    }
    copy_permissions(&set->folder, folder);
    return PHDAE_OK;
}

/* Puts `draft` in the folder's place, and leaves what was there in `draft`. */
static PhdaeStatus exchange(const Path *draft, const Path *folder, PhdaeMessage *message)
{
#ifdef RENAME_EXCHANGE
    if (renameat2(AT_FDCWD, draft->text, AT_FDCWD, folder->text, RENAME_EXCHANGE) == 0)
        return PHDAE_OK;
#endif
    /* There is no folder yet, or the file system cannot exchange two. */
    Path aside;
    TRY(name_beside(folder, ".old", &aside, message));
    if (rename(folder->text, aside.text) != 0 && errno != ENOENT)
        return cannot_write(folder->text, message);
    const bool placed = rename(draft->text, folder->text) == 0;
    const PhdaeStatus status = placed ? PHDAE_OK : cannot_write(folder->text, message);
    rename(aside.text, placed ? draft->text : folder->text);
    return status;
}

/* Deletes the set's own files from `spent`, and moves any others back into the set's folder. */
static void clear_away(const OutputSet *set, const Path *spent)
{
    DIR *folder = opendir(spent->text);
    if (!folder)
        return;
    for (int i = 0; i < set->count; i++)
        unlinkat(dirfd(folder), set->files[i].path.text, 0);
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        Path home;
        if (path_join(set->folder.text, entry->d_name, &home, NULL) == PHDAE_OK && access(home.text, F_OK) != 0)
            renameat(dirfd(folder), entry->d_name, AT_FDCWD, home.text);
    }
    closedir(folder);
    rmdir(spent->text);
}

static PhdaeStatus replace_folder(const OutputSet *set, PhdaeMessage *message)
{
    Path draft;
    TRY(name_beside(&set->folder, ".new", &draft, message));
    if (mkdir(draft.text, NEW_FOLDER_MODE) != 0)
        return cannot_write(draft.text, message);
    PhdaeStatus status = write_set(set, &draft, message);
    if (status == PHDAE_OK)
        status = exchange(&draft, &set->folder, message);
    clear_away(set, &draft);
    return status;
}

PhdaeStatus output_set_commit(OutputSet *set, PhdaeMessage *message)
{
    const sigset_t signals = defer_signals();
    const PhdaeStatus status = replace_folder(set, message);
    sigprocmask(SIG_SETMASK, &signals, NULL);
    output_set_discard(set);
    return status;
}

void output_set_discard(OutputSet *set)
{
    while (set->count > 0)
        output_discard(&set->files[--set->count]);
}
