/* An output that appears whole or not at all. */
#ifndef SPAT_IO_OUTPUT_H
#define SPAT_IO_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/error.h"

typedef struct {
    const char *name; /* for messages */
    int descriptor;
    bool owned;
    char *destination; /* NULL when writing straight to a pipe, a device or the standard output */
    char *temporary;   /* the name that it has, or will get, before it is renamed */
    bool named, must_copy; /* the second: it has lost its name, and cannot be given one */
} spat_output;

/* path NULL or "-" is the standard output. Close it whatever the outcome. */
spat_status spat_output_open(spat_output *output, const char *path, spat_error *err);
spat_status spat_output_write(spat_output *output, const char *bytes, size_t size, spat_error *err);

/* Puts the file in place if `status` is SPAT_OK, and otherwise leaves any earlier one as it was. */
spat_status spat_output_close(spat_output *output, spat_status status, spat_error *err);

#endif
