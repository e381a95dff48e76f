/* How much memory a job may still take. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/report.h"

enum { TEXT = 1024 };

/* Copies what follows `key` on the first line of the file that holds it. */
static bool text_after(const char *path, const char *key, char rest[TEXT])
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    char line[TEXT];
    const char *found = NULL;
    while (!found && fgets(line, sizeof line, file))
        found = strstr(line, key);
    fclose(file);
    if (found) {
        found += strlen(key);
        snprintf(rest, TEXT, "%.*s", (int)strcspn(found, "\n"), found);
    }
    return found != NULL;
}

static double number_after(const char *path, const char *key, double otherwise)
{
    char text[TEXT], *end = text;
    double number = text_after(path, key, text) ? (double)strtoull(text, &end, 10) : 0;
    return end == text ? otherwise : number;
}

/* Slurm sets the limit on a group above the process's own, so look all the way up. */
static double cgroup_limit(const char *controller, const char *root, const char *file)
{
    char group[TEXT], path[2 * TEXT];
    if (!text_after("/proc/self/cgroup", controller, group))
        return INFINITY;
    double limit = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        snprintf(path, sizeof path, "%s%s/%s", root, group, file);
        limit = fmin(limit, number_after(path, "", INFINITY));
    }
    return limit;
}

static double available_bytes(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double bytes = 1024 * number_after("/proc/meminfo", "MemAvailable:", installed / 1024);

    double group = fmin(cgroup_limit("0::", "/sys/fs/cgroup", "memory.max"),
                        cgroup_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    bytes = fmin(bytes, group - 1024 * number_after("/proc/self/status", "VmRSS:", 0));

    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur -
                                1024 * number_after("/proc/self/status", "VmSize:", 0));
    return fmax(bytes, 0);
}

spat_status spat_memory_check(double bytes, const char *what, const char *advice, spat_error *err)
{
    if (bytes < 32e6) /* not worth the reading of five files */
        return SPAT_OK;
    double available = available_bytes();
    if (bytes <= available)
        return SPAT_OK;
    return spat_fail(err, SPAT_ENOMEM, "%s needs %.2f GB of memory, and %.2f GB is free; %s", what,
                     bytes / 1e9, available / 1e9, advice);
}
