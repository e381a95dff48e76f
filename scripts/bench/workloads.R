# The workloads. Each writes its data, and gives our command, the columns to compare, and the
# peer's compute call. `size` multiplies the data and the targets.
for (file in c("workloads_fits.R", "workloads_intensity.R")) {
  source(file.path(Sys.getenv("BENCH"), file))
}

exponential <- list(ours = "nug(0.1)+exp(1,100)", gstat = vgm(1, "Exp", 100, 0.1))
matern <- list(ours = "nug(0.1)+mat(1,100,1.3)", gstat = vgm(1, "Mat", 100, 0.1, kappa = 1.3))

variogram_job <- function(clustered, size) {
  data <- make_sites(60000 * size, clustered)
  # gstat's default is 0.33333 of the diagonal, and ours is a third.
  cutoff <- sqrt(diff(range(data$x))^2 + diff(range(data$y))^2) / 3
  coordinates(data) <- ~ x + y
  list(
    command = "vgram", columns = c("np", "dist", "gamma"), peer = "gstat",
    compute = function() variogram(z ~ 1, data, cutoff = cutoff, width = cutoff / 15)[1:3]
  )
}

# A map from 32 neighbours.
nearest_job <- function(command, data, size, peer, columns = c("pred", "var")) {
  side <- round(500 * sqrt(size))
  nodes <- SpatialPoints(grid_nodes(side))
  coordinates(data) <- ~ x + y
  list(
    command = c(command, "--nmax", 32, grid_option(side)), columns = columns, peer = "gstat",
    compute = function() peer(data, nodes, 32),
    # gstat ranks neighbours in single precision, and so misplaces a near tie for the last one.
    # Where it differs from us, it is given the 32 nearest by a full sort and asked again.
    recheck = function(row) {
      nearest <- order(colSums((t(coordinates(data)) - coordinates(nodes)[row, ])^2))[1:32]
      peer(data[nearest, ], nodes[row], Inf)
    }
  )
}

local_job <- function(model, clustered, size) {
  data <- make_sites(100000 * size, clustered)
  nearest_job(c("krige", "-m", model$ours), data, size, function(data, nodes, nmax) {
    krige(z ~ 1, data, nodes, model$gstat, nmax = nmax, debug.level = 0)@data
  })
}

# W2 with a second variable at every site, and 32 neighbours of each.
cokriging_job <- function(size) {
  data <- make_sites(100000 * size)
  data$w <- round(0.7 * data$z + sin((data$x + data$y) / 70) + rnorm(nrow(data), 0, 0.4), 6)
  model <- "z=nug(0.1)+exp(1,100);w=nug(0.2)+exp(1.5,100);z:w=nug(0.05)+exp(0.7,100)"
  command <- c("krige", "-z", "z,w", "-m", model)
  nearest_job(command, save_table(data, "data.csv"), size, function(data, nodes, nmax) {
    both <- gstat(NULL, "z", z ~ 1, data, model = exponential$gstat, nmax = nmax)
    both <- gstat(both, "w", w ~ 1, data, model = vgm(1.5, "Exp", 100, 0.2), nmax = nmax)
    both <- gstat(both, c("z", "w"), model = vgm(0.7, "Exp", 100, 0.05))
    predict(both, nodes, debug.level = 0)@data[1:2]
  })
}

idw_job <- function(clustered, size) {
  peer <- function(data, nodes, nmax) {
    gstat::idw(z ~ 1, data, nodes, nmax = nmax, debug.level = 0)@data[1]
  }
  nearest_job("spinterp", make_sites(100000 * size, clustered), size, peer, columns = "pred")
}

global_job <- function(size) {
  data <- make_sites(2000 * size)
  nodes <- as.matrix(grid_nodes(100))
  suppressMessages(library(fields))
  list(
    command = c("krige", "-m", exponential$ours, grid_option(100)),
    columns = c("pred", "var"), peer = "fields",
    compute = function() {
      fit <- mKrig(
        as.matrix(data[1:2]), data$z,
        m = 1, lambda = 0.1, sigma2 = 1, tau = sqrt(0.1), find.trA = FALSE,
        cov.args = list(Covariance = "Exponential", aRange = 100)
      )
      # fields leaves the nugget out of the variance.
      se <- predictSE(fit, nodes, sigma2 = 1, tau2 = 0.1)
      data.frame(pred = drop(predict(fit, nodes)), var = se^2 / fit$summary[["sigma2"]] + 0.1)
    }
  )
}

leave_one_out_job <- function(size) {
  data <- make_sites(600 * size)
  coordinates(data) <- ~ x + y
  list(
    command = c("xval", "-m", exponential$ours), columns = c("pred", "var"), peer = "gstat",
    compute = function() krige.cv(z ~ 1, data, exponential$gstat, verbose = FALSE)@data[1:2]
  )
}

save_pattern <- function(pattern) {
  saved <- save_table(data.frame(x = pattern$x, y = pattern$y), "data.csv")
  ppp(saved$x, saved$y, window = pattern$window, check = FALSE)
}

k_job <- function(n, vertices, size, clustered = FALSE) {
  suppressMessages(library(spatstat))
  set.seed(n)
  window <- owin()
  option <- c("--window", "0:1,0:1")
  if (vertices > 4) {
    angle <- 2 * pi * seq_len(vertices) / vertices
    radius <- 0.45 + 0.05 * sin(7 * angle)
    corners <- data.frame(x = 0.5 + radius * cos(angle), y = 0.5 + radius * sin(angle))
    window <- owin(poly = save_table(round(corners, 6), "window.csv"))
    option <- c("--window-file", scratch("window.csv"))
  }
  pattern <- runifpoint(n * size, window)
  if (clustered) {
    sites <- make_sites(n * size, TRUE)[1:2] / 1000 + runif(2 * n * size, 0, 1e-9)
    pattern <- ppp(sites$x %% 1, sites$y %% 1, window = window, check = FALSE)
  }
  pattern <- save_pattern(pattern)
  list(
    command = c("ppk", option, "--rmax", 0.25), columns = "K", peer = "spatstat",
    compute = function() {
      r <- seq(0, 0.25, length.out = 513)
      data.frame(K = Kest(pattern, r = r, correction = "isotropic", nlarge = Inf)$iso)
    },
    settle = if (vertices > 4) {
      function() {
        measure(c("ppk", option, "--r", 0.25, "--local", "--digits", 17, scratch("data.csv")))
        settled <- settle_weights(pattern, 0.25, last_output()$K)
        sums <- tapply(settled$share, cut(settled$d, 0:512 / 2048), sum, default = 0)
        structure(data.frame(K = c(0, cumsum(sums))), settled = length(settled$grazing))
      }
    }
  )
}

# Random results cannot agree exactly. `apart` gives their difference over what chance allows.
envelope_job <- function(size) {
  suppressMessages(library(spatstat))
  pattern <- save_pattern(longleaf)
  list(
    command = c("ppk", "--window", "0:200,0:200", "--nsim", 999 * size, "--seed", 1),
    columns = c("lo", "hi"), peer = "spatstat",
    compute = function() {
      as.data.frame(envelope(
        pattern, Kest,
        nsim = 999, fix.n = TRUE, correction = "isotropic", verbose = FALSE
      ))[c("lo", "hi")]
    },
    apart = function(ours, theirs) 4 * abs(sum(ours$hi - ours$lo) / sum(theirs$hi - theirs$lo) - 1)
  )
}

strauss_job <- function(size) {
  suppressMessages(library(spatstat))
  model <- list(cif = "strauss", par = list(beta = 1e4, gamma = 0.3, r = 0.007), w = owin())
  list(
    command = c(
      "simpp", "-m", "strauss(beta=1e4,gamma=0.3,r=0.007)", "--window", "0:1,0:1",
      "--iterations", sprintf("%.0f", 1e6 * size), "--seed", 1
    ),
    reads = FALSE, columns = c("x", "y"), peer = "spatstat",
    compute = function() {
      control <- list(nrep = 1e6, expand = 1)
      as.data.frame(rmh(model, start = list(n.start = 5000), control = control, verbose = FALSE))
    },
    # Five standard deviations of the difference of two Poisson counts.
    apart = function(ours, theirs) abs(nrow(ours) - nrow(theirs)) / (5 * sqrt(2 * nrow(theirs)))
  )
}

conditional_job <- function(size) {
  data <- make_sites(500)
  side <- round(500 * sqrt(size))
  nodes <- SpatialPoints(grid_nodes(side))
  coordinates(data) <- ~ x + y
  # For each realisation: the mean square step between rows at three lags, and that of the change
  # from another realisation. The mean of all is compared too.
  traits <- function(fields) {
    steps <- sapply(c(1, 5, 25) * side, function(lag) colMeans(diff(fields, lag)^2))
    cbind(steps, colMeans((fields - fields[, c(2:10, 1)])^2))
  }
  list(
    command = c(
      "simgrf", "-m", exponential$ours, grid_option(side), "--nsim", 10, "--seed", 1, "-q", "--data"
    ),
    columns = "value", peer = "gstat",
    compute = function() {
      fields <- krige(z ~ 1, data, nodes, exponential$gstat, nmax = 32, nsim = 10, debug.level = 0)
      data.frame(value = unlist(fields@data, use.names = FALSE))
    },
    apart = function(ours, theirs) {
      fields <- lapply(list(ours, theirs), function(table) matrix(table$value, ncol = 10))
      each <- lapply(fields, traits)
      # Five standard errors, and 2% for gstat's 32 neighbours.
      error <- sqrt((apply(each[[1]], 2, var) + apply(each[[2]], 2, var)) / 10)
      allowed <- 5 * error + 0.02 * colMeans(each[[2]])
      # Two means of ten differ by a tenth of the mean square change, by chance alone.
      between <- mean((rowMeans(fields[[1]]) - rowMeans(fields[[2]]))^2) / mean(each[[1]][, 4])
      max(abs(colMeans(each[[1]]) - colMeans(each[[2]])) / allowed, between / 0.15)
    }
  )
}

command_of <- function(job) c(job$command, if (!isFALSE(job$reads)) scratch("data.csv"))

workloads <- list(
  W1 = function(size) variogram_job(FALSE, size),
  W1c = function(size) variogram_job(TRUE, size),
  W2 = function(size) local_job(exponential, FALSE, size),
  W2c = function(size) local_job(exponential, TRUE, size),
  W3 = function(size) local_job(matern, FALSE, size),
  W4 = global_job,
  W5 = leave_one_out_job,
  W6 = function(size) k_job(30000, 4, size),
  W6c = function(size) k_job(30000, 4, size, clustered = TRUE),
  W7 = function(size) k_job(5000, 200, size),
  W8 = envelope_job,
  W9 = strauss_job,
  W10 = conditional_job,
  COK = cokriging_job,
  IDW = function(size) idw_job(FALSE, size),
  IDWc = function(size) idw_job(TRUE, size),
  THO = thomas_fit_job,
  STR = strauss_fit_job,
  KER = kernel_map_job
)
