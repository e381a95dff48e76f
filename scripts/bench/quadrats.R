# ppquad beside spatstat and plain R, and the size of each of its tests under its null model.
# Arguments choose among the parts: peers, fits, maps, scales, tables, types and speed.
source(file.path(Sys.getenv("BENCH"), "common.R"))
suppressMessages({
  library(spatstat.geom)
  library(spatstat.explore)
})

# Takes a table or a file. Gives the result, with what the tool said as its attribute.
ppquad <- function(table, ...) {
  path <- if (is.character(table)) table else scratch("data.csv")
  if (!is.character(table)) write.csv(table, path, row.names = FALSE, quote = FALSE)
  words <- shQuote(c(..., "--digits", 15, path))
  status <- system2("ppquad", words, stdout = scratch("out.csv"), stderr = scratch("said.txt"))
  said <- readLines(scratch("said.txt"))
  if (status) stop(said)
  structure(last_output(), said = said)
}

window_option <- function(window) {
  if (is.rectangle(window)) {
    sides <- as.list(c(window$xrange, window$yrange))
    return(c("--window", do.call(sprintf, c("%.17g:%.17g,%.17g:%.17g", sides))))
  }
  rings <- Map(function(b, ring) data.frame(x = b$x, y = b$y, ring), window$bdry, seq(window$bdry))
  save_table(do.call(rbind, rings), "window.csv")
  c("--window-file", scratch("window.csv"))
}

relative <- function(ours, theirs) {
  stopifnot(length(ours) == length(theirs), length(ours) > 0)
  max(ifelse(ours == theirs, 0, abs(ours / theirs - 1)))
}

peers <- function() {
  print_header("data", "window", "grid", "cells", "X2", "spatstat", "X2 and p differ by")
  for (name in c("longleaf", "redwood", "cells", "swedishpines", "bei", "chorley", "demopat")) {
    p <- unmark(getExportedValue("spatstat.data", name))
    p <- ppp(p$x, p$y, window = as.owin(Window(p)), check = FALSE)
    for (grid in list(c(5, 5), c(7, 3))) {
      theirs <- suppressWarnings(quadrat.test(p, grid[1], grid[2]))
      cells <- paste(grid, collapse = ",")
      ours <- ppquad(coords(p), window_option(Window(p)), "--quadrats", cells)[1, ]
      gap <- relative(c(ours$statistic, ours$p), c(theirs$statistic, theirs$p.value))
      print_row(
        name, Window(p)$type, cells, ours$df + 1, figure(ours$statistic, 7),
        figure(theirs$statistic, 7), format(gap, digits = 2)
      )
    }
  }
}

# The chances of the counts 0 to top, by the textbook recursion for a Poisson number of clusters.
compound <- function(mu, sizes, top) {
  chance <- exp(mu * (sizes[1] - 1))
  for (x in seq_len(top)) chance[x + 1] <- mu / x * sum(1:x * sizes[2:(x + 1)] * chance[x:1])
  chance
}

laws <- list(
  neyman = function(t, top) compound(t[1], dpois(0:top, t[2]), top),
  thomas = function(t, top) compound(t[1], dpois(0:top - 1, t[2]), top),
  nbinom = function(t, top) dnbinom(0:top, size = t[1], mu = t[1] * t[2]),
  poisbinom = function(t, top) compound(t[1], dbinom(0:top, 6, min(t[2], 1)), top)
)
truths <- list(neyman = c(1, 2), thomas = c(1, 1.5), nbinom = c(1, 2), poisbinom = c(1, 0.4))
law_option <- function(law) c("--fit", law, if (law == "poisbinom") c("--nu", 6))
draw <- function(law, truth, n) sample(0:400, n, TRUE, laws[[law]](truth, 400))

# Both parameters are free here, from several starts, and the information is a 2 by 2 matrix.
plain_fit <- function(law, counts, truth) {
  loss <- function(t) min(-sum(log(laws[[law]](exp(t), max(counts))[counts + 1])), 1e10)
  search <- function(start) optim(start, loss, control = list(reltol = 1e-15, maxit = 2000))
  tries <- lapply(c(-1, -0.3, 0, 0.3), function(by) search(log(truth) + c(-by, by)))
  best <- exp(search(tries[[which.min(sapply(tries, `[[`, "value"))]]$par)$par)
  at <- function(t) laws[[law]](t, 600)
  slopes <- sapply(1:2, function(j) {
    step <- 1e-5 * best * (1:2 == j)
    (at(best + step) - at(best - step)) / (2 * step[j])
  })
  kept <- at(best) > 1e-200
  information <- crossprod(slopes[kept, ] / sqrt(at(best)[kept]))
  list(estimate = best, se = sqrt(diag(solve(length(counts) * information))))
}

fits <- function() {
  print_header("law", "estimates differ by", "errors differ by", "95% intervals cover")
  for (law in names(laws)) {
    set.seed(1)
    gaps <- sapply(c(0.3, 1, 3, 10), function(scale) {
      truth <- truths[[law]] * c(scale, 1)
      counts <- draw(law, truth, 200)
      ours <- ppquad(data.frame(counts), "-z", "counts", law_option(law))[1:2, ]
      theirs <- plain_fit(law, counts, truth)
      c(relative(ours$estimate, theirs$estimate), relative(ours$se, theirs$se))
    })
    many <- data.frame(sim = rep(1:1000, each = 300), counts = draw(law, truths[[law]], 3e5))
    fit <- ppquad(many, "-z", "counts", law_option(law))
    cover <- sapply(1:2, function(j) {
      own <- fit[fit$term == fit$term[j], ]
      mean(abs(own$estimate - truths[[law]][j]) < 1.96 * own$se)
    })
    print_row(law, format(apply(gaps, 1, max), digits = 2), paste(cover, collapse = ", "))
  }
}

# A file, since R would spend longer on the text than the tools do on the tests.
simpp <- function(..., patterns = nsim) {
  system2("simpp", shQuote(c(..., "--nsim", patterns, "--seed", 1, "-o", scratch("sims.csv"))))
  scratch("sims.csv")
}

# A row for each value of `key`: how often p is at most 5%, and what the tool said.
size_row <- function(case, result, key = "test", keep = NULL) {
  rate <- tapply(result$p, result[[key]], function(p) mean(!is.na(p) & p <= 0.05))
  rate <- if (is.null(keep)) rate[!is.na(tapply(result$p, result[[key]], max))] else rate[keep]
  shown <- paste(names(rate), sprintf("%.1f", 100 * rate), collapse = ", ")
  said <- grep("too small|give --nsim", attr(result, "said"), value = TRUE)
  said <- grep("NA;", said, value = TRUE, invert = TRUE)
  print_row(case, shown, if (length(said)) substr(sub("ppquad: ", "", said[1]), 1, 45) else "")
}

square <- c("--window", "0:1,0:1")
simulated <- c("--nsim", 99, "--seed", 2)

nsim <- 2000 # so the standard error of a rate of 5% is 0.5%
size_header <- function() print_header("case", paste("% of", nsim, "rejected at 5%"), "warning")

uniform <- function(n, ..., window = square, key = "test", keep = c("pearson", "I")) {
  result <- ppquad(simpp(window, "-n", n), window, ...)
  size_row(paste(n, "points,", paste(c(window[2], ...), collapse = " ")), result, key, keep)
  invisible(result)
}

maps <- function() {
  size_header()
  uniform(200, "--quadrats", 5)
  uniform(45, "--quadrats", 3)
  uniform(24, "--quadrats", 2)
  uniform(80, "--quadrats", 10)
  uniform(250, "--quadrats", 32)
  uniform(20, "--quadrats", 20)
  uniform(10, "--quadrats", "2,1")
  uniform(10, "--quadrats", "2,1", simulated)
  disc <- c("--window", "disc:0,0,1")
  uniform(200, "--quadrats", 4, window = disc)
  uniform(50, "--quadrats", 11, window = disc)
  uniform(50, "--quadrats", 11, simulated, window = disc)
  uniform(200, "--discs", 50, "--radius", 0.05, "--seed", 2)
  uniform(200, "--discs", 100, "--radius", 0.15, "--overlap", "--seed", 2)
  uniform(200, "--discs", 100, "--radius", 0.15, "--overlap", simulated)
}

scales <- function() {
  size_header()
  sizes <- c("2", "8", "32", "128")
  case <- function(n, ...) uniform(n, "--quadrats", 16, "--scales", ..., key = "size", keep = sizes)
  limits <- case(500, "greig-smith")
  limits$p <- with(limits, as.numeric(ms >= chisq_lo & ms <= chisq_hi))
  size_row("the same, outside the printed chi-square limits", limits, "size", sizes)
  case(100, "greig-smith")
  case(200, "greig-smith", simulated)
  case(200, "greig-smith", "--shuffle", "blocks", simulated)
  case(500, "mead")
  uniform(200, "--quadrats", 16, "--scales", "pqv", "--lags", 3, simulated,
          key = "dist", keep = NULL)
}

tables <- function() {
  size_header()
  poisson <- function(n, mean, ...) {
    counts <- rpois(n * nsim, mean)
    rows <- as.data.frame(table(count = counts, sim = rep(seq_len(nsim), each = n)))
    result <- ppquad(rows, "--frequencies", "Freq", ...)
    size_row(paste(n, "Poisson counts of mean", mean, paste(c(...), collapse = " ")), result,
             keep = c("pearson", "I"))
  }
  set.seed(1)
  poisson(100, 1.43)
  poisson(144, 0.43)
  poisson(25, 23)
  poisson(20, 2)
  poisson(1000, 5)
  poisson(100, 1.43, simulated)
  for (law in names(laws)) {
    sheets <- function(n) {
      data.frame(sim = rep(seq_len(n), each = 150), counts = draw(law, truths[[law]], 150 * n))
    }
    test <- function(n, ...) ppquad(sheets(n), "-z", "counts", law_option(law), "--test", ...)
    size_row(paste("150 counts,", law), test(nsim))
    if (law == "poisbinom") {
      free <- ppquad(sheets(nsim / 4), "-z", "counts", "--fit", law, "--test")
      size_row(paste("150 counts, poisbinom with nu fitted,", nsim / 4, "tables"), free)
    }
    size_row(paste("150 counts,", law, "--nsim 39,", nsim / 4, "tables"),
             test(nsim / 4, "--nsim", 39, "--seed", 2))
  }
}

types <- function() {
  size_header()
  case <- function(model, ...) {
    both <- read.csv(simpp(square, "-m", model, "--torus", patterns = 2 * nsim))
    both <- transform(both, type = sim %% 2, sim = (sim + 1) %/% 2)
    result <- ppquad(both, square, "--types", "type", "--cross", "0,1", ...)
    size_row(paste("two of", model, paste(c(...), collapse = " ")), result)
  }
  grid <- c("--quadrats", 12)
  discs <- c("--discs", 100, "--radius", 0.035, "--seed", 2)
  patchy <- "thomas(kappa=20,mu=8,sigma=0.05)"
  case("poisson(lambda=100)", grid)
  case("poisson(lambda=150)", discs)
  case(patchy, grid)
  case(patchy, discs)
  case(patchy, grid, simulated)
}

speed <- function() {
  print_header("job", "our seconds", "spatstat", "ratio", "X2 differs by")
  race <- function(job, window, n, cells, nsim = 0) {
    set.seed(1)
    inside <- spatstat.random::runifpoint(n, erosion(window, 1e-5))
    # None is on a cell's edge, where the rounding of spatstat's breaks would decide its cell.
    sites <- save_table(round(coords(inside), 6) + 5e-7, "p.csv")
    p <- ppp(sites$x, sites$y, window = window, check = FALSE)
    method <- if (nsim) "MonteCarlo" else "Chisq"
    seconds <- system.time(
      theirs <- suppressWarnings(quadrat.test(p, cells, cells, method = method, nsim = nsim))
    )[["elapsed"]]
    ours <- measure(c(
      "ppquad", "-q", window_option(window), "--quadrats", cells, "--nsim", nsim, "--seed", 1,
      scratch("p.csv")
    ), 3)$seconds
    gap <- relative(last_output()$statistic[1], theirs$statistic)
    print_row(job, figure(c(ours, seconds, seconds / ours)), format(gap, digits = 2))
  }
  race("1,000,000 points, 100 by 100", owin(), 1e6, 100)
  race("100,000 points, 30 by 30, a polygon of 200 sides", disc(npoly = 200), 1e5, 30)
  race("10,000 points, 30 by 30, 9,999 simulations", owin(), 1e4, 30, 9999)
}

run_parts(mget(c("peers", "fits", "maps", "scales", "tables", "types", "speed")))
