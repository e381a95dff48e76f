# spatstat errs for some circles that pass close to a vertex. Plain sums settle those.

# The share of a circle in a polygon, by testing the middle of each arc between two crossings.
share_inside <- function(x, y, radius, window) {
  sides <- edges(window)$ends
  normal <- atan2(sides$x1 - sides$x0, sides$y0 - sides$y1)
  cosine <- ((sides$x0 - x) * cos(normal) + (sides$y0 - y) * sin(normal)) / radius
  half <- acos(pmax(-1, pmin(1, cosine)))
  cuts <- sort(c(0, c(normal - half, normal + half) %% (2 * pi), 2 * pi))
  middle <- cuts[-1] - diff(cuts) / 2
  inside <- inside.owin(x + radius * cos(middle), y + radius * sin(middle), window)
  sum(diff(cuts)[inside]) / (2 * pi)
}

# spatstat's pairs and weights, but with plain weights about the points whose local K is not `ours`.
settle_weights <- function(pattern, reach, ours) {
  pairs <- closepairs(pattern, reach, what = "ijd")
  per_pair <- area(Window(pattern)) / (pattern$n - 1)
  weights <- as.vector(edge.Ripley(pattern[pairs$i], matrix(pairs$d)))
  centres <- factor(pairs$i, seq_len(pattern$n))
  local <- function() tapply(weights, centres, sum, default = 0) * per_pair
  grazing <- which(abs(ours - local()) > 1e-9 * ours)
  for (k in which(pairs$i %in% grazing & pairs$d > 0)) {
    i <- pairs$i[k]
    weights[k] <- 1 / share_inside(pattern$x[i], pattern$y[i], pairs$d[k], Window(pattern))
  }
  list(d = pairs$d, share = weights * per_pair / pattern$n, local = local(), grazing = grazing)
}
