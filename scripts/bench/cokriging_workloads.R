# W2 with a second variable at every site, and 32 neighbours of each.
cokriging_job <- function(size) {
  data <- make_sites(100000 * size)
  data$w <- round(0.7 * data$z + sin((data$x + data$y) / 70) + rnorm(nrow(data), 0, 0.4), 6)
  data <- save_table(data, "data.csv")
  side <- round(500 * sqrt(size))
  nodes <- SpatialPoints(grid_nodes(side))
  coordinates(data) <- ~ x + y
  cokrige <- function(data, nodes, nmax) {
    both <- gstat(NULL, "z", z ~ 1, data, model = vgm(1, "Exp", 100, 0.1), nmax = nmax)
    both <- gstat(both, "w", w ~ 1, data, model = vgm(1.5, "Exp", 100, 0.2), nmax = nmax)
    both <- gstat(both, c("z", "w"), model = vgm(0.7, "Exp", 100, 0.05))
    predict(both, nodes, debug.level = 0)@data[1:2]
  }
  model <- "z=nug(0.1)+exp(1,100);w=nug(0.2)+exp(1.5,100);z:w=nug(0.05)+exp(0.7,100)"
  list(
    command = c("krige", "-z", "z,w", "-m", model, "--nmax", 32, grid_option(side)),
    columns = c("pred", "var"), peer = "gstat",
    compute = function() cokrige(data, nodes, 32),
    # As in W2, gstat misplaces a near tie for the last neighbour.
    recheck = function(row) {
      nearest <- order(colSums((t(coordinates(data)) - coordinates(nodes)[row, ])^2))[1:32]
      cokrige(data[nearest, ], nodes[row], Inf)
    }
  )
}

cokriging_workloads <- list(W2co = cokriging_job)
