# Textbook kriging, to check the tool against: Cressie (1993), equations 3.4.14 to 3.4.20.
# Reads x,y,z[,w] with a header, and prints pred and var at (tx, ty) for nug(0.2)+exp(1,15).
# Variables: terms (1, 3 or 6 polynomial terms), tw (the covariate w at the target), and
# dx, dy (a block's sides, by 2 x 2 Gauss-Legendre nodes; the nugget averages out over it).
function cov(u, v) { return exp(-sqrt(u * u + v * v) / 15) }
function term(k, u, v, c) {
    u -= tx; v -= ty
    return k > terms ? c : k == 1 ? 1 : k == 2 ? u : k == 3 ? v : k == 4 ? u * u : k == 5 ? v * v : u * v
}
BEGIN { FS = "," }
NR > 1 { x[++n] = $1; y[n] = $2; z[n] = $3; w[n] = $4 }
END {
    size = n + terms + (tw != ""); rhs = size + 1
    for (q = 0; q < 4; q++) {
        qx[q] = tx + (q % 2 - 0.5) * dx / sqrt(3); qy[q] = ty + (int(q / 2) - 0.5) * dy / sqrt(3)
    }
    for (i = 1; i <= size; i++) {
        for (j = 1; j <= n; j++)
            a[i, j] = a[j, i] = i <= n ? cov(x[i] - x[j], y[i] - y[j]) + 0.2 * (i == j) : term(i - n, x[j], y[j], w[j])
        for (q = 0; q < 4; q++)
            b[i] += (i <= n ? cov(x[i] - qx[q], y[i] - qy[q]) : term(i - n, qx[q], qy[q], tw)) / 4
        a[i, rhs] = b[i]
    }
    # The covariances come first and are positive definite, so no pivot is zero.
    for (k = 1; k <= size; k++)
        for (i = 1; i <= size; i++)
            if (i != k)
                for (j = rhs; j >= k; j--) a[i, j] -= a[i, k] / a[k, k] * a[k, j]
    var = dx ? 0 : 0.2
    for (q = 0; q < 4; q++) var += cov(qx[q] - qx[0], qy[q] - qy[0]) / 4
    for (i = 1; i <= size; i++) { weight = a[i, rhs] / a[i, i]; pred += weight * z[i]; var -= weight * b[i] }
    printf "%.12g %.12g\n", pred, var
}
