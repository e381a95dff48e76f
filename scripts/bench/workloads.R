# The workloads. Each writes its data, and gives our command, the columns to compare, and the
# peer's compute call. `size` multiplies the data and the targets.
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

local_job <- function(model, clustered, size) {
  data <- make_sites(100000 * size, clustered)
  side <- round(500 * sqrt(size))
  nodes <- SpatialPoints(grid_nodes(side))
  coordinates(data) <- ~ x + y
  list(
    command = c("krige", "-m", model$ours, "--nmax", 32, grid_option(side)),
    columns = c("pred", "var"), peer = "gstat",
    compute = function() krige(z ~ 1, data, nodes, model$gstat, nmax = 32, debug.level = 0)@data,
    # gstat ranks neighbours in single precision, and so misplaces a near tie for the last one.
    # Where it differs from us, it is given the 32 nearest by a full sort and asked again.
    recheck = function(row) {
      nearest <- order(colSums((t(coordinates(data)) - coordinates(nodes)[row, ])^2))[1:32]
      krige(z ~ 1, data[nearest, ], nodes[row], model$gstat, debug.level = 0)@data
    }
  )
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

workloads <- list(
  W1 = function(size) variogram_job(FALSE, size),
  W1c = function(size) variogram_job(TRUE, size),
  W2 = function(size) local_job(exponential, FALSE, size),
  W2c = function(size) local_job(exponential, TRUE, size),
  W3 = function(size) local_job(matern, FALSE, size),
  W4 = global_job,
  W5 = leave_one_out_job
)
