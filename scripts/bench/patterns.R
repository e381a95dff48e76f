# ppk's answers beside spatstat's, on spatstat's own data, and Ripley's (1977) published results.
for (file in c("common.R", "grazing.R")) source(file.path(Sys.getenv("BENCH"), file))
suppressMessages({
  library(spatstat.geom)
  library(spatstat.explore)
})

exact <- function(x) sprintf("%.17g", x)
export <- function(table, name) {
  write.csv(lapply(table, exact), scratch(name), row.names = FALSE, quote = FALSE)
}

window_option <- function(window) {
  if (is.rectangle(window)) {
    sides <- as.list(c(window$xrange, window$yrange))
    return(c("--window", do.call(sprintf, c("%.17g:%.17g,%.17g:%.17g", sides))))
  }
  rings <- Map(function(b, ring) data.frame(x = b$x, y = b$y, ring), window$bdry, seq(window$bdry))
  export(do.call(rbind, rings), "window.csv")
  c("--window-file", scratch("window.csv"))
}

run <- function(table, r, ...) {
  export(table, "data.csv")
  distances <- paste(exact(r), collapse = ",")
  measure(c("ppk", "-q", "-j", 1, "--digits", 17, "--r", distances, ..., scratch("data.csv")))
  last_output()
}

ppk <- function(p, r, ..., window = window_option(Window(p))) run(coords(p), r, window, ...)

relative <- function(ours, theirs) {
  stopifnot(length(ours) == length(theirs), any(theirs != 0))
  max(ifelse(ours == theirs, 0, abs(ours - theirs) / abs(theirs)))
}

# spatstat's own translation weights in a polygon come from pixels, so these are its overlap areas.
translation <- function(p, r) {
  window <- Window(p)
  pairs <- closepairs(p, max(r), twice = FALSE)
  overlap <- mapply(function(x, y) overlap.owin(window, shift(window, c(x, y))), pairs$dx, pairs$dy)
  sapply(r, function(t) sum(2 / overlap[pairs$d <= t])) * area(window)^2 / (p$n * (p$n - 1))
}

cases <- function(p) {
  p <- unmark(p)
  n <- p$n
  # An irrational step avoids tied distances. spatstat needs r = 0, and is not compared there.
  r <- (0:12) * shortside(Frame(p)) / (16 * pi)
  set.seed(1)
  table <- cbind(coords(p), type = sample(2, n, TRUE), m = runif(n, 1, 3))
  table$lambda <- intensity(p) * runif(n, 0.5, 2)
  case <- function(theirs, ..., column = "K") {
    relative(run(table, r[-1], window_option(Window(p)), ...)[[column]], theirs[-1])
  }
  isotropic <- function(f, p, ...) f(p, ..., r = r, correction = "isotropic")$iso
  few <- if (is.rectangle(Window(p))) p else p[sample(n, 15)]
  moved <- if (is.rectangle(Window(p))) {
    Kest(p, r = r, correction = "translate")$trans
  } else {
    translation(few, r)
  }
  local <- localK(p, rvalue = r[9], verbose = FALSE)
  hull <- ppp(p$x, p$y, window = ripras(p), check = FALSE)
  # Gest keeps the points that are as far from the edge as the previous r, so that is put close.
  nearest <- Gest(p, r = c(0, rbind(r[-1] * (1 - 1e-9), r[-1])), correction = "rs")$rs
  c(
    "K, isotropic" = case(isotropic(Kest, p)),
    "K, border" = case(Kest(p, r = r, correction = "border")$border, "--correction", "border"),
    "K, translation" = relative(ppk(few, r[-1], "--correction", "translate")$K, moved[-1]),
    "K, cross" = case(
      isotropic(Kcross, p %mark% factor(table$type), "1", "2"), "--types", "type", "--cross", "1,2"
    ),
    "K, inhomogeneous" = case(
      isotropic(Kinhom, p, table$lambda, renormalise = FALSE), "--intensity", "lambda"
    ),
    # Kmark, unlike Kest, divides by n^2.
    "K, marks" = case(isotropic(Kmark, p %mark% table$m), "--marks", "m", "--divisor", "square"),
    "K, local" = relative(ppk(p, r[9], "--local")$K, local),
    "K, in the hull" = relative(
      ppk(p, r[-1], window = c("--window", "hull"))$K, isotropic(Kest, hull)[-1]
    ),
    "G, border" = case(nearest[c(TRUE, FALSE)], "--stat", "G", column = "G")
  )
}

# In chorley, spatstat weighs the pair 512, 1016 by 1.628, and counting points round the circle
# gives 1.657. The points at which it differs from ppk are settled, and left out of the table.
reach <- 12 * shortside(Frame(chorley)) / (16 * pi)
ours <- ppk(chorley, reach, "--local")$K
settled <- settle_weights(chorley, reach, ours)
grazing <- settled$grazing
through_vertices <- relative(ours[grazing], settled$local[grazing])
chorley <- chorley[-grazing]

sets <- c(
  "cells", "redwood", "japanesepines", "swedishpines", "longleaf", "chorley", "urkiola", "demopat"
)
differences <- suppressWarnings(sapply(mget(sets, inherits = TRUE), cases))
print_header("", sets)
for (case in rownames(differences)) print_row(case, sprintf("%.0e", differences[case, ]))
cat(
  sprintf("\nchorley, %d points left out, by plain sums: %.0e\n", length(grazing), through_vertices)
)

set.seed(1)
cloud <- data.frame(x = runif(300, 0, 2), y = runif(300), z = runif(300, 0, 1.5))
k3 <- K3est(with(cloud, pp3(x, y, z, box3(c(0, 2), c(0, 1), c(0, 1.5)))), rmax = 0.45, nrval = 10)
in_box <- sapply(c(isotropic = "iso", translate = "trans"), function(name) {
  correction <- c(iso = "isotropic", trans = "translate")[[name]]
  options <- c("-c", "x,y,z", "--window", "0:2,0:1,0:1.5", "--correction", correction)
  relative(run(cloud, k3$r[-1], options, "--divisor", "square")$K, k3[[name]][-1]) # K3est has n^2
})
cat(sprintf("K in a box, %s: %.0e\n", names(in_box), in_box), sep = "")

# Ripley divides by n^2. The values of K are those of spatial::Kfn and of a direct sum.
ripley <- function(p, r, ...) ppk(p, r, "--divisor", "square", ...)
agrees <- function(p, r, k) relative(ripley(p, r)$K, k) < 1e-8
regular <- ripley(cells, 0.1, "--nsim", 99, "--seed", 1)
clustered <- ripley(redwood, 0.08, "--nsim", 99, "--seed", 1)
curve <- ripley(redwood, seq(0.0525, 0.4, 0.005))
empty <- ppk(cells, c(0.05, 0.08, 0.1), "--stat", "F", "--test-points", 1000)[["F"]]
published <- c(
  "cells, K" = agrees(cells, c(0.085, 0.155, 0.255), c(.00113378685, .06441023407, .17613629823)),
  "redwood, K" = agrees(redwood, c(0.055, 0.125, 0.255), c(.0260145682, .0874645925, .2096612)),
  "cells, empty space" = all(abs(empty - c(0.354, 0.830, 0.984)) < 5e-4),
  "cells, below the envelope at 0.1" = regular$K < regular$lo,
  "redwood, above the envelope at 0.08" = clustered$K > clustered$hi,
  "redwood, K falls below Poisson at about 0.25" =
    abs(curve$r[curve$K < curve$theo][1] - 0.2675) < 1e-9
)
towns <- system.file("ppdata", "towns.dat", package = "spatial")
if (nzchar(towns)) {
  towns <- with(spatial::ppinit("towns.dat"), ppp(x, y, c(0, 40), c(0, 40)))
  published["towns, K"] <- agrees(
    towns, c(1.5, 2.5, 3.5, 5, 10), c(1.34425541, 11.4437148, 21.3980854, 72.4117512, 308.021469)
  )
}
cat("\n", sprintf("%s: %s\n", names(published), ifelse(published, "agrees", "DIFFERS")), sep = "")

worst <- max(differences, through_vertices, in_box)
if (!isTRUE(worst <= 1e-8)) stop("an answer differs from spatstat's by more than is allowed")
if (!all(published)) stop("an answer differs from a published one")
