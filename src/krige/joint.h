/* Kriging of all the targets together, under Vecchia's approximation. */
#ifndef SPAT_KRIGE_JOINT_H
#define SPAT_KRIGE_JOINT_H

#include "krige/kriger.h"
#include "krige/trend.h"

typedef struct spat_joint {
    spat_basis basis;
    spat_ordering ordering; /* of the data alone */
    spat_trend trend;
    size_t m;
    const spat_frame *frame;
} spat_joint;

/* Estimates the trend. The kriger's pool owns k->joint. */
spat_status spat_joint_prepare(spat_kriger *kriger, size_t m, spat_error *err);

spat_status spat_krige_jointly(spat_krige_job *job, spat_error *err);
spat_status spat_leave_out_jointly(spat_krige_job *job, spat_error *err);

#endif
