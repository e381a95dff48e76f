# spinterp beside gstat, fields, deldir and lm, on their own data.
source(file.path(Sys.getenv("BENCH"), "common.R"))
suppressMessages(library(fields))
data(meuse, meuse.grid, package = "sp")
data(seaweed, package = "deldir")

use <- function(data, targets) {
  list(data = save_table(data, "data.csv"), at = save_table(targets, "at.csv"))
}

# With no targets it leaves one out. What it says is left in notes.txt.
ours <- function(..., at = scratch("at.csv")) {
  coords <- setdiff(names(read.csv(scratch("data.csv"), nrows = 1)), "z")
  options <- c(
    "-v", "--digits", 17, "-c", paste(coords, collapse = ","), "-z", "z", ...,
    if (!is.null(at)) c("--at", at), scratch("data.csv")
  )
  status <- system2("spinterp", options, stdout = scratch("out.csv"), stderr = scratch("notes.txt"))
  stopifnot(status == 0)
  last_output()
}

failed <- FALSE
report <- function(name, peer, got, expected, limit = 1e-8) {
  apart <- difference(data.frame(got), data.frame(expected))
  failed <<- failed || apart > limit
  print_row(name, peer, sprintf("%.0e", apart))
}
print_header("case", "peer", "difference")

zinc <- use(
  with(meuse, data.frame(x, y, z = log(zinc))),
  with(meuse.grid, data.frame(x = x + pi / 10, y = y + exp(-1)))
)
inverse_distance <- function(options, ...) {
  theirs <- idw(z ~ 1, ~ x + y, zinc$data, zinc$at, debug.level = 0, ...)
  report(paste(c("meuse", options), collapse = " "), "gstat", ours(options)$pred, theirs$var1.pred)
}
inverse_distance(NULL)
inverse_distance(c("--power", 1.3), idp = 1.3)
inverse_distance(c("--nmax", 12), nmax = 12)
inverse_distance(c("--radius", 250, "--nmin", 3), maxdist = 250, nmin = 3)
inverse_distance(c("--method", "mean", "--nmax", 7), idp = 0, nmax = 7)
left_out <- krige.cv(z ~ 1, ~ x + y, zinc$data, verbose = FALSE, debug.level = 0)
report("meuse, leave-one-out", "gstat", ours(at = NULL)$pred, left_out$var1.pred)

centred <- function(table) transform(table, x = x - 180000, y = y - 331000)
quadratic <- lm(z ~ x * y + I(x^2) + I(y^2), centred(zinc$data))
surface <- predict(quadratic, centred(zinc$at), se.fit = TRUE)
report(
  "meuse, trend and variance", "lm", ours("--method", "trend", "--degree", 2)[c("pred", "var")],
  with(surface, cbind(fit, se.fit^2 + residual.scale^2))
)

# fields stops its search for the least GCV early, so its criterion is minimised here too.
spline <- function(name, sites, z, degree = 1) {
  sites <- as.matrix(sites)
  colnames(sites) <- c("x", "y", "h")[seq_len(ncol(sites))]
  set <- use(data.frame(sites, z), as.data.frame(0.7 * sites + 0.3 * sites[rev(seq_along(z)), ]))
  fit <- Tps(
    set$data[colnames(sites)], set$data$z,
    m = degree + 1, scale.type = "unscaled", method = "GCV.one", give.warnings = FALSE
  )
  method <- c("--method", "tps", "--degree", degree)
  name <- paste0(name, ", degree ", degree)
  given <- ours(method, "--smoothing", sprintf("%.17g", fit$lambda))
  report(paste(name, "at their lambda"), "fields", given$pred, predict(fit, as.matrix(set$at)))
  ours(method)
  note <- grep("GCV gives", readLines(scratch("notes.txt")), value = TRUE)
  chosen <- as.numeric(sub(".*--smoothing ([^,]*),.*", "\\1", note))
  report(paste(name, "lambda"), "fields", chosen, fit$lambda, 0.05)
  least <- optimize(function(l) Krig.fgcv.one(exp(l), fit), log(fit$lambda) + c(-1, 1), tol = 1e-9)
  report(paste(name, "lambda"), "their GCV, minimised", chosen, exp(least$minimum), 1e-4)
}
rain <- seq(1, 806, by = 3)
heights <- cbind(RMprecip$x, RMprecip$elev / 1000)
for (degree in 1:2) {
  spline("RMprecip", RMprecip$x, RMprecip$y, degree)
  spline("RMprecip in 3-D", heights[rain, ], RMprecip$y[rain], degree)
  spline("rat.diet", rat.diet$t, rat.diet$trt, degree)
}
spline("ChicagoO3", ChicagoO3$x, ChicagoO3$y)

plane_in <- function(triangles, at) {
  for (triangle in triangles) {
    weights <- solve(rbind(triangle$x - at[1], triangle$y - at[2], 1), c(0, 0, 1))
    if (all(weights >= 0)) break
  }
  if (all(weights >= 0)) sum(weights * triangle$z) else NA
}

# Sibson's weights are what the tiles lose to a new site, in a window that holds all of its tile.
tessellated <- function(name, data) {
  set.seed(1)
  mixture <- matrix(rexp(40 * nrow(data))^8, 40)
  set <- use(data, as.data.frame(mixture %*% as.matrix(data[1:2]) / rowSums(mixture)))
  window <- c(extendrange(data$x, f = 20), extendrange(data$y, f = 20))
  tiles <- function(sites, ...) deldir::deldir(sites$x, sites$y, rw = window, round = FALSE, ...)
  before <- tiles(set$data, z = set$data$z)
  planes <- apply(set$at, 1, plane_in, triangles = deldir::triang.list(before))
  report(paste(name, "triangles"), "deldir", ours("--method", "tin")$pred, planes)
  natural <- sapply(seq_len(nrow(set$at)), function(i) {
    after <- tiles(rbind(set$data[1:2], set$at[i, ]))$summary
    lost <- before$summary$dir.area - head(after$dir.area, -1)
    if (tail(after$nbpt, 1) > 0) NA else sum(lost * set$data$z) / sum(lost)
  })
  kept <- !is.na(natural)
  report(paste(name, "tile areas"), "deldir", ours("--method", "natural")$pred[kept], natural[kept])
}
tessellated("seaweed", with(seaweed, data.frame(x, y, z = sin(seq_along(x)))))
tessellated("meuse", zinc$data)

if (failed) stop("an answer differs from the peer's")
