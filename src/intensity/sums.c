#include "intensity/sums.h"

#include "core/threads.h"

/* A lattice pays from this many points, and may have this many nodes for each. */
enum { LEAST_FOR_LATTICE = 256, NODES_PER_POINT = 16 };
/* So many leaves are summed more quickly than they are told apart. */
enum { SHORT_RUN = 3 };
enum { MAX_DEPTH = 64 };

#define LEFT_OUT_ERROR 1e-9
#define LONGEST_REACH 20.0 /* of the Gaussian profile */

static spat_run run_of(const spat_kdtree *tree, spat_node node)
{
    return (spat_run){node.first * tree->leaf_size, node.end * tree->leaf_size};
}

static size_t count_in(const spat_kdtree *tree, spat_node node)
{
    spat_run run = run_of(tree, node);
    return spat_min(run.end, tree->n) - run.first;
}

/* Moves the origin of three moments along one axis back by `lag`. */
static void shift(double zeroth, double *first, double *second, double lag)
{
    *second += lag * (2 * *first + lag * zeroth);
    *first += lag * zeroth;
}

/* A node's moments about any site. */
static inline spat_node_moments moments_about(const spat_kernel_sums *s, spat_node node,
                                              const double site[2])
{
    spat_node_moments m = s->moments[node.index];
    const double *corner = s->tree->boxes[node.index].low;
#pragma GCC unroll 3
    for (int j = 0; j < 3; j++)
        shift(m.of[0][j], &m.of[1][j], &m.of[2][j], corner[0] - site[0]);
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++)
        shift(m.of[i][0], &m.of[i][1], &m.of[i][2], corner[1] - site[1]);
    return m;
}

static void find_moments(spat_kernel_sums *s, spat_node node)
{
    const spat_kdtree *tree = s->tree;
    const double *corner = tree->boxes[node.index].low;
    double(*of)[3] = s->moments[node.index].of;
    if (spat_node_is_leaf(node)) {
        for (size_t at = run_of(tree, node).first, end = at + count_in(tree, node); at < end;
             at++) {
            double x = tree->coord[0][at] - corner[0], y = tree->coord[1][at] - corner[1];
            const double across[] = {1, x, x * x}, up[] = {1, y, y * y};
            for (int k = 0; k < 9; k++)
                of[k / 3][k % 3] += s->weight[at] * across[k / 3] * up[k % 3];
        }
        return;
    }
    const spat_node children[] = {spat_node_left(node), spat_node_right(node)};
    for (int c = 0; c < 2; c++) {
        find_moments(s, children[c]);
        spat_node_moments part = moments_about(s, children[c], corner);
        for (int k = 0; k < 9; k++)
            of[k / 3][k % 3] += part.of[k / 3][k % 3];
    }
}

typedef struct {
    spat_kernel_sums *sums;
    double bandwidth;
    spat_pool *pool;
    spat_node *nodes; /* that have a lattice */
    size_t n;
} spreading;

static void choose_lattices(spreading *job, spat_node node)
{
    const spat_kdtree *tree = job->sums->tree;
    const spat_box *box = &tree->boxes[node.index];
    size_t count = count_in(tree, node);
    if (count < LEAST_FOR_LATTICE)
        return;
    if (spat_lattice_size(box, job->bandwidth) <= (double)(NODES_PER_POINT * count)) {
        job->sums->lattices[node.index] = spat_lattice_new(box, job->bandwidth, job->pool);
        job->nodes[job->n++] = node;
    } else if (!spat_node_is_leaf(node)) {
        choose_lattices(job, spat_node_left(node));
        choose_lattices(job, spat_node_right(node));
    }
}

static void spread_node(void *user, size_t task, size_t worker)
{
    (void)worker;
    const spreading *job = user;
    const spat_kernel_sums *s = job->sums;
    spat_node node = job->nodes[task];
    size_t first = run_of(s->tree, node).first;
    for (size_t at = first, end = first + count_in(s->tree, node); at < end; at++)
        s->kernels->spread(s->lattices[node.index],
                           (double[]){s->tree->coord[0][at], s->tree->coord[1][at]},
                           SPAT_LATTICE_UNIT * s->weight[at]);
}

bool spat_sums_prepare(spat_kernel_sums *s, double bandwidth, const spat_context *ctx,
                       spat_pool *pool)
{
    const spat_kdtree *tree = s->tree;
    for (size_t at = 0; at < tree->n; at++)
        s->total += s->weight[at];
    if (s->shape->profile != SPAT_PROFILE_GAUSSIAN) {
        if ((s->moments = SPAT_NEW(pool, 2 * tree->nleaves, spat_node_moments)))
            find_moments(s, spat_kdtree_root(tree));
    } else if (bandwidth > 0) {
        s->lattices = SPAT_NEW(pool, 2 * tree->nleaves, spat_gauss_lattice *);
        spreading job = {s, bandwidth, pool, SPAT_RAW(pool, tree->nleaves, spat_node), 0};
        if (!pool->failed)
            choose_lattices(&job, spat_kdtree_root(tree));
        if (!pool->failed)
            spat_parallel(ctx, job.n, spread_node, &job);
    }
    return !pool->failed;
}

typedef struct {
    const spat_kernel_sums *sums;
    spat_smoothing smoothing;
    size_t skip;
    double reach2;  /* in bandwidths */
    bool is_direct; /* it takes no lattice */
    double sum;
    bool took_lattice;
} walk;

/* From the squares of a lag's parts. */
static double extent2(const spat_kernel_shape *shape, const double parts[2])
{
    return !shape->is_square ? parts[0] + parts[1] : parts[0] > parts[1] ? parts[0] : parts[1];
}

/* The least and the greatest squared distance to a box, in the kernel's own way of measuring. */
static void measure_box(const walk *w, const spat_box *box, double *least2, double *greatest2)
{
    double near[2], far[2];
#pragma GCC unroll 2
    for (int d = 0; d < 2; d++) {
        double ahead = (box->low[d] - w->smoothing.site[d]) * w->smoothing.per_bandwidth,
               behind = (w->smoothing.site[d] - box->high[d]) * w->smoothing.per_bandwidth;
        double gap = ahead > behind ? ahead : behind, span = ahead > behind ? behind : ahead;
        gap = (gap + fabs(gap)) / 2; /* or 0, with no branch to mispredict */
        near[d] = gap * gap;
        far[d] = span * span;
    }
    *least2 = extent2(w->sums->shape, near);
    *greatest2 = extent2(w->sums->shape, far);
}

static double covered_sum(const walk *w, spat_node node)
{
    spat_node_moments m = moments_about(w->sums, node, w->smoothing.site);
    double per_h2 = w->smoothing.per_bandwidth * w->smoothing.per_bandwidth;
    double both = w->sums->shape->is_square ? m.of[2][2] * per_h2 : 0;
    double sum = m.of[0][0] - (m.of[2][0] + m.of[0][2] - both) * per_h2;
    return sum > 0 ? sum : 0;
}

/* Adds a node to the sum, or gives false if it must be split. */
static bool take_whole(walk *w, spat_node node)
{
    const spat_kernel_sums *s = w->sums;
    double least2, greatest2;
    measure_box(w, &s->tree->boxes[node.index], &least2, &greatest2);
    if (least2 >= w->reach2)
        return true;
    spat_run run = run_of(s->tree, node);
    bool holds_own = w->skip - run.first < run.end - run.first, is_covered = greatest2 < w->reach2;
    if (!w->is_direct && s->lattices[node.index]) {
        w->sum += s->kernels->gather(s->lattices[node.index], w->smoothing.site) -
                  (holds_own ? s->weight[w->skip] : 0);
        w->took_lattice = true;
    } else if (s->moments && is_covered && !holds_own) {
        w->sum += covered_sum(w, node);
    } else if (node.end - node.first <= SHORT_RUN || (is_covered && !s->moments && w->is_direct)) {
        w->sum += s->kernels->profile_sum(&w->smoothing, run, w->skip);
    } else {
        return false;
    }
    return true;
}

/* A recursion would pass the nodes through memory, which costs as much as the sums. */
static void descend(walk *w)
{
    spat_node waiting[MAX_DEPTH], node = spat_kdtree_root(w->sums->tree);
    for (size_t depth = 0;; node = waiting[--depth]) {
        for (; !take_whole(w, node); node = spat_node_left(node))
            waiting[depth++] = spat_node_right(node);
        if (depth == 0)
            return;
    }
}

double spat_sums_at(const spat_kernel_sums *s, double bandwidth, const double site[2], size_t skip)
{
    const spat_kdtree *tree = s->tree;
    walk w = {.sums = s,
              .smoothing = {s->shape->profile,
                            {tree->coord[0], tree->coord[1]},
                            s->weight,
                            {site[0], site[1]},
                            1 / bandwidth},
              .skip = skip,
              .reach2 = s->shape->reach * s->shape->reach,
              .is_direct = !s->lattices};
    descend(&w);
    if (skip == SPAT_NO_POSITION || s->moments)
        return w.sum;
    double doubt = s->total * (w.took_lattice ? SPAT_LATTICE_ERROR : exp(-w.reach2 / 2));
    if (doubt <= LEFT_OUT_ERROR * w.sum)
        return w.sum;
    /* The point is lonely, so go as far as any other could matter, and term by term. */
    double negligible = LEFT_OUT_ERROR * fmax(w.sum - doubt, 0) / s->total;
    w.reach2 = fmin(-2 * log(negligible), LONGEST_REACH * LONGEST_REACH);
    w.is_direct = true;
    w.sum = 0;
    descend(&w);
    return w.sum;
}
