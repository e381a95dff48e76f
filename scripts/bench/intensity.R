# ppdens beside spatstat: the answers, Ripley's (1977) tiles, and the time for a given accuracy.
for (file in c("common.R", "workloads_intensity.R")) source(file.path(Sys.getenv("BENCH"), file))
suppressMessages(library(spatstat))

exact <- function(table, name) {
  write.csv(lapply(table, sprintf, fmt = "%.17g"), scratch(name), row.names = FALSE, quote = FALSE)
  scratch(name)
}

ppdens <- function(p, ...) {
  rings <- as.polygonal(Window(p))$bdry
  rings <- Map(function(b, ring) data.frame(x = b$x, y = b$y, ring), rings, seq(rings))
  window <- c("--window-file", exact(do.call(rbind, rings), "window.csv"))
  measure(c("ppdens", "-q", "--digits", 17, window, ..., exact(coords(p), "data.csv")))
  last_output()
}

apart <- function(ours, theirs) max(abs(ours - theirs)) / max(abs(theirs))

# spatstat is exact at the points of a rectangle, but for a cut at 8 sigma. It takes the edge
# correction in a polygon from pixels, and its kernels' sigma is their standard deviation.
# Its tile areas are rounded to six decimals.
estimates <- function(p) {
  sigma <- shortside(Frame(p)) / 10
  at_points <- function(h, options, ...) {
    ours <- ppdens(p, "--at-data", "--bandwidth", h, options)$intensity
    apart(ours, density(p, sigma, at = "points", dimyx = 1024, ...))
  }
  ours <- ppdens(p, "--method", "dirichlet", "--at-data")$area
  c(
    "no correction" = at_points(sigma, c("--correction", "none"), edge = FALSE),
    "uniform" = at_points(sigma, NULL),
    "uniform, with the point" = at_points(sigma, "--leave-in", leaveoneout = FALSE),
    "Diggle's" = at_points(sigma, c("--correction", "diggle"), diggle = TRUE),
    "Epanechnikov, no correction" = at_points(
      sqrt(6) * sigma, c("--kernel", "epanechnikov", "--correction", "none"),
      kernel = "epanechnikov", edge = FALSE
    ),
    "tile areas" = apart(ours, dirichletAreas(p))
  )
}

# nndensity() finds the discs that cross a polygon's edge by pixels, so these are its parts.
nearest_map <- function(p) {
  set.seed(1)
  at <- runifpoint(200, Window(p))
  ours <- ppdens(p, "--method", "nearest", "--neighbours", 10, "--at", exact(coords(at), "at.csv"))
  apart(ours$intensity, 10 / discpartarea(at, matrix(nncross(at, p, k = 10, what = "dist"))))
}

# spatstat tries the bandwidths that it is given, and ppdens its own. The ratios of the choices:
choices <- function(p) {
  best <- function(rule) {
    with(ppdens(p, "--bandwidth", rule, "--criterion"), bandwidth[which.min(criterion)])
  }
  ours <- sapply(c(likelihood = "likelihood", cvl = "cvl", mse = "mse"), best)
  about <- function(h) h * 1.01^(-10:10)
  scott <- ppdens(p, "--bandwidth", "scott", "--at-data")$intensity
  given <- ppdens(p, "--bandwidth", signif(bw.scott.iso(p), 3), "--at-data")$intensity
  theirs <- c(
    bw.ppl(p, sigma = about(ours[1]), diggle = TRUE, shortcut = TRUE, warn = FALSE),
    bw.CvL(p, sigma = about(ours[2]), warn = FALSE),
    bw.diggle(p, correction = "isotropic", hmax = shortside(Frame(p)) / 8, nr = 4097, warn = FALSE)
  )
  c(ours / theirs, scott = 1 + apart(scott, given))
}

print_table <- function(table, format) {
  print_header("", colnames(table))
  for (case in rownames(table)) print_row(case, sprintf(format, table[case, ]))
  cat("\n")
}

patterns <- function(names) lapply(mget(names, inherits = TRUE), function(p) unique(unmark(p)))

compare_answers <- function() {
  sets <- patterns(c("cells", "redwood", "swedishpines", "longleaf", "chorley", "urkiola"))
  differences <- sapply(sets, function(p) c(estimates(p), "10th neighbour" = nearest_map(p)))
  print_table(differences, "%.0e")
  allowed <- array(1e-10, dim(differences), dimnames(differences))
  allowed[c("uniform", "uniform, with the point", "Diggle's"), c("chorley", "urkiola")] <- 1e-2
  allowed["tile areas", ] <- 1e-4
  ratios <- sapply(patterns(c("redwood", "longleaf", "bei")), choices)
  print_table(ratios, "%.3f")
  inner <- ppdens(cells, "--method", "dirichlet", "--summary")
  cat(sprintf(
    "cells: %d inner tiles, mean %.4f%% and sd %.4f%%; Ripley has 2.12 and 0.29\n\n",
    inner$inner, 100 * inner$mean, 100 * inner$sd
  ))
  stopifnot(
    differences <= allowed, abs(ratios - 1) <= c(0.011, 0.011, 0.03, 1e-12), inner$inner == 22,
    abs(100 * inner$mean - 2.12) < 0.01, abs(100 * inner$sd - 0.29) < 0.005
  )
}

# Both maps against plain sums at 64 by 64 of the cells, as shares of the greatest intensity.
race <- function(pattern, sigma, side) {
  cells <- round(seq(1, side, length.out = 64))
  truth <- summed_map(pattern, sigma, side, cells)
  peer <- system.time(theirs <- fft_map(pattern, sigma, side))[["elapsed"]]
  command <- c("ppdens", "--window", "0:1,0:1", "--bandwidth", sigma, "--grid", side)
  command <- c(command, scratch("data.csv"))
  seconds <- sapply(1:2, function(j) measure(c(command, "-j", j), runs = 3)$seconds)
  measure(c(command, "--digits", 17))
  error <- apart(matrix(last_output()$intensity, side)[cells, cells], truth)
  print_row(
    sigma, side, figure(peer, 2), sprintf("%.0e", apart(theirs[cells, cells], truth)),
    figure(seconds[1], 2), figure(seconds[2], 2), sprintf("%.0e", error)
  )
  stopifnot(error < 1e-12)
}

compare_times <- function() {
  pattern <- hilly_pattern(100000)
  fft_map(pattern, 0.02, 16) # so that loading its code is not timed
  print_header("sigma", "cells a side", "spatstat s", "its error", "ours s", "2 threads", "error")
  for (side in c(128, 512, 1024)) race(pattern, 0.02, side)
  for (sigma in c(0.005, 0.2)) race(pattern, sigma, 512)
}

run_parts(list(answers = compare_answers, times = compare_times))
