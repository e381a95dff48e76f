# Variograms of several variables, of indicators and of transforms beside gstat's, and the lag
# scatter beside its hscat.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, package = "sp")
data(jura, package = "gstat")

sets <- list(
  meuse = with(meuse, data.frame(x = x - 180000, y = y - 331000, a = zinc, b = lead, w = dist)),
  jura = with(prediction.dat, data.frame(x = Xloc, y = Yloc, a = Cd, b = Ni, w = Co))
)
# Limits that no distance ties with.
cutoffs <- c(meuse = 900, jura = 1.2) * exp(0.5)
azimuths <- c(10, 55, 100, 145)

ours <- function(data, cutoff, ...) {
  save_table(data, "data.csv")
  classes <- c("--cutoff", sprintf("%.17g", cutoff))
  measure(c("vgram", "-q", "--digits", 17, classes, ..., scratch("data.csv")))
  last_output()
}

# The variables are the named columns, each at the sites that have it.
theirs <- function(data, cutoff, columns = c("a", "b"), drift = "1", ...) {
  g <- NULL
  for (name in columns) {
    sites <- data[!is.na(data[[name]]), ]
    coordinates(sites) <- ~ x + y
    g <- gstat(g, name, as.formula(paste(name, "~", drift)), sites)
  }
  table <- as.data.frame(variogram(g, cutoff = cutoff, width = cutoff / 15, ...))
  table$pair <- sub(".", ":", table$id, fixed = TRUE)
  table
}

# gstat counts each pair of sites twice in the cross-variogram of increments.
halve_cross <- function(table) {
  table$np <- table$np / ifelse(grepl(":", table$pair), 2, 1)
  table
}

by_pair <- function(mine, other) {
  stopifnot(setequal(mine$pair, other$pair))
  max(sapply(unique(mine$pair), function(pair) {
    difference(mine[mine$pair == pair, 1:3], other[other$pair == pair, 1:3])
  }))
}

increment_cases <- function(data, cutoff) {
  case <- function(options = NULL, same = data, ...) {
    by_pair(ours(data, cutoff, "-z", "a,b", options), halve_cross(theirs(same, cutoff, ...)))
  }
  recoded <- function(f) cbind(data[1:2], lapply(data[c("a", "b")], f))
  list(
    "increments" = case(),
    "increments, directions" = case(c("--azimuth", toString(azimuths)), alpha = azimuths),
    "increments, trend" = case(c("--trend", 1), drift = "x + y"),
    "increments, covariate" = case(c("--covariates", "w"), drift = "w"),
    "logarithms" = case(c("--transform", "log"), recoded(log)),
    "Box-Cox" = case(c("--transform", "boxcox:0.3"), recoded(function(z) (z^0.3 - 1) / 0.3)),
    "normal scores" = case(
      c("--transform", "normal"), recoded(function(z) qnorm((rank(z) - 0.5) / length(z)))
    )
  )
}

# A third of the sites have only a, and a third only b.
ordered_cases <- function(data, cutoff) {
  row <- seq_len(nrow(data))
  data$a[row %% 3 == 0] <- NA
  data$b[row %% 3 == 1] <- NA
  case <- function(options, ...) {
    mine <- ours(data, cutoff, "-z", "a,b", options)
    other <- theirs(data, cutoff, ...)
    # It has a row for distance 0 only in a direct covariogram, and we only in a cross table.
    by_pair(mine[mine$dist > 0, ], other[other$dist > 0, ])
  }
  # Its lag runs from a to b, and ours from b to a. It crashes on pseudo with several azimuths.
  opposite <- c("--azimuth", 55 + 180, "--tolerance", 30)
  list(
    "pseudo" = case(c("--cross", "pseudo"), pseudo = 1),
    "pseudo, a direction" =
      case(c("--cross", "pseudo", opposite), pseudo = 1, alpha = 55, tol.hor = 30),
    "cross-covariogram" = case("--covariogram", covariogram = TRUE),
    "cross-covariogram, a direction" =
      case(c("--covariogram", opposite), covariogram = TRUE, alpha = 55, tol.hor = 30)
  )
}

indicator_case <- function(data, cutoff) {
  levels <- round(quantile(data$a, c(0.3, 0.8), names = FALSE) * 100)
  data$a <- round(data$a * 100)
  columns <- c(paste0("p_", levels), "rank")
  data[columns] <- cbind(outer(data$a, levels, ">"), (rank(data$a) - 0.5) / nrow(data))
  mine <- ours(data, cutoff, "-z", "a", "--exceed", toString(levels))
  list("indicators and rank" = by_pair(mine, halve_cross(theirs(data, cutoff, columns))))
}

# hscat gives a picture, which holds its pairs.
scatter_case <- function(data, cutoff) {
  mine <- ours(data, cutoff, "-z", "a", "--scatter")
  coordinates(data) <- ~ x + y
  panels <- hscat(a ~ 1, data, (0:15) * cutoff / 15)$panel.args
  sorted <- function(tail, head) data.frame(tail, head)[order(tail, head), ]
  list("lag scatter" = max(mapply(function(own, panel) {
    difference(sorted(own$tail, own$head), sorted(panel$x, panel$y))
  }, split(mine, mine$lag), panels)))
}

fractal_case <- function(data, cutoff) {
  line <- lm(log(gamma) ~ log(dist), theirs(data, cutoff, "a"))
  mine <- ours(data, cutoff, "-z", "a", "--fractal")[4:3, c("estimate", "se")]
  list("log-log line, by lm" = difference(mine, as.data.frame(coef(summary(line))[, 1:2])))
}

differences <- sapply(names(sets), function(name) {
  cases <- c(increment_cases, ordered_cases, indicator_case, scatter_case, fractal_case)
  unlist(lapply(cases, function(case) case(sets[[name]], cutoffs[[name]])))
})

print_header("", names(sets))
for (case in rownames(differences)) print_row(case, sprintf("%.0e", differences[case, ]))
if (any(differences > 1e-10)) stop("an answer differs from gstat's by more than is allowed")
