# ppfit beside spatstat and the published fits, and its behaviour over many simulated patterns.
# The arguments choose among the parts at the end; with none, all run.
source(file.path(Sys.getenv("BENCH"), "common.R"))
suppressMessages(library(spatstat))

run_to <- function(name, ...) {
  status <- system2(c(...)[1], shQuote(c(c(...)[-1], "-q", "-o", scratch(name))))
  if (status != 0) stop("failed: ", paste(c(...), collapse = " "))
  scratch(name)
}

run <- function(...) read.csv(run_to("out.csv", ...))

simulate_to <- function(name, model, nsim, ...) {
  run_to(name, "simpp", "-m", model, "--nsim", nsim, "--seed", 1, ...)
}

fit_to <- function(pattern, ...) {
  save_table(coords(pattern), "data.csv")
  frame <- Frame(pattern)
  window <- do.call(sprintf, c("%g:%g,%g:%g", as.list(c(frame$xrange, frame$yrange))))
  fit <- run("ppfit", "--window", window, ..., scratch("data.csv"))
  structure(setNames(fit$estimate, fit$term), se = fit$se)
}

compare <- function(what, ours, theirs, tolerance) {
  apart <- max(abs(ours / theirs - 1))
  require_that(apart < tolerance, what)
  listed <- function(x) paste(signif(x, 5), collapse = ", ")
  print_row(what, listed(ours), listed(theirs), sprintf("%.0e", apart))
}

contrasts <- function() {
  tight <- list(reltol = 1e-14)
  # redwood is rounded to 0.01, and an rmax off that lattice avoids tied distances.
  r <- seq(0, 0.2499, length.out = 513)
  k <- Kest(redwood, r = r, correction = "isotropic")
  contrast <- function(method, start, q = 1 / 4, ...) {
    method(k, start, lambda = 62, q = q, rmax = max(r), control = tight, ...)$modelpar
  }
  ours <- function(model, ...) fit_to(redwood, "-m", model, "--rmax", max(r), ...)
  start <- c(kappa = 20, scale = 0.05)
  compare(
    "redwood, thomas.estK's defaults", fit_to(redwood, "-m", "thomas"),
    thomas.estK(redwood, start)$modelpar[c("kappa", "mu", "sigma")], 0.005
  )
  compare("redwood, thomas", ours("thomas"), contrast(thomas.estK, start)[c(1, 3, 2)], 1e-5)
  compare(
    "the same, power 1/2 from 0.03", ours("thomas", "--power", 0.5, "--rmin", 0.03),
    contrast(thomas.estK, start, 1 / 2, rmin = 0.03)[c(1, 3, 2)], 1e-5
  )
  compare("redwood, matclust", ours("matclust"), contrast(matclust.estK, start)[c(1, 3, 2)], 1e-5)
  compare(
    "redwood, lgcp", ours("lgcp"), contrast(lgcp.estK, c(var = 1, scale = 0.1))[c(3, 1, 2)], 0.005
  )
}

# ppm integrates on nd by nd dummy points, and comes to our answer as they grow.
pseudolikelihoods <- function() {
  theirs <- function(pattern, interaction, nd = 768, ...) {
    exp(coef(ppm(pattern, interaction = interaction, nd = nd, ...)))
  }
  pines <- function(model, ...) fit_to(swedishpines, "-m", model, ...)
  for (nd in c(32, 128, 768)) {
    compare(
      sprintf("swedishpines, strauss(r=7), nd = %d", nd), pines("strauss(r=7)")[1:2],
      theirs(swedishpines, Strauss(7), nd), 10 / nd
    )
  }
  compare(
    "the same with no correction", pines("strauss(r=7)", "--correction", "none")[1:2],
    theirs(swedishpines, Strauss(7), correction = "none"), 0.01
  )
  compare(
    "swedishpines, strauss(r=9.5,hc=2)", pines("strauss(r=9.5,hc=2)")[1:2],
    theirs(swedishpines, StraussHard(9.5, 2)), 0.02
  )
  compare(
    "swedishpines, pairpiece(r1=4.5,r2=9.5)", pines("pairpiece(r1=4.5,r2=9.5)")[c(1, 3, 5)],
    theirs(swedishpines, PairPiece(c(4.5, 9.5))), 0.02
  )
  compare(
    "cells, hardcore(r=0.08)", fit_to(cells, "-m", "hardcore(r=0.08)")[1],
    theirs(cells, Hardcore(0.08)), 0.02
  )
}

intensities <- function() {
  model <- ppm(unmark(longleaf), ~ polynom(x, y, 2), nd = 512)
  ours <- fit_to(longleaf, "--trend", 2)
  compare("longleaf, quadratic trend", ours, coef(model), 0.005)
  compare("its standard errors", attr(ours, "se"), sqrt(diag(vcov(model))), 0.001)
  for (name in c("elev", "grad")) save_table(as.data.frame(bei.extra[[name]]), name)
  grids <- rbind("--covariate-grid", paste0(c("elev=", "grad="), scratch(c("elev", "grad"))))
  model <- ppm(bei, ~ elev + grad, covariates = bei.extra, nd = c(800, 400))
  compare("bei, elevation and slope", fit_to(bei, grids), coef(model), 0.005)
}

peers <- function() {
  print_header("", "ours", "spatstat", "difference")
  contrasts()
  pseudolikelihoods()
  intensities()
}

published <- function() {
  print_header("", "ours", "printed", "difference")
  pines <- fit_to(longleaf, "-m", "thomas", "--rmax", 50, "--steps", 50, "--divisor", "square")
  compare(
    "Cressie, longleaf: rho, sigma^2", c(pines[["kappa"]], pines[["sigma"]]^2), c(0.00252, 15.3),
    0.05
  )
  ripley <- function(name, side = 1) {
    table <- spatial::ppinit(name)
    ppp(table$x, table$y, c(0, side), c(0, side))
  }
  towns <- ripley("towns.dat", 40)
  for (method in c("pl", "ml")) {
    fit <- fit_to(
      towns, "-m", "strauss(r=3.5)", "--correction", "torus", "--method", method, "--seed", 1
    )
    compare(paste("Ripley, towns: c by", method), fit[["gamma"]], 0.5, 0.2)
  }
  core <- fit_to(ripley("hccells.dat"), "-m", "hardcore")[["r"]]
  compare("Ripley, simulated cells: hard core", core, 0.1, 0.01)
}

# For each free term: the truth, the estimates' median and spread, the se's root mean square,
# and coverage.
study <- function(model, truth, nsim, options, simulation = NULL, allowed = c(0.75, 1.3)) {
  patterns <- simulate_to("patterns.csv", model, nsim, unit, simulation)
  fits <- run("ppfit", unit, options, "--seed", 2, patterns)
  for (term in names(truth)) {
    own <- fits[fits$term == term, ]
    spread <- sd(own$estimate)
    se <- sqrt(mean(own$se^2, na.rm = TRUE))
    covered <- mean(own$lo <= truth[[term]] & truth[[term]] <= own$hi, na.rm = TRUE)
    what <- paste(options[-1], collapse = " ")
    require_that(abs(median(own$estimate) - truth[[term]]) < 2 * spread, paste(what, term))
    require_that(is.na(se) || findInterval(se / spread, allowed) == 1, paste(what, term, "se"))
    print_row(
      model, what, nsim, term, truth[[term]], figure(median(own$estimate)), figure(spread),
      if (is.na(se)) c("", "") else c(figure(se), figure(covered, 2))
    )
  }
}

study_header <- function() {
  print_header("simulated", "fitted", "patterns", "term", "true", "median", "sd", "se", "covered")
}

strauss <- "strauss(beta=800,gamma=0.3,r=0.025)"
strauss_truth <- c(beta = 800, gamma = 0.3)

errors <- function() {
  study_header()
  study(
    "loglinear(5,x=2,y=-1,xx=-1)", c(intercept = 5, x = 2, y = -1, xx = -1), 500,
    c("-m", "loglinear(x=?,y=?,xx=?)")
  )
  fixed <- c("-m", "strauss(r=0.025)")
  study(strauss, strauss_truth, 500, fixed)
  study(strauss, strauss_truth, 500, c(fixed, "--correction", "torus"), "--torus")
  study("strauss(200,0.5,0.05)", c(beta = 200, gamma = 0.5), 500, c("-m", "strauss(r=0.05)"))
  study("hardcore(1000,0.025)", c(beta = 1000, r = 0.025), 500, c("-m", "hardcore"))
  study(
    "strauss(400,1.5,0.04,0.025)", c(beta = 400, gamma = 1.5, hc = 0.025), 200,
    c("-m", "strauss(r=0.04,hc=?)")
  )
  study(
    "pairpiece(900,0.015,0.2,0.03,0.6)", c(beta = 900, gamma1 = 0.2, gamma2 = 0.6), 300,
    c("-m", "pairpiece(r1=0.015,r2=0.03)")
  )
}

chains <- function() {
  study_header()
  by_chains <- c("-m", "strauss(r=0.025)", "--method", "ml", "--samples", 400)
  study(strauss, strauss_truth, 100, by_chains)
  study(strauss, c(strauss_truth, r = 0.025), 50, c("-m", "strauss", "--steps", 64))
}

bootstraps <- function() {
  study_header()
  boot <- function(model, truth, name, ...) {
    options <- c("-m", name, "--nsim", 39, "--steps", 128, ...)
    study(model, truth, 60, options, allowed = c(0.6, 1.6))
  }
  near <- c("--rmax", 0.1)
  boot("thomas(100,5,0.015)", c(kappa = 100, mu = 5, sigma = 0.015), "thomas", near)
  boot("matclust(100,5,0.03)", c(kappa = 100, mu = 5, radius = 0.03), "matclust", near)
  boot("matern1(600,0.015)", c(lambda = 600, r = 0.015), "matern1")
  boot("matern2(800,0.02)", c(lambda = 800, r = 0.02), "matern2")
}

coxes <- function() {
  study_header()
  study(
    "lgcp(6,1,0.08)", c(mu = 6, var = 1, scale = 0.08), 30,
    c("-m", "lgcp", "--nsim", 19, "--steps", 128),
    allowed = c(0.6, 1.6)
  )
}

sizes <- function() {
  print_header("test", "null model", "patterns", "rejected at 5%")
  size <- function(name, model, nsim, options, simulation = NULL, must_hold = TRUE) {
    patterns <- simulate_to("patterns.csv", model, nsim, unit, simulation)
    tests <- run("ppfit", unit, "--test", options, "--seed", 2, patterns)
    share <- mean(tests$p <= 0.05)
    require_that(!must_hold || abs(share - 0.05) < 0.005 + 3 * sqrt(0.0475 / nsim), name)
    print_row(name, paste(c(model, simulation), collapse = " "), nsim, figure(share))
  }
  core <- c("-m", "hardcore")
  size("hardcore, with its warning", "poisson", 20000, core, c("-n", 8), must_hold = FALSE)
  size("hardcore --nsim 19", "poisson", 5000, c(core, "--nsim", 19), c("-n", 8))
  size("hardcore", "poisson", 20000, core, c("-n", 30))
  size("hardcore", "poisson", 5000, core, c("-n", 200))
  size("hardcore --order 4", "poisson", 20000, c(core, "--order", 4), c("-n", 100))
  size("hardcore --order 25", "poisson", 5000, c(core, "--order", 25), c("-n", 600))
  size(
    "hardcore --order 25, with its warning", "poisson", 10000, c(core, "--order", 25), c("-n", 150),
    must_hold = FALSE
  )
  size("ks-x and ks-y", "loglinear(4,x=2,y=-1)", 500, c("--trend", 1, "--nsim", 19))
}

run_parts(mget(c("peers", "published", "errors", "chains", "bootstraps", "coxes", "sizes")))
