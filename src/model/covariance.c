#include "model/covariance.h"

#include <math.h>

#include "core/report.h"
#include "geom/metric.h"

_Static_assert(SPAT_MAX_PARTS >= SPAT_MAX_STRUCTURES, "each structure needs a part");

/* The polynomial through the part's values at Chebyshev's nodes of one piece. */
static void fit_piece(const spat_covariance_part *part, double centre, double width,
                      const double *nodes, double *terms)
{
    enum { N = SPAT_TABLE_TERMS };
    for (int i = 0; i < N; i++)
        terms[i] = part->level - part->semivariance(sqrt(centre + width * nodes[i]), part->shape);
    for (int order = 1; order < N; order++) /* Newton's divided differences */
        for (int i = N - 1; i >= order; i--)
            terms[i] = (terms[i] - terms[i - 1]) / (nodes[i] - nodes[i - order]);
    for (int order = N - 2; order >= 0; order--) /* multiplied out into powers */
        for (int i = order; i < N - 1; i++)
            terms[i] -= nodes[order] * terms[i + 1];
}

static void fill_table(const spat_covariance_part *part, double *table)
{
    double nodes[SPAT_TABLE_TERMS];
    for (int i = 0; i < SPAT_TABLE_TERMS; i++)
        nodes[i] = cos(M_PI * (i + 0.5) / SPAT_TABLE_TERMS) / 2;
    const int per_octave = 1 << SPAT_TABLE_BITS;
    for (int piece = 0; piece < SPAT_TABLE_PIECES; piece++) {
        double width = ldexp(1, SPAT_TABLE_LOW + piece / per_octave - SPAT_TABLE_BITS);
        fit_piece(part, width * (per_octave + piece % per_octave + 0.5), width, nodes,
                  table + (size_t)piece * SPAT_TABLE_TERMS);
    }
}

/* Enough for a covariance and all its derivatives. */
enum { KEPT_TABLES = 4 * SPAT_MAX_PARTS };

typedef struct spat_kept_table {
    double (*semivariance)(double h, double shape);
    double shape, level;
    size_t used; /* when */
    double *terms;
} kept_table;

static bool holds(const kept_table *kept, const spat_covariance_part *part)
{
    return kept->semivariance == part->semivariance && kept->level == part->level &&
           (kept->shape == part->shape || (isnan(kept->shape) && isnan(part->shape)));
}

void spat_part_tabulate(spat_covariance_part *part, spat_domain *domain)
{
    if (part->form != SPAT_FORM_TABLE ||
        (!domain->tables && !(domain->tables = SPAT_NEW(&domain->pool, KEPT_TABLES, kept_table))))
        return;
    kept_table *own = domain->tables;
    for (kept_table *kept = own; kept < domain->tables + KEPT_TABLES && !holds(own, part); kept++)
        own = kept->used < own->used || holds(kept, part) ? kept : own;
    if (!own->terms && !(own->terms = SPAT_RAW(
                             &domain->pool, (size_t)SPAT_TABLE_PIECES * SPAT_TABLE_TERMS, double)))
        return;
    if (!holds(own, part))
        fill_table(part, own->terms);
    *own = (kept_table){part->semivariance, part->shape, part->level, ++domain->clock, own->terms};
    part->table = own->terms;
    part->dies_out = part->semivariance(ldexp(1, SPAT_TABLE_HIGH / 2), part->shape) == part->level;
}

/* An unbounded structure has no range, so its unit of distance is the data's extent. */
spat_covariance_part spat_part_from(const spat_structure *s, spat_domain *domain)
{
    const spat_family *family = s->family;
    bool bounded = family->kind == SPAT_KIND_BOUNDED;
    double unit = bounded ? s->param[SPAT_RANGE] : domain->extent, shape = s->param[SPAT_SHAPE];
    spat_covariance_part part = {.form = spat_family_form(family, shape),
                                 .sill = s->param[SPAT_PSILL] *
                                         (bounded ? 1 : spat_family_growth(family, unit, shape)),
                                 .level = bounded,
                                 .semivariance = family->semivariance,
                                 .shape = shape,
                                 .is_factor = s->is_factor,
                                 .isotropic = spat_structure_is_isotropic(s),
                                 .city_block = family->city_block,
                                 .scale2 = 1 / (unit * unit)};
    spat_structure_map(s, part.map);
    for (int axis = 0; axis < 3; axis++)
        for (int d = 0; d < 3; d++)
            part.map[axis][d] /= unit;
    spat_part_tabulate(&part, domain);
    return part;
}

spat_domain spat_domain_of(const spat_points *pts)
{
    double diagonal = spat_diagonal(pts);
    return (spat_domain){.dim = spat_site_dim(pts),
                         .sphere_radius = pts->sphere_radius,
                         .extent = diagonal > 0 ? diagonal : 1};
}

bool spat_covariance_in(spat_covariance *cov, const spat_model *model, spat_domain *domain)
{
    *cov = (spat_covariance){.dim = domain->dim,
                             .sphere_radius = domain->sphere_radius,
                             .bounded = true,
                             .order = spat_model_order(model)};
    double term_sill = 0;
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        double psill = s->param[SPAT_PSILL];
        spat_kind kind = s->family->kind;
        if (kind == SPAT_KIND_NUGGET)
            cov->nugget += psill;
        else if (kind == SPAT_KIND_ERROR)
            cov->error += psill;
        else if (spat_structure_has_part(s))
            cov->parts[cov->nparts++] = spat_part_from(s, domain);
        cov->bounded &= kind != SPAT_KIND_UNBOUNDED || psill == 0;
        if (!s->is_factor)
            cov->sill += term_sill;
        term_sill = kind != SPAT_KIND_BOUNDED ? 0 : s->is_factor ? term_sill * psill : psill;
    }
    cov->sill += term_sill;
    return !domain->pool.failed;
}

spat_status spat_covariance_init(spat_covariance *cov, const spat_model *model,
                                 const spat_points *pts, spat_pool *pool, spat_error *err)
{
    spat_status st = spat_model_check(model, pts->dim, pts->sphere_radius, err);
    spat_domain domain = spat_domain_of(pts);
    domain.pool = *pool;
    if (st == SPAT_OK && !spat_covariance_in(cov, model, &domain))
        st = spat_no_memory(err);
    *pool = domain.pool;
    return st;
}

double spat_covariance_scale(const spat_covariance *cov)
{
    double scale = cov->sill + cov->nugget + cov->error;
    for (const spat_covariance_part *part = cov->parts; part < cov->parts + cov->nparts; part++)
        scale += part->level == 0 ? fabs(part->sill) : 0;
    return scale;
}

void spat_covariance_raise(spat_covariance *cov, int power)
{
    double total = cov->sill + cov->nugget;
    for (spat_covariance_part *part = cov->parts; part < cov->parts + cov->nparts; part++)
        part->sill /= part->is_factor ? 1 : total;
    cov->power = power;
    cov->sill = pow(cov->sill / total, power);
    cov->nugget = 1 - cov->sill;
}
