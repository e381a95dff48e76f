# vfit's coregionalisations, block variograms, generalised covariances and Box-Cox likelihoods,
# beside gstat, fields, nlme and plain computations.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(jura, package = "gstat")
data(meuse, package = "sp")

run <- function(...) {
  measure(c(...))
  last_output()
}

# The criterion of --method nh2 for these sills, which have a row for each pair.
nh2 <- function(classes, sills, ranges) {
  own <- sapply(split(classes, classes$pair), function(v) weighted.mean(v$gamma, v$np))
  ends <- strsplit(classes$pair, ":")
  unit <- sapply(ends, function(e) if (length(e) == 1) own[e]^2 else prod(own[e]) / 2)
  scaled <- pmin(outer(classes$dist, ranges, "/"), 1)
  model <- rowSums(sills[classes$pair, ] * cbind(1, 1.5 * scaled - 0.5 * scaled^3))
  sum(classes$np / classes$dist^2 * (classes$gamma - model)^2 / unit)
}

compare_lmc <- function(name, table, ranges) {
  table <- save_table(table, "data.csv")
  variables <- setdiff(names(table), c("x", "y"))
  start <- vgm(1, "Nug", 0)
  for (range in ranges) start <- vgm(1, "Sph", range, add.to = start)
  g <- NULL
  for (v in variables) g <- gstat(g, v, reformulate("1", v), table, locations = ~ x + y)
  v <- variogram(g)
  peer <- fit.lmc(v, g, start)$model
  classes <- data.frame(v[c("np", "dist", "gamma")], pair = chartr(".", ":", v$id))
  classes <- save_table(classes[order(match(classes$pair, variables)), ], "classes.csv")
  theirs <- t(sapply(peer, function(m) m$psill))
  rownames(theirs) <- chartr(".", ":", names(peer))

  fit <- function(ranges) {
    template <- paste(c("nug", sprintf("sph(?,%s)", ranges)), collapse = "+")
    run("vfit", "-q", "--method", "nh2", "-m", template, scratch("classes.csv"))
  }
  held <- fit(ranges)
  ours <- nh2(classes, do.call(rbind, split(held$psill, held$pair)), ranges)
  free <- fit(rep("?", length(ranges)))$criterion[1]
  gstats <- nh2(classes, theirs, ranges)
  print_row(name, paste(ranges, collapse = ", "), figure(c(gstats, ours, free), 6))
  stopifnot(abs(ours / held$criterion[1] - 1) < 1e-7, ours <= gstats * (1 + 1e-8), free <= ours)
}

print_header("Data", "Ranges", "fit.lmc's criterion", "Ours", "With free ranges")
soil <- with(jura.pred, data.frame(x = Xloc, y = Yloc, Cd, Ni, Zn, Co, Cr, Cu, Pb))
metals <- with(meuse, data.frame(x, y, log(meuse[c("zinc", "lead", "copper", "cadmium")])))
compare_lmc("jura, 3 metals", soil[1:5], c(0.2, 1.3))
compare_lmc("jura, 7 metals", soil, c(0.2, 1.3))
compare_lmc("meuse, 2 logarithms", metals[1:4], 900)
compare_lmc("meuse, 4 logarithms", metals, 900)
compare_lmc("meuse, 4 logarithms", metals, c(300, 1000))

cat("\n")
print_header("Model over blocks of 20 by 10", "Difference from vgmArea")
block_at <- function(east) {
  corners <- cbind(east + c(0, 20, 20, 0, 0), c(0, 0, 10, 10, 0))
  SpatialPolygons(list(Polygons(list(Polygon(corners)), "block")))
}
lags <- data.frame(np = 1, dist = c(10, 20, 40, 80), gamma = 1, azimuth = 90)
lags <- save_table(lags, "lags.csv")
for (family in c("Sph", "Exp", "Gau")) {
  means <- sapply(c(0, lags$dist), function(h) {
    vgmArea(block_at(0), block_at(h), vgm(1, family, 50), ndiscr = 1800, verbose = FALSE)
  })
  model <- paste0(tolower(family), "(1,50)")
  ours <- run("vfit", "--fitted", "--block", "20,10", "-m", model, scratch("lags.csv"))
  apart <- difference(ours["fitted"], data.frame(means[1] - means[-1]))
  print_row(model, signif(apart, 2))
  stopifnot(apart < 1e-3)
}

cat("\n")
wolfcamp <- read.csv(file.path(Sys.getenv("BENCH"), "../../data/wolfcamp.csv"))
wolfcamp <- save_table(wolfcamp, "data.csv")
distances <- as.matrix(dist(wolfcamp[1:2]))
logs <- log(distances + diag(nrow(distances)))
kernels <- list(
  tps = distances^2 * logs, gc3 = distances^3, tps4 = -distances^4 * logs, gc5 = -distances^5
)

# The density of orthonormal contrasts, less the term that nlme and vfit leave out.
by_contrasts <- function(sills, kernel, degree) {
  trend <- cbind(1, poly(as.matrix(wolfcamp[1:2]), degree = degree, raw = TRUE))
  decomposed <- qr(trend)
  contrasts <- qr.Q(decomposed, complete = TRUE)[, -seq_len(ncol(trend))]
  root <- chol(t(contrasts) %*% (sills[1] * diag(nrow(kernel)) + sills[2] * kernel) %*% contrasts)
  white <- backsolve(root, t(contrasts) %*% wolfcamp$head, transpose = TRUE)
  sum(dnorm(white, log = TRUE)) - sum(log(diag(root))) - sum(log(abs(diag(qr.R(decomposed)))))
}

print_header("Wolfcamp", "Our loglik", "By contrasts", "Their maximum", "Its nugget", "Its slope")
for (family in names(kernels)) {
  degree <- if (family %in% c("tps", "gc3")) 1 else 2
  ours <- run("vfit", "-q", "--method", "reml", "-m", paste0("nug+", family), scratch("data.csv"))
  loglik <- function(log_sills) by_contrasts(exp(log_sills), kernels[[family]], degree)
  best <- optim(log(ours$psill) + 1, loglik, control = list(fnscale = -1, reltol = 1e-14))
  there <- loglik(log(ours$psill))
  logliks <- sprintf("%.5f", c(ours$loglik[1], there, best$value))
  print_row(family, logliks, signif(exp(best$par), 6))
  stopifnot(abs(ours$loglik[1] - c(there, best$value)) < 1e-4)
}

# The kernel of fields is h^2 log h / (8 pi).
ours <- run("vfit", "-q", "--method", "reml", "-m", "nug+tps", scratch("data.csv"))
spline <- fields::Tps(wolfcamp[1:2], wolfcamp$head, scale.type = "unscaled", method = "REML")
lambda <- ours$psill[1] / ours$psill[2] / (8 * pi)
cat(sprintf("\nThe spline's lambda is %.4f, and by fields::Tps %.4f.\n\n", lambda, spline$lambda))

# Dividing by the geometric mean to the power less one makes the Jacobian 1.
print_header("meuse zinc, Box-Cox power", "Method", "Our loglik", "nlme's")
zinc <- save_table(meuse[c("x", "y", "zinc")], "data.csv")
for (power in c(-0.5, 0, 0.5)) {
  scores <- if (power == 0) log(zinc$zinc) else (zinc$zinc^power - 1) / power
  zinc$scaled <- scores / exp(mean(log(zinc$zinc)))^(power - 1)
  for (method in c("ml", "reml")) {
    ours <- run(
      "vfit", "-q", "--method", method, "-m", "exp(?,300)", "--transform", paste0("boxcox:", power),
      scratch("data.csv")
    )$loglik
    correlation <- nlme::corExp(300, ~ x + y, fixed = TRUE)
    peer <- nlme::gls(scaled ~ 1, zinc, correlation, method = toupper(method))
    print_row(power, method, sprintf("%.5f", c(ours, peer$logLik)))
    stopifnot(abs(ours - peer$logLik) < 1e-4)
  }
}
