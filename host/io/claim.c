#include "io/claim.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static void cut_last_name(fs_path *path)
{
    char *slash = strrchr(path->text, '/');
    *(slash == NULL ? path->text : slash) = '\0';
}

static size_t existing_length(fs_path path)
{
    while (path.text[0] != '\0' && !fs_path_exists(path.text)) {
        cut_last_name(&path);
    }
    return strlen(path.text);
}

/* The last holder may have removed the folder, between its opening and its locking. */
static bool is_still_there(const fs_claim *claim)
{
    struct stat opened;
    struct stat named;
    return fstat(claim->descriptor, &opened) == 0 && stat(claim->folder.text, &named) == 0 &&
           opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

fs_status fs_claim_folder(const char *folder, fs_claim *claim, fs_error *error)
{
    fs_format(claim->folder.text, sizeof claim->folder.text, "%s", folder);
    claim->old_length = existing_length(claim->folder);
    FS_TRY(fs_make_folder(folder, error));
    claim->descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (claim->descriptor < 0) {
        return fs_fail_on_file("open the folder", folder, error);
    }
    /* Any other failure is that of a file system without locks. */
    if ((flock(claim->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
        !is_still_there(claim)) {
        close(claim->descriptor);
        return FS_REFUSE(
            error, "%s is in use by another run; wait for that, or choose another folder", folder);
    }
    claim->is_held = true;
    return FS_OK;
}

void fs_claim_release(fs_claim *claim)
{
    if (!claim->is_held) {
        return;
    }
    for (; strlen(claim->folder.text) > claim->old_length; cut_last_name(&claim->folder)) {
        rmdir(claim->folder.text);
    }
    flock(claim->descriptor, LOCK_UN); /* a forked process may still have it open */
    close(claim->descriptor);
    claim->is_held = false;
}
