# The workloads of spinterp, in the form of those in workloads.R.
idw_job <- function(n, side, nmax, clustered = FALSE) {
  data <- make_sites(n, clustered)
  nodes <- SpatialPoints(grid_nodes(side))
  coordinates(data) <- ~ x + y
  list(
    command = c("spinterp", if (is.finite(nmax)) c("--nmax", nmax), grid_option(side)),
    columns = "pred", peer = "gstat",
    compute = function() idw(z ~ 1, data, nodes, nmax = nmax, debug.level = 0)@data[1],
    # gstat misplaces a near tie for the last neighbour, so it is given the nearest and asked again.
    recheck = function(row) {
      nearest <- head(order(colSums((t(coordinates(data)) - coordinates(nodes)[row, ])^2)), nmax)
      idw(z ~ 1, data[nearest, ], nodes[row], debug.level = 0)@data[1]
    }
  )
}

interp_workloads <- list(
  IDW = function(size) idw_job(100000 * size, round(500 * sqrt(size)), 32),
  IDWc = function(size) idw_job(100000 * size, round(500 * sqrt(size)), 32, clustered = TRUE),
  IDWg = function(size) idw_job(2000 * size, 200, Inf)
)
