#include "gnuplot.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/report.h"

/* Its standard streams are files in memory, so neither side can block the other. */
enum { NSTREAMS = 3 };

static bool fill(int file, const spat_buffer *bytes)
{
    for (size_t done = 0; done < bytes->size;) {
        ssize_t n = pwrite(file, bytes->data + done, bytes->size - done, (off_t)done);
        if (n <= 0)
            return false;
        done += (size_t)n;
    }
    return true;
}

static bool drain(int file, spat_buffer *bytes)
{
    enum { CHUNK = 1 << 16 };
    for (;;) {
        char *room = spat_buffer_reserve(bytes, CHUNK, 1);
        ssize_t n = room ? pread(file, room, CHUNK, (off_t)bytes->size) : -1;
        if (n < 0)
            return false;
        if (n == 0) {
            *room = '\0';
            return true;
        }
        bytes->size += (size_t)n;
    }
}

/* Returns 0 or an errno. */
static int run_to_end(const int streams[NSTREAMS], int *status)
{
    /* Given a file, and not a bare stream, gnuplot stops at the first error. */
    char program[] = "gnuplot", no_startup_files[] = "-d", script[] = "/dev/stdin";
    char *const argv[] = {program, no_startup_files, script, NULL};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    for (int i = 0; !failure && i < NSTREAMS; i++)
        failure = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    signal(SIGCHLD, SIG_DFL); /* were it ignored, the status would be lost */
    pid_t child;
    if (!failure)
        failure = posix_spawnp(&child, program, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    while (!failure && waitpid(child, status, 0) < 0)
        failure = errno == EINTR ? 0 : errno;
    return failure;
}

/* An error comes after the command that caused it. */
static const char *last_line(spat_buffer *said)
{
    while (said->size && (unsigned char)said->data[said->size - 1] <= ' ')
        said->data[--said->size] = '\0';
    const char *newline = strrchr(said->data, '\n'), *line = newline ? newline + 1 : said->data;
    return line + strspn(line, " \t");
}

/* A masked map has missing cells, and the C locale has no degree sign, which is not used. */
static bool is_harmless(const char *warning)
{
    return strstr(warning, "matrix contains missing") || strstr(warning, "convert degree sign");
}

static spat_status judge(int status, const char *said, const spat_buffer *picture,
                         const spat_context *ctx, spat_error *err)
{
    if (WIFSIGNALED(status))
        return spat_fail(err, SPAT_EIO, "gnuplot was stopped: %s", strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) != 0 || picture->size == 0)
        return spat_fail(err, SPAT_EIO, "gnuplot failed: %s", *said ? said : "it gave no reason");
    if (*said && !is_harmless(said))
        spat_note(ctx, SPAT_WARNING, "gnuplot: %s", said);
    return SPAT_OK;
}

spat_status plot_run_gnuplot(const spat_buffer *script, const spat_context *ctx,
                             spat_buffer *picture, spat_error *err)
{
    int streams[NSTREAMS], failure = 0, status = 0;
    spat_buffer said = {0};
    spat_status st;
    for (int i = 0; i < NSTREAMS; i++)
        if ((streams[i] = memfd_create("gnuplot", MFD_CLOEXEC)) < 0)
            failure = errno;
    if (!failure)
        failure = fill(streams[STDIN_FILENO], script) ? run_to_end(streams, &status) : errno;
    if (failure == ENOENT)
        st = spat_fail(err, SPAT_EIO,
                       "gnuplot is not on the PATH; install gnuplot 5.4 or later (gnuplot-nox on "
                       "Debian and Ubuntu), or leave out -o to draw as text");
    else if (failure)
        st = spat_fail(err, SPAT_EIO, "cannot run gnuplot: %s", strerror(failure));
    else if (!drain(streams[STDOUT_FILENO], picture) || !drain(streams[STDERR_FILENO], &said))
        st = spat_no_memory(err);
    else
        st = judge(status, last_line(&said), picture, ctx, err);
    for (int i = 0; i < NSTREAMS; i++)
        if (streams[i] >= 0)
            close(streams[i]);
    free(said.data);
    return st;
}

static bool replace_all(spat_buffer *text, const char *from, const char *to)
{
    spat_buffer changed = {0};
    const char *rest = text->data;
    bool ok = true;
    for (const char *found; ok && (found = strstr(rest, from)); rest = found + strlen(from))
        ok = spat_buffer_append(&changed, rest, (size_t)(found - rest)) &&
             spat_buffer_append(&changed, to, strlen(to));
    ok = ok && spat_buffer_append(&changed, rest, strlen(rest) + 1);
    changed.size -= ok;
    free(text->data);
    *text = changed;
    return ok;
}

/* XML forbids ]]> in text, and a viewer would blur the cells of a map. */
bool plot_mend_svg(spat_buffer *picture)
{
    return (strstr(picture->data, "<![CDATA[") || replace_all(picture, "]]>", "]]&gt;")) &&
           replace_all(picture, "<image ",
                       "<image image-rendering='optimizeSpeed' style='image-rendering:pixelated' ");
}
