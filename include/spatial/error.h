/* How the library reports a failure. It never prints or exits. */
#ifndef SPATIAL_ERROR_H
#define SPATIAL_ERROR_H

typedef enum {
    SPAT_OK,
    SPAT_EINVAL,    /* the data cannot be used */
    SPAT_EOPTION,   /* an option or expression is wrong, whatever the data */
    SPAT_ENOMEM,    /* the job does not fit in memory */
    SPAT_ESINGULAR, /* a linear system has no trustworthy solution */
    SPAT_EIO,       /* a file could not be read or written */
    SPAT_EPIPE      /* the reader of the output has gone */
} spat_status;

/* Filled by a call that fails. Every spat_error argument may be NULL. */
typedef struct {
    spat_status code;
    char msg[768]; /* what is wrong; what to do */
} spat_error;

#endif
