/* A file as UTF-8 text whose lines end in LF, however it was saved. */
#ifndef SPAT_IO_TEXT_H
#define SPAT_IO_TEXT_H

#include <iconv.h>

#include "core/memory.h"
#include "spatial/context.h"

typedef struct {
    const char *name; /* for messages */
    const spat_context *ctx;
    int descriptor;
    bool owned, started, ended, after_cr, is_wide;
    size_t legacy_run; /* bytes above 127 in a row */
    bool other_script; /* a run that is not UTF-8 was too long for a Western language */
    iconv_t from_wide;
    spat_buffer raw, narrowed; /* not yet decoded */
} spat_text;

/* path NULL or "-" is the standard input. It borrows ctx. Close it whatever the outcome. */
spat_status spat_text_open(spat_text *text, const char *path, const spat_context *ctx,
                           spat_error *err);
void spat_text_close(spat_text *text);

/* Appends to out until that holds `wanted` bytes or the file has ended, in a newline. A NUL follows
 * the text, and none is in it. */
spat_status spat_text_read(spat_text *text, spat_buffer *out, size_t wanted, spat_error *err);

#endif
