#include "core/optimise.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "core/linalg.h"

enum { MAX_STEPS = 400, N = SPAT_MAX_UNKNOWNS };

/* The Gauss-Newton equations in the unknowns that are not pressed against a bound. */
typedef struct {
    size_t n, unknown[N];
    double curvature[N][N], gradient[N];
} normal_equations;

double *spat_jacobian(const spat_least_squares *problem, double *x)
{
    size_t m = problem->nresiduals;
    double *behind = problem->work + m, *jacobian = problem->work + 2 * m;
    for (size_t j = 0; j < problem->nunknowns; j++) {
        double at = x[j], step = 1e-5 * (fabs(at) + 0.01), *column = jacobian + j * m;
        double high = fmin(at + step, problem->upper[j]), low = fmax(at - step, problem->lower[j]);
        x[j] = high;
        problem->residuals(problem->user, x, column);
        x[j] = low;
        problem->residuals(problem->user, x, behind);
        x[j] = at;
        for (size_t i = 0; i < m; i++)
            column[i] = (column[i] - behind[i]) / (high - low);
    }
    return jacobian;
}

static void linearise(const spat_least_squares *problem, double *x, normal_equations *eq)
{
    size_t m = problem->nresiduals;
    const double *jacobian = spat_jacobian(problem, x), *r = problem->work;
    eq->n = 0;
    for (size_t j = 0; j < problem->nunknowns; j++) {
        const double *column = jacobian + j * m;
        double gradient = spat_dot(m, column, r);
        bool can_move = (gradient > 0 && x[j] > problem->lower[j]) ||
                        (gradient < 0 && x[j] < problem->upper[j]);
        if (!can_move)
            continue;
        size_t row = eq->n++;
        eq->unknown[row] = j;
        eq->gradient[row] = gradient;
        for (size_t col = 0; col <= row; col++)
            eq->curvature[row][col] = spat_dot(m, column, jacobian + eq->unknown[col] * m);
    }
}

/* The systems are so small that a call to LAPACK would cost more than the solution. */
static bool damped_step(const normal_equations *eq, double damping, double *step)
{
    double l[N][N];
    for (size_t i = 0; i < eq->n; i++) {
        for (size_t j = 0; j < i; j++)
            l[i][j] = (eq->curvature[i][j] - spat_dot(j, l[i], l[j])) / l[j][j];
        double pivot = eq->curvature[i][i] * (1 + damping) - spat_dot(i, l[i], l[i]);
        if (!(pivot > 0))
            return false;
        l[i][i] = sqrt(pivot);
        step[i] = (-eq->gradient[i] - spat_dot(i, l[i], step)) / l[i][i];
    }
    for (size_t i = eq->n; i-- > 0;) {
        step[i] /= l[i][i];
        for (size_t j = 0; j < i; j++)
            step[j] -= l[i][j] * step[i];
    }
    return true;
}

static double sum_of_squares(const spat_least_squares *problem, const double *x)
{
    problem->residuals(problem->user, x, problem->work);
    double sum = spat_dot(problem->nresiduals, problem->work, problem->work);
    return isnan(sum) ? INFINITY : sum;
}

/* Raises the damping until a step lowers the sum, and returns the new sum, or the old one. */
static double descend(const spat_least_squares *problem, const normal_equations *eq, double sum,
                      double *damping, double *x)
{
    while (*damping < 1e10) {
        double step[N], trial[N];
        if (damped_step(eq, *damping, step)) {
            memcpy(trial, x, problem->nunknowns * sizeof *x);
            for (size_t i = 0; i < eq->n; i++) {
                size_t j = eq->unknown[i];
                trial[j] = fmin(fmax(x[j] + step[i], problem->lower[j]), problem->upper[j]);
            }
            double lowered = sum_of_squares(problem, trial);
            if (lowered < sum) {
                memcpy(x, trial, problem->nunknowns * sizeof *x);
                *damping = fmax(*damping / 5, 1e-14);
                return lowered;
            }
        }
        *damping *= 8;
    }
    return sum;
}

double spat_minimise(const spat_least_squares *problem, double tolerance, double *x)
{
    double sum = sum_of_squares(problem, x), damping = 1e-4;
    int small_gains = 0; /* one alone may only mean that the damping was high */
    for (int i = 0; i < MAX_STEPS && isfinite(sum) && small_gains < 2; i++) {
        normal_equations eq;
        linearise(problem, x, &eq);
        double lowered = eq.n ? descend(problem, &eq, sum, &damping, x) : sum;
        if (lowered == sum)
            break;
        small_gains = sum - lowered <= tolerance * sum ? small_gains + 1 : 0;
        sum = lowered;
    }
    return sum;
}

enum { SECANTS = 4 };

/* The last short steps, and the changes of the gradient over them. */
typedef struct {
    size_t n;
    double step[SECANTS][N], change[SECANTS][N];
} secants;

static void remember(secants *s, size_t n, const double *from, const double *to,
                     const spat_slope *before, const spat_slope *after)
{
    size_t slot = s->n++ % SECANTS;
    for (size_t j = 0; j < n; j++) {
        s->step[slot][j] = to[j] - from[j];
        s->change[slot][j] = after->gradient[j] - before->gradient[j];
        s->n = fabs(to[j] - from[j]) > 0.5 ? 0 : s->n;
    }
}

/* Where a model is wrong, the information is not the true curvature, and scoring alone crawls.
 * BFGS's updates make up the difference. */
static void correct(const secants *s, size_t n, double curvature[N][N])
{
    for (size_t k = s->n > SECANTS ? s->n - SECANTS : 0; k < s->n; k++) {
        const double *step = s->step[k % SECANTS], *change = s->change[k % SECANTS];
        double expected[N];
        for (size_t i = 0; i < n; i++)
            expected[i] = spat_dot(n, curvature[i], step);
        double before = spat_dot(n, step, expected), after = spat_dot(n, step, change);
        for (size_t i = 0; before > 0 && after > 0.01 * before && i < n; i++)
            for (size_t j = 0; j < n; j++)
                curvature[i][j] +=
                    change[i] * change[j] / after - expected[i] * expected[j] / before;
    }
}

/* An unknown that the step would take over a bound is sent to that bound, and the others are solved
 * for again. Returns the fall that the step promises. */
static double bounded_step(const spat_smooth *problem, const spat_slope *slope, const double *x,
                           double damping, double *step)
{
    size_t n = problem->nunknowns;
    bool held[N];
    for (size_t j = 0; j < n; j++) {
        double gradient = slope->gradient[j];
        step[j] = 0;
        held[j] = !(slope->curvature[j][j] > 0) || (gradient > 0 && x[j] <= problem->lower[j]) ||
                  (gradient < 0 && x[j] >= problem->upper[j]);
    }
    for (bool crossed = true; crossed;) {
        normal_equations eq = {0};
        double solved[N] = {0}, nearest = 1;
        for (size_t j = 0; j < n; j++)
            step[j] = held[j] ? step[j] : 0;
        for (size_t j = 0; j < n; j++) {
            if (held[j])
                continue;
            eq.unknown[eq.n] = j;
            eq.gradient[eq.n] = slope->gradient[j] + spat_dot(n, slope->curvature[j], step);
            for (size_t col = 0; col <= eq.n; col++)
                eq.curvature[eq.n][col] = slope->curvature[j][eq.unknown[col]];
            eq.n++;
        }
        while (!damped_step(&eq, damping, solved))
            if ((damping *= 100) > 1e10)
                return 0;
        size_t first = 0;
        for (size_t i = 0; i < eq.n; i++) {
            size_t j = eq.unknown[i];
            double room =
                ((step[j] = solved[i]) < 0 ? problem->lower[j] : problem->upper[j]) - x[j];
            if (fabs(room) < nearest * fabs(step[j]) && fabs(room) < 1) {
                nearest = room / step[j];
                first = j;
            }
        }
        if ((crossed = nearest < 1)) {
            held[first] = true;
            step[first] =
                (step[first] < 0 ? problem->lower[first] : problem->upper[first]) - x[first];
        }
    }
    return -spat_dot(n, slope->gradient, step) / 2;
}

static void take_step(const spat_smooth *problem, const double *x, const double *step, double share,
                      double *trial)
{
    double longest = 0;
    for (size_t j = 0; j < problem->nunknowns; j++)
        longest = fmax(longest, fabs(step[j]));
    share *= fmin(1.5 / longest, 1);
    for (size_t j = 0; j < problem->nunknowns; j++)
        trial[j] = fmin(fmax(x[j] + share * step[j], problem->lower[j]), problem->upper[j]);
}

double spat_minimise_smooth(const spat_smooth *problem, double tolerance, double *x)
{
    const double least_damping = 1e-10;
    size_t n = problem->nunknowns;
    spat_slope slope, next;
    secants past = {0};
    double value = problem->function(problem->user, x, &slope), damping = least_damping;
    for (int i = 0, small_gains = 0;
         i < MAX_STEPS && isfinite(value) && damping < 1e5 && small_gains < 3; i++) {
        double step[N] = {0}, trial[N] = {0}, lowered = INFINITY;
        next = slope;
        correct(&past, n, next.curvature);
        if (fabs(bounded_step(problem, &next, x, damping, step)) < tolerance)
            break;
        for (int tries = 0; tries < 3 && !(lowered < value); tries++) {
            take_step(problem, x, step, pow(0.25, tries), trial);
            lowered = problem->function(problem->user, trial, &next);
        }
        if (!(lowered < value)) {
            damping = past.n ? damping : fmax(100 * damping, 1e-4);
            past.n = 0;
            continue;
        }
        remember(&past, n, x, trial, &slope, &next);
        small_gains = value - lowered < tolerance ? small_gains + 1 : 0;
        damping = fmax(damping / 30, least_damping);
        memcpy(x, trial, n * sizeof *x);
        slope = next;
        value = lowered;
    }
    return value;
}
