/* All that calls Qhull. */
#include "core/report.h"
#include "geom/delaunay.h"

#ifdef SPAT_HAVE_QHULL

#include <libqhull_r/qhull_ra.h>

#define BYTES_PER_SITE 800.0

spat_status spat_delaunay_available(spat_error *err)
{
    (void)err;
    return SPAT_OK;
}

/* Numbers the facets of the lower hull from 1, and the others 0. */
static size_t number_facets(qhT *qh, size_t nsites)
{
    unsigned count = 0;
    for (facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        bool is_lower = !facet->upperdelaunay;
        for (int i = 0; i < 3; i++)
            is_lower &=
                (size_t)qh_pointid(qh, SETelemt_(facet->vertices, i, vertexT)->point) < nsites;
        facet->visitid = is_lower ? ++count : 0;
    }
    return count;
}

static void copy_facets(qhT *qh, spat_triangle *triangles)
{
    for (facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next)
        for (int i = 0; facet->visitid && i < 3; i++) {
            spat_triangle *t = &triangles[facet->visitid - 1];
            int to = facet->toporient ? i : 2 - i;
            unsigned across = SETelemt_(facet->neighbors, i, facetT)->visitid;
            t->corner[to] = (size_t)qh_pointid(qh, SETelemt_(facet->vertices, i, vertexT)->point);
            t->across[to] = across ? across - 1 : SPAT_NO_TRIANGLE;
        }
}

/* Qhull adds the squares of the coordinates, so they must be about their middle. */
static void centre_sites(const spat_delaunay *mesh, double *coords)
{
    spat_xy mean = {0, 0};
    for (size_t i = 0; i < mesh->n; i++) {
        mean.x += mesh->site[i].x / (double)mesh->n;
        mean.y += mesh->site[i].y / (double)mesh->n;
    }
    for (size_t i = 0; i < mesh->n; i++) {
        coords[2 * i] = mesh->site[i].x - mean.x;
        coords[2 * i + 1] = mesh->site[i].y - mean.y;
    }
}

static spat_status run_qhull(qhT *qh, spat_delaunay *mesh, double *coords, FILE *messages,
                             spat_pool *pool, spat_error *err)
{
    /* Delaunay; triangles only; scale the squares; bear cocircular sites, and wide facets. */
    char options[] = "qhull d Qt Qbb Qz Q12";
    qh_zero(qh, messages);
    int code = qh_new_qhull(qh, 2, (int)mesh->n, coords, False, options, NULL, messages);
    if (code == qh_ERRnone) {
        mesh->ntriangles = number_facets(qh, mesh->n);
        if ((mesh->triangles = SPAT_RAW(pool, mesh->ntriangles, spat_triangle)))
            copy_facets(qh, mesh->triangles);
    }
    int blocks_left, bytes_left;
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &blocks_left, &bytes_left);
    if (code == qh_ERRmem || pool->failed)
        return spat_no_memory(err);
    return code == qh_ERRnone ? SPAT_OK : spat_fail(err, SPAT_ESINGULAR, "Qhull failed");
}

spat_status spat_qhull_triangles(spat_delaunay *mesh, spat_pool *pool, spat_error *err)
{
    if (mesh->n > INT_MAX / 32)
        return spat_fail(err, SPAT_EINVAL, "Qhull cannot take %zu sites; thin them", mesh->n);
    spat_status st = spat_memory_check(BYTES_PER_SITE * (double)mesh->n, "the triangulation",
                                       "thin the data, or take a part at a time", err);
    if (st != SPAT_OK)
        return st;
    spat_pool own = {0};
    qhT *qh = SPAT_RAW(&own, 1, qhT);
    double *coords = SPAT_RAW(&own, 2 * mesh->n, double);
    char unread[256];
    FILE *messages = fmemopen(unread, sizeof unread, "w");
    if (own.failed || !messages) {
        st = spat_no_memory(err);
    } else {
        centre_sites(mesh, coords);
        st = run_qhull(qh, mesh, coords, messages, pool, err);
    }
    if (messages)
        fclose(messages);
    spat_pool_release(&own);
    return st;
}

#else

spat_status spat_delaunay_available(spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL,
                     "Delaunay triangles need Qhull, and this program was built without it; "
                     "install it (scripts/setup does), and run make again");
}

spat_status spat_qhull_triangles(spat_delaunay *mesh, spat_pool *pool, spat_error *err)
{
    (void)mesh;
    (void)pool;
    return spat_delaunay_available(err);
}

#endif
