# Kriging of skewed data, and the chances of exceeding a level, beside gstat.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, meuse.grid, package = "sp")
data(jura, package = "gstat")

# The offsets keep data from tying for the last place in a neighbourhood.
sets <- list(
  meuse = list(
    data = with(meuse, data.frame(x = x - 180000, y = y - 331000, z = zinc)),
    at = with(meuse.grid[seq(1, 3103, 10), ], data.frame(x = x - 180000.37, y = y - 331000.11)),
    range = 400, levels = c(200, 400, 800)
  ),
  jura = list(
    data = with(prediction.dat, data.frame(x = Xloc, y = Yloc, z = Cd)),
    at = with(validation.dat, data.frame(x = Xloc + 0.00037, y = Yloc + 0.00011)),
    range = 0.3, levels = c(0.8, 1.5, 2.5)
  )
)

located <- function(table) `coordinates<-`(table, ~ x + y)

# A model is a nugget and a partial sill, with an exponential structure.
our_model <- function(set, sills) {
  sprintf("nug(%.17g)+exp(%.17g,%.17g)", sills[1], sills[2], set$range)
}
their_model <- function(set, sills) vgm(sills[2], "Exp", set$range, sills[1])

ours <- function(model, ..., nmax = Inf) {
  local <- if (is.finite(nmax)) c("--nmax", nmax)
  files <- c("--at", scratch("at.csv"), scratch("data.csv"))
  measure(c("krige", "-q", "--digits", 17, "-m", model, local, ..., files))
  last_output()[-(1:2)]
}

theirs <- function(set, values, sills, ...) {
  set$data$z <- as.numeric(values)
  model <- their_model(set, sills)
  found <- krige(z ~ 1, located(set$data), located(set$at), model, debug.level = 0, ...)
  data.frame(pred = found$var1.pred, var = found$var1.var)
}

# gstat leaves its chances as they come. Those that need no repair are compared as they are, and
# the others after the repair that krige(1) describes.
compare_chances <- function(name, mine, raw) {
  clipped <- pmin(pmax(raw, 0), 1)
  repaired <- t(apply(clipped, 1, function(p) (cummin(p) + rev(cummax(rev(p)))) / 2))
  sound <- rowSums(repaired != raw) == 0
  stopifnot(any(sound), !all(sound))
  mine <- as.matrix(mine[startsWith(names(mine), "p_")])
  apart <- list(max(abs(mine - raw)[sound, ]), max(abs(mine - repaired)[!sound, ]))
  setNames(apart, paste0(name, c("", ", repaired")))
}

# Each level has a nugget of its own.
indicator_cases <- function(set) {
  sills <- lapply(1:3, function(i) c(0.02 * i, 0.15))
  models <- paste0("p_", set$levels, "=", sapply(sills, our_model, set = set), collapse = ";")
  case <- function(name, shares = NULL, nmax = Inf) {
    mine <- ours(
      models, "--method", "indicator", "--exceed", toString(set$levels),
      if (length(shares)) c("--mean", toString(shares)),
      nmax = nmax
    )
    compare_chances(name, mine, sapply(1:3, function(i) {
      theirs(set, set$data$z > set$levels[i], sills[[i]], beta = shares[i], nmax = nmax)$pred
    }))
  }
  c(
    case("indicator, ordinary"), case("indicator, simple", c(0.7, 0.4, 0.1)),
    case("indicator, 16 nearest", nmax = 16)
  )
}

probability_cases <- function(set) {
  own <- c(0.03, 0.15)
  cross <- c(0.004, 0.08)
  ranks <- c(0.01, 0.07)
  names <- paste0("p_", set$levels)
  models <- paste0(
    c(names, paste0(names, ":rank"), "rank"), "=",
    rep(sapply(list(own, cross, ranks), our_model, set = set), c(3, 3, 1)),
    collapse = ";"
  )
  data <- located(transform(set$data, u = (rank(z) - 0.5) / length(z)))
  case <- function(name, nmax) {
    options <- c("--method", "probability", "--exceed", toString(set$levels))
    mine <- ours(models, options, nmax = nmax)
    compare_chances(name, mine, sapply(set$levels, function(level) {
      data$i <- as.numeric(data$z > level)
      g <- gstat(NULL, "i", i ~ 1, data, model = their_model(set, own), nmax = nmax)
      g <- gstat(g, "u", u ~ 1, data, model = their_model(set, ranks), nmax = nmax)
      g <- gstat(g, c("i", "u"), model = their_model(set, cross))
      predict(g, located(set$at), debug.level = 0)$i.pred
    }))
  }
  c(case("probability", Inf), case("probability, 16 nearest", 16))
}

boxcox <- function(z, power) if (power == 0) log(z) else (z^power - 1) / power

krige_tg <- function(set, power, nmax = Inf) {
  sills <- var(boxcox(set$data$z, power)) * c(0.2, 0.8)
  found <- krigeTg(
    z ~ 1, located(set$data), located(set$at), their_model(set, sills),
    lambda = power, nmax = nmax, debug.level = 0
  )
  list(model = our_model(set, sills), table = found@data)
}

# At power 0 krigeTg keeps to the second-order expansion, which is our limit for small powers.
boxcox_cases <- function(set) {
  case <- function(power, nmax = Inf, our_power = power) {
    peer <- krige_tg(set, power, nmax)
    mine <- ours(peer$model, "--transform", paste0("boxcox:", our_power), nmax = nmax)
    difference(mine, peer$table[c("var1TG.pred", "var1TG.var")])
  }
  list(
    "krigeTg, power 0.5" = case(0.5), "krigeTg, power -0.3" = case(-0.3),
    "krigeTg, power 0.25, 16 nearest" = case(0.25, 16),
    "krigeTg, power 0, as 1e-14" = case(0, our_power = 1e-14)
  )
}

# Cressie's (3.2.40) and (3.2.41), from gstat's kriging of the logarithms.
lognormal_cases <- function(set) {
  sills <- var(log(set$data$z)) * c(0.2, 0.8)
  case <- function(y, s2, mean, m, ..., nmax = Inf) {
    mine <- ours(
      our_model(set, sills), "--transform", "log", "--exceed", set$levels[2], ...,
      nmax = nmax
    )
    difference(mine, data.frame(
      exp(y + s2 / 2 - m), exp(2 * mean + 2 * sum(sills)) * (1 + exp(2 * m - s2) - 2 * exp(m - s2)),
      plnorm(set$levels[2], y, sqrt(s2), lower.tail = FALSE)
    ))
  }
  ordinary <- function(nmax) {
    with(krige_tg(set, 0, nmax)$table, case(var1.pred, var1.var, muhat, m, nmax = nmax))
  }
  known <- round(mean(log(set$data$z)), 1)
  simple <- theirs(set, log(set$data$z), sills, beta = known)
  list(
    "lognormal, ordinary" = ordinary(Inf), "lognormal, 16 nearest" = ordinary(16),
    "lognormal, simple" = case(simple$pred, simple$var, known, 0, "--mean", known)
  )
}

winsor_case <- function(set) {
  sills <- var(set$data$z) * c(0.2, 0.8)
  left_out <- krige.cv(z ~ 1, located(set$data), their_model(set, sills), verbose = FALSE)
  edited <- left_out$var1.pred + pmin(pmax(left_out$zscore, -1.5), 1.5) * sqrt(left_out$var1.var)
  mine <- ours(our_model(set, sills), "--winsor", 1.5)
  list("Winsorised by krige.cv" = difference(mine, theirs(set, edited, sills)))
}

for_each_set <- function(f) {
  sapply(sets, function(set) {
    set$data <- save_table(set$data, "data.csv")
    set$at <- save_table(set$at, "at.csv")
    unlist(f(set))
  })
}

differences <- for_each_set(function(set) {
  cases <- c(indicator_cases, probability_cases, boxcox_cases, lognormal_cases, winsor_case)
  lapply(cases, function(case) case(set))
})
print_header("", names(sets))
for (case in rownames(differences)) print_row(case, sprintf("%.0e", differences[case, ]))

# The one true disagreement. Given the mean u of the logarithms, krigeTg's prediction at power 0 has
# the mean exp(u) (exp(v / 2) + s2 / 2 - m), where v is the variance of the kriged logarithm. Ours
# has the target's own, exp(u + sill / 2).
expansion <- for_each_set(function(set) {
  peer <- krige_tg(set, 0)
  mine <- ours(peer$model, "--transform", "log")
  sill <- var(log(set$data$z))
  shift <- peer$table$var1.var / 2 - peer$table$m
  bias <- (exp(sill / 2 - shift) + shift) / exp(sill / 2) - 1
  c(
    "largest relative difference from ours" = max(abs(peer$table$var1TG.pred / mine$pred - 1)),
    "mean relative difference" = mean(peer$table$var1TG.pred) / mean(mine$pred) - 1,
    "its mean relative bias under the model" = mean(bias)
  )
})
cat("\n")
print_header("krigeTg at power 0, beside --transform log", names(sets))
for (case in rownames(expansion)) print_row(case, sprintf("%.3f", expansion[case, ]))

if (any(differences > 1e-10)) stop("an answer differs from gstat's by more than is allowed")
