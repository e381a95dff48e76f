# The workloads of ppfit, in the form of those in workloads.R.

# A pattern of simpp in the unit square, saved for us and returned for spatstat.
simulated_pattern <- function(model, ...) {
  measure(c("simpp", "-m", model, "--window", "0:1,0:1", "--seed", 1, ...))
  saved <- save_table(last_output()[c("x", "y")], "data.csv")
  spatstat.geom::ppp(saved$x, saved$y, check = FALSE)
}

# Both sides contrast the isotropic K at spatstat's default distances, which are also ours.
thomas_fit_job <- function(size) {
  suppressMessages(library(spatstat))
  sigma <- 0.003 / sqrt(size)
  pattern <- simulated_pattern(sprintf("thomas(kappa=%g,mu=10,sigma=%g)", 1e4 * size, sigma))
  list(
    command = c("ppfit", "-m", "thomas", "--window", "0:1,0:1"), columns = "estimate",
    peer = "spatstat",
    compute = function() {
      k <- Kest(pattern, correction = "isotropic", nlarge = Inf)
      fit <- thomas.estK(k, c(kappa = 1e4 * size, scale = sigma), lambda = pattern$n)
      data.frame(estimate = unname(fit$modelpar[c("kappa", "mu", "sigma")]))
    },
    # spatstat's simplex stops about a thousandth from the minimum.
    apart = function(ours, theirs) max(abs(ours$estimate / theirs$estimate - 1)) / 0.005
  )
}

# Our time includes the standard errors, and ppm's does not.
strauss_fit_job <- function(size) {
  suppressMessages(library(spatstat))
  r <- signif(0.0016 / sqrt(size), 3)
  pattern <- simulated_pattern(
    sprintf("strauss(gamma=0.3,r=%g)", r), "-n", sprintf("%.0f", 1e5 * size),
    "--iterations", sprintf("%.0f", 2e6 * size)
  )
  estimates <- function(fit) data.frame(estimate = c(exp(unname(coef(fit))), r))
  list(
    command = c("ppfit", "-m", sprintf("strauss(r=%g)", r), "--window", "0:1,0:1"),
    columns = "estimate", peer = "spatstat",
    compute = function() estimates(ppm(pattern, interaction = Strauss(r))),
    # ppm's default quadrature is so coarse here that gamma is a third too high. It is timed, and
    # the answer is compared with that of its logistic method, which has noise but not that bias.
    settle = function() {
      set.seed(1)
      estimates(ppm(pattern, interaction = Strauss(r), method = "logi"))
    },
    apart = function(ours, theirs) max(abs(ours$estimate / theirs$estimate - 1)) / 0.01
  )
}
