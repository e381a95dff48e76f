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
