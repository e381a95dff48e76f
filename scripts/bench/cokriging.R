# Cokriging, errors of measurement and polygon averages beside gstat's, on gstat's own data.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, package = "sp")
data(jura, package = "gstat")

# A fifth of the sites are the targets. Half of the rest lack a, and a seventh lack b.
split_set <- function(table, range) {
  row <- seq_len(nrow(table))
  table[1:2] <- table[1:2] + range * 1e-4 * cbind(sin(row), cos(row)) # no distances tie
  sparse <- transform(table, a = ifelse(row %% 2 == 0, a, NA), b = ifelse(row %% 7 == 0, NA, b))
  kept <- row %% 5 > 0
  list(full = table[kept, ], sparse = sparse[kept, ], at = table[!kept, ], range = range)
}
sets <- list(
  meuse = split_set(with(meuse, data.frame(
    x = x - 180000, y = y - 331000, a = log(zinc), b = log(lead), c = log(copper), w = dist
  )), 900),
  jura = split_set(with(prediction.dat, data.frame(
    x = Xloc, y = Yloc, a = Cd, b = Ni / 10, c = Zn / 30, w = Co
  )), 1.2)
)
variables <- c("a", "b", "c")
by_variable <- function(...) matrix(c(...), 3, dimnames = list(variables, variables))
nuggets <- by_variable(0.1, 0.04, 0.02, 0.04, 0.2, -0.03, 0.02, -0.03, 0.15)
sills <- by_variable(0.6, 0.45, 0.3, 0.45, 0.7, 0.2, 0.3, 0.2, 0.5)
means <- c(a = 4, b = 3, c = 2.5)

ours <- function(set, data, names, ..., tool = "krige", targets = c("--at", scratch("at.csv"))) {
  save_table(data, "data.csv")
  save_table(set$at, "at.csv")
  pairs <- which(upper.tri(diag(length(names)), diag = TRUE), arr.ind = TRUE)
  labels <- apply(pairs, 1, function(pair) paste(unique(names[pair]), collapse = ":"))
  model <- sprintf("%s=nug(%g)+sph(%g,%g)", labels, nuggets[pairs], sills[pairs], set$range)
  measure(c(
    tool, "-q", "--digits", 17, "-z", paste(names, collapse = ","),
    "-m", paste(model, collapse = ";"), ..., targets, scratch("data.csv")
  ))
  last_output()[c("pred", "var")]
}

as_sites <- function(table) {
  coordinates(table) <- ~ x + y
  table
}

# gstat's object for the table that ours() last saved, or for its parts.
their_model <- function(set, names, drift = "1", simple = FALSE, parts = list(), ...) {
  data <- read.csv(scratch("data.csv"))
  g <- NULL
  for (name in names) {
    own <- if (is.null(parts[[name]])) data[!is.na(data[[name]]), ] else parts[[name]]
    form <- as.formula(paste(name, "~", drift))
    g <- gstat(g, name, form, as_sites(own), beta = if (simple) means[[name]], ...)
  }
  for (i in seq_along(names)) {
    for (other in names[seq_len(i)]) {
      model <- vgm(sills[other, names[i]], "Sph", set$range, nuggets[other, names[i]])
      g$model[[paste(unique(c(other, names[i])), collapse = ".")]] <- model
    }
  }
  g
}

targets <- function() read.csv(scratch("at.csv"))
predicted <- function(g, at = targets(), ...) {
  predict(g, as_sites(at), debug.level = 0, ...)@data[1:2]
}

cokriging_cases <- function(set) {
  case <- function(options = NULL, names = c("a", "b"), data = set$sparse, ...) {
    mine <- ours(set, data, names, options)
    difference(mine, predicted(their_model(set, names, ...)))
  }
  list(
    "ordinary, shared sites" = case(data = set$full),
    "ordinary, other sites" = case(),
    "three variables" = case(names = variables),
    "simple" = case(c("--mean", toString(means)), variables, simple = TRUE),
    "trend" = case(c("--trend", 1), drift = "x + y"),
    "external drift" = case(c("--covariates", "w"), drift = "w"),
    "12 neighbours" = case(c("--nmax", 12), variables, nmax = 12),
    "12 neighbours, trend" = case(c("--nmax", 12, "--trend", 1), drift = "x + y", nmax = 12),
    "a radius" = case(c("--radius", set$range), maxdist = set$range)
  )
}

further_cases <- function(set) {
  both <- c("a", "b")
  side <- set$range / 5
  block <- ours(set, set$sparse, both, "--block", side, "--block-points", 2)
  nodes <- expand.grid(x = c(-1, 1), y = c(-1, 1)) * side / sqrt(12)
  cases <- list("blocks" = difference(block, predicted(their_model(set, both), block = nodes)))

  for (whole in c(FALSE, TRUE)) {
    mine <- ours(set, set$full, both, if (whole) "--whole-sites", tool = "xval", targets = NULL)
    other <- gstat.cv(their_model(set, both), remove.all = whole, verbose = FALSE, debug.level = 0)
    name <- paste0("leave-one-out", if (whole) ", whole sites")
    cases[[name]] <- difference(mine, other@data[1:2])
  }

  # Collocated cokriging is that with one datum of b, at the target.
  mine <- ours(set, set$full, both, "--collocated", "--mean", toString(means[both]))
  other <- lapply(seq_len(nrow(set$at)), function(i) {
    one <- targets()[i, ]
    predicted(their_model(set, both, simple = TRUE, parts = list(b = one)), one)
  })
  cases$collocated <- difference(mine, do.call(rbind, other))

  # gstat's weights are the reciprocals of the errors' variances.
  noisy <- transform(set$full, e = 0.05 + w / max(w))
  mine <- ours(set, noisy, "a", "--error", "e")
  g <- their_model(set, "a", weights = 1 / read.csv(scratch("data.csv"))$e)
  cases[["an error for each datum"]] <- difference(mine, predicted(g))
  cases
}

# gstat is given the centres of a triangle's 10,000 equal parts, which limits the agreement.
polygon_case <- function(set) {
  centre <- unlist(set$at[1, 1:2])
  corners <- set$range * rbind(c(0, 0), c(0.7, 0.1), c(0.2, 0.5))
  ring <- apply(sweep(corners, 2, centre, "+")[c(1:3, 1), ], 1, paste, collapse = " ")
  writeLines(sprintf("POLYGON((%s))", toString(ring)), scratch("polygon.wkt"))
  polygon <- c("--polygons", scratch("polygon.wkt"), "--block-points", 60)
  mine <- ours(set, set$sparse, c("a", "b"), targets = polygon)
  cells <- as.matrix(expand.grid(0:99, 0:99))
  steps <- rbind(cells[rowSums(cells) < 100, ] + 1 / 3, cells[rowSums(cells) < 99, ] + 2 / 3)
  nodes <- setNames(as.data.frame(steps %*% corners[2:3, ] / 100), c("x", "y"))
  other <- predicted(their_model(set, c("a", "b")), targets()[1, ], block = nodes)
  list("a polygon" = difference(mine, other))
}

differences <- sapply(sets, function(set) {
  unlist(lapply(c(cokriging_cases, further_cases, polygon_case), function(case) case(set)))
})

print_header("", names(sets))
for (case in rownames(differences)) print_row(case, sprintf("%.0e", differences[case, ]))
allowed <- ifelse(rownames(differences) == "a polygon", 2e-4, 1e-9)
if (any(differences > allowed)) stop("an answer differs from gstat's by more than is allowed")
