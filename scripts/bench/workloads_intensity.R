# The kernel map, as a job in the form of those in workloads.R.

# A ridge and a hill on a sloping floor, in the unit square.
hilly_pattern <- function(n) {
  set.seed(n)
  height <- function(x, y) {
    1 + 2 * x + 6 * exp(-((x - 0.3)^2 + (y - 0.7)^2) / 0.005) + 3 * exp(-(x - y - 0.4)^2 / 0.002)
  }
  points <- spatstat.random::rpoint(n, height, fmax = 9)
  saved <- save_table(round(data.frame(x = points$x, y = points$y), 9), "data.csv")
  spatstat.geom::ppp(saved$x, saved$y, check = FALSE)
}

# The edge-corrected Gaussian map by plain sums, as a matrix with a row for each x.
summed_map <- function(pattern, sigma, side, cells = seq_len(side)) {
  axis <- (cells - 0.5) / side
  factors <- function(at) { # without the subnormal numbers, which are slow
    exp(-pmin((outer(axis, at, "-") / sigma)^2 / 2, 200)) / (sqrt(2 * pi) * sigma)
  }
  sums <- 0
  for (rows in split(seq_len(pattern$n), seq_len(pattern$n) %/% 5000)) {
    sums <- sums + tcrossprod(factors(pattern$x[rows]), factors(pattern$y[rows]))
  }
  inside <- pnorm(1, axis, sigma) - pnorm(0, axis, sigma)
  sums / outer(inside, inside)
}

fft_map <- function(pattern, sigma, side) {
  t(spatstat.explore::density.ppp(pattern, sigma, dimyx = side)$v)
}

# spatstat moves the points to the centres of its pixels, so the answer is settled by plain sums.
kernel_map_job <- function(size, side = round(512 * sqrt(size)), sigma = 0.02) {
  suppressMessages(library(spatstat))
  pattern <- hilly_pattern(100000 * size)
  list(
    command = c("ppdens", "--window", "0:1,0:1", "--bandwidth", sigma, "--grid", side),
    columns = "intensity", peer = "spatstat",
    compute = function() data.frame(intensity = c(fft_map(pattern, sigma, side))),
    settle = function() data.frame(intensity = c(summed_map(pattern, sigma, side)))
  )
}
