#include "distance/names.h"

#include <string.h>
#include <strings.h>

#include "core/report.h"

spat_status spat_choose_tests(const char *list, const char *const *known, size_t n, bool *chosen,
                              spat_error *err)
{
    for (size_t length;; list += length + 1) {
        size_t i = 0;
        length = strcspn(list, ",");
        while (i < n && (strncasecmp(list, known[i], length) != 0 || known[i][length]))
            i++;
        if (i == n) {
            char all[500] = "";
            for (i = 0; i < n; i++)
                spat_append(all, sizeof all, "%s%s", i ? ", " : "", known[i]);
            return spat_fail(err, SPAT_EOPTION, "--tests has '%.*s'; the choices here are %s",
                             (int)length, list, all);
        }
        chosen[i] = true;
        if (!list[length])
            return SPAT_OK;
    }
}

spat_side spat_tail_toward(spat_nn_alternative alternative, bool high_is_clustered)
{
    if (alternative == SPAT_NN_EITHER)
        return SPAT_SIDE_BOTH;
    return (alternative == SPAT_NN_CLUSTERED) == high_is_clustered ? SPAT_SIDE_ABOVE
                                                                   : SPAT_SIDE_BELOW;
}
