/* Failures, warnings and progress, on their way to the caller. */
#ifndef SPAT_CORE_REPORT_H
#define SPAT_CORE_REPORT_H

#include <stddef.h>

#include "spatial/context.h"
#include "spatial/error.h"

#define SPAT_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

void spat_error_set(spat_error *err, spat_status code, const char *format, ...) SPAT_PRINTF(3);

/* Puts "PREFIX: " before the message. */
void spat_error_prefix(spat_error *err, const char *format, ...) SPAT_PRINTF(2);

/* Puts " (for NAME)" after it, to say which of several variables is meant. */
void spat_error_suffix(spat_error *err, const char *name);

/* Macros, so that compilers and analysers see which status comes back. */
#define spat_fail(err, code, ...) (spat_error_set(err, code, __VA_ARGS__), (spat_status)(code))
#define spat_no_memory(err) spat_fail(err, SPAT_ENOMEM, "out of memory")

void spat_note(const spat_context *ctx, spat_level level, const char *format, ...) SPAT_PRINTF(3);
void spat_progress(const spat_context *ctx, double done, double total);

/* Adds to the string in a buffer of `size` bytes, cutting it short if need be. */
void spat_append(char *text, size_t size, const char *format, ...) SPAT_PRINTF(3);

static inline const char *spat_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
