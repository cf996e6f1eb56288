#include "bench/report/stale.h"

#include "bench/report/text.h"
#include "cli/output.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void sweep(const char *folder, const char *subfolder, const char *earlier, const char *current)
{
    Path path;
    DIR *files = path_join(folder, subfolder, &path, NULL) == PHDAE_OK ? opendir(path.text) : NULL;
    if (!files)
        return;
    for (const struct dirent *entry = readdir(files); entry; entry = readdir(files)) {
        const char *dot = strrchr(entry->d_name, '.');
        const Text link = text_of(" [%s](%s/%s)", dot ? dot + 1 : "", subfolder, entry->d_name);
        if (strstr(earlier, link.text) && !strstr(current, link.text))
            unlinkat(dirfd(files), entry->d_name, 0);
    }
    closedir(files);
}

void stale_remove(const char *folder, const char *earlier, const char *current_path)
{
    char *current = file_text(current_path);
    if (!current)
        return;
    sweep(folder, "figures", earlier, current);
    sweep(folder, "tables", earlier, current);
    free(current);
}
