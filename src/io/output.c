#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/report.h"

static spat_status system_failure(const spat_output *output, spat_error *err)
{
    spat_status code = errno == EPIPE ? SPAT_EPIPE : SPAT_EIO;
    return spat_fail(err, code, "%s: cannot write: %s", output->name, strerror(errno));
}

static int directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static bool names_descriptor(const char *path)
{
    return strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/proc/", 6) == 0 ||
           strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/stderr") == 0;
}

/* The file or descriptor that a chain of symbolic links ends in, whether or not it exists yet. */
static char *follow_links(const char *path)
{
    char *current = strdup(path), target[PATH_MAX];
    for (int hops = 0; current && !names_descriptor(current) && hops < 40; hops++) {
        ssize_t length = readlink(current, target, sizeof target);
        if (length <= 0)
            break;
        char *next;
        if (asprintf(&next, "%.*s%.*s", *target == '/' ? 0 : directory_length(current), current,
                     (int)length, target) < 0)
            next = NULL;
        free(current);
        current = next;
    }
    return current;
}

/* A file without a name leaves nothing behind, however the process ends. Not every file system has
 * such files that can be named later, which also needs /proc. */
static int open_unnamed(const char *destination)
{
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%.*s.", directory_length(destination), destination);
    return access("/proc/self/fd", F_OK) ? -1
                                         : open(directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
}

static int create_temporary(const spat_output *output)
{
    return open(output->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

static spat_status open_temporary(spat_output *output, const struct stat *existing, spat_error *err)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    char *destination = output->destination = follow_links(output->name), *temporary;
    if (!destination ||
        asprintf(&temporary, "%.*s.spatial-%ld-%ld.tmp", directory_length(destination), destination,
                 (long)getpid(), now.tv_nsec) < 0)
        return spat_no_memory(err);
    output->temporary = temporary;
    if (existing && access(destination, W_OK) != 0)
        return system_failure(output, err);
    output->descriptor = open_unnamed(destination);
    if (output->descriptor < 0 && (output->descriptor = create_temporary(output)) >= 0) {
        output->must_copy = unlink(temporary) == 0;
        output->named = !output->must_copy;
    }
    output->owned = output->descriptor >= 0;
    if (output->owned && existing)
        fchmod(output->descriptor, existing->st_mode & 0777);
    return output->owned ? SPAT_OK : system_failure(output, err);
}

spat_status spat_output_open(spat_output *output, const char *path, spat_error *err)
{
    *output = (spat_output){.name = "stdout", .descriptor = STDOUT_FILENO};
    if (!path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0)
        return SPAT_OK;
    output->name = path;
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (!exists && errno != ENOENT)
        return system_failure(output, err);
    char *end = follow_links(path);
    if (!end)
        return spat_no_memory(err);
    bool is_descriptor = names_descriptor(end);
    free(end);
    if (!exists || (S_ISREG(existing.st_mode) && !is_descriptor))
        return open_temporary(output, exists ? &existing : NULL, err);
    output->descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    output->owned = output->descriptor >= 0;
    return output->owned ? SPAT_OK : system_failure(output, err);
}

spat_status spat_output_write(spat_output *output, const char *bytes, size_t size, spat_error *err)
{
    while (size > 0) {
        ssize_t written = write(output->descriptor, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0)
            return system_failure(output, err);
        bytes += written;
        size -= (size_t)written;
    }
    return SPAT_OK;
}

/* On NFS and its like, the bytes have a name only for the moment that this takes. */
static spat_status copy_to_name(spat_output *output, spat_error *err)
{
    int source = output->descriptor;
    struct stat own;
    off_t done = 0;
    output->named = output->owned = (output->descriptor = create_temporary(output)) >= 0;
    bool ok = output->named && fstat(source, &own) == 0;
    if (ok)
        fchmod(output->descriptor, own.st_mode & 0777);
    while (ok && done < own.st_size)
        ok = sendfile(output->descriptor, source, &done, (size_t)(own.st_size - done)) > 0 ||
             errno == EINTR;
    spat_status st = ok ? SPAT_OK : system_failure(output, err);
    return close(source) == 0 || st != SPAT_OK ? st : system_failure(output, err);
}

spat_status spat_output_close(spat_output *output, spat_status status, spat_error *err)
{
    if (status == SPAT_OK && output->must_copy)
        status = copy_to_name(output, err);
    if (status == SPAT_OK && output->destination && !output->named) {
        char self[40];
        snprintf(self, sizeof self, "/proc/self/fd/%d", output->descriptor);
        output->named = linkat(AT_FDCWD, self, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) == 0;
        if (!output->named)
            status = system_failure(output, err);
    }
    if (output->owned && close(output->descriptor) != 0 && status == SPAT_OK)
        status = system_failure(output, err);
    if (status == SPAT_OK && output->named && rename(output->temporary, output->destination) != 0)
        status = system_failure(output, err);
    if (status != SPAT_OK && output->named)
        unlink(output->temporary);
    free(output->destination);
    free(output->temporary);
    return status;
}
