#include "core/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void spat_error_set(spat_error *err, spat_status code, const char *format, ...)
{
    if (!err)
        return;
    va_list args;
    va_start(args, format);
    err->code = code;
    vsnprintf(err->msg, sizeof err->msg, format, args);
    va_end(args);
}

void spat_error_prefix(spat_error *err, const char *format, ...)
{
    if (!err)
        return;
    spat_error before = *err;
    va_list args;
    va_start(args, format);
    vsnprintf(err->msg, sizeof err->msg, format, args);
    va_end(args);
    spat_append(err->msg, sizeof err->msg, ": %s", before.msg);
}

void spat_error_suffix(spat_error *err, const char *name)
{
    if (err)
        spat_append(err->msg, sizeof err->msg, " (for %s)", name);
}

void spat_note(const spat_context *ctx, spat_level level, const char *format, ...)
{
    if (!ctx || !ctx->note)
        return;
    spat_error note;
    va_list args;
    va_start(args, format);
    vsnprintf(note.msg, sizeof note.msg, format, args);
    va_end(args);
    ctx->note(ctx->user, level, note.msg);
}

void spat_progress(const spat_context *ctx, double done, double total)
{
    if (ctx && ctx->progress && total > 0)
        ctx->progress(ctx->user, done / total);
}

void spat_append(char *text, size_t size, const char *format, ...)
{
    size_t used = strlen(text);
    va_list args;
    va_start(args, format);
    vsnprintf(text + used, size - used, format, args);
    va_end(args);
}
