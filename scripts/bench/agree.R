# Our answers beside gstat's, on gstat's own data.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, meuse.grid, package = "sp")
data(jura, walker, package = "gstat")

as_table <- function(x, y, z, w) data.frame(x = x, y = y, z = z, w = w)
walker_sites <- coordinates(walker)
set.seed(1)
walker_nodes <- data.frame(x = runif(2000, 1, 260), y = runif(2000, 1, 300))

# w is a covariate. Targets and class limits avoid tied distances, which gstat settles by rounding.
sets <- list(
  meuse = list(
    data = with(meuse, as_table(x, y, log(zinc), sqrt(dist))),
    targets = with(meuse.grid, as_table(x + pi / 10, y + exp(-1), 0, sqrt(dist))),
    nugget = 0.05, sill = 0.59, range = 900
  ),
  jura = list(
    data = with(prediction.dat, as_table(Xloc, Yloc, Co, Ni)),
    targets = with(validation.dat, as_table(Xloc + pi / 1e3, Yloc + exp(-6), 0, Ni)),
    nugget = 1.3, sill = 12.5, range = 1.2
  ),
  walker = list(
    data = as_table(walker_sites[, 1], walker_sites[, 2], walker$V, sin(walker_sites[, 1] / 40)),
    targets = with(walker_nodes, as_table(x, y, 0, sin(x / 40))),
    nugget = 22000, sill = 70000, range = 35
  )
)

run <- function(tool, options, columns) {
  measure(c(tool, "-q", "--digits", 17, "-z", "z", options, scratch("data.csv")))
  last_output()[columns]
}

variogram_cases <- function(set, data) {
  cutoff <- set$range * exp(0.5)
  case <- function(options, formula = z ~ 1, ...) {
    theirs <- variogram(formula, data, cutoff = cutoff, width = cutoff / 15, ...)
    classes <- c("--cutoff", sprintf("%.17g", cutoff), options)
    difference(run("vgram", classes, 1:3), theirs[theirs$dist > 0, 1:3])
  }
  list(
    "variogram" = case(NULL),
    "variogram, robust" = case(c("--estimator", "robust"), cressie = TRUE),
    "variogram, directions" = case(c("--azimuth", "10,55,100,145"), alpha = c(10, 55, 100, 145)),
    "variogram, trend" = case(c("--trend", 1), z ~ x + y),
    "variogram, covariate" = case(c("--covariates", "w"), z ~ w),
    "covariogram" = case("--covariogram", covariogram = TRUE)
  )
}

# A model in both spellings. `form` takes the sill and the range.
model_of <- function(set, family = "Sph", range = set$range, form = "sph(%g,%g)", ...) {
  list(
    ours = c("-m", paste0(sprintf("nug(%g)+", set$nugget), sprintf(form, set$sill, range))),
    gstat = vgm(set$sill, family, range, set$nugget, ...)
  )
}

kriging_cases <- function(set, data, targets) {
  case <- function(options = NULL, formula = z ~ 1, model = model_of(set), ...) {
    theirs <- krige(formula, data, targets, model$gstat, debug.level = 0, ...)@data
    ours <- run("krige", c(model$ours, "--at", scratch("targets.csv"), options), c("pred", "var"))
    difference(ours, theirs)
  }
  family <- function(name, ...) case(model = model_of(set, name, set$range / 4, ...))
  side <- set$range / 8
  nodes <- expand.grid(x = c(-1, 1), y = c(-1, 1)) * side / sqrt(12)
  nested <- model_of(set, form = "sph(%g,%g,azimuth=40,ratio=0.5)", anis = c(40, 0.5))
  nested$ours[2] <- paste0(nested$ours[2], sprintf("+exp(%g,%g)", set$sill / 2, side))
  nested$gstat <- vgm(set$sill / 2, "Exp", side, add.to = nested$gstat)
  error <- list(
    ours = c("-m", sprintf("err(%g)+sph(%g,%g)", set$nugget, set$sill, set$range)),
    gstat = vgm(set$sill, "Sph", set$range, Err = set$nugget)
  )
  power <- list(
    ours = c("-m", sprintf("nug(%g)+pow(%.17g,1.5)", set$nugget, set$sill / set$range^1.5)),
    gstat = vgm(set$sill / set$range^1.5, "Pow", 1.5, set$nugget)
  )
  list(
    "ordinary" = case(),
    "simple" = case(c("--mean", 5), beta = 5),
    "universal" = case(c("--trend", 1), z ~ x + y),
    "external drift" = case(c("--covariates", "w"), z ~ w),
    "20 nearest" = case(c("--nmax", 20), nmax = 20),
    "20 nearest, universal" = case(c("--nmax", 20, "--trend", 1), z ~ x + y, nmax = 20),
    "radius and nmin" = case(c("--radius", 3 * side, "--nmin", 4), maxdist = 3 * side, nmin = 4),
    "block, 2 x 2 nodes" = case(c("--block", side, "--block-points", 2), block = nodes),
    "block, 4 x 4 nodes" = case(c("--block", side), block = c(side, side)),
    "measurement error" = case(model = error),
    "nested, anisotropic" = case(model = nested),
    "exp" = family("Exp", form = "exp(%g,%g)"),
    "gau" = family("Gau", form = "gau(%g,%g)"),
    "mat, nu 1.3" = family("Mat", form = "mat(%g,%g,1.3)", kappa = 1.3),
    "cir" = family("Cir", form = "cir(%g,%g)"),
    "pen" = family("Pen", form = "pen(%g,%g)"),
    "hol" = family("Hol", form = "hol(%g,%g)"),
    "pow, 20 nearest" = case(c("--nmax", 20), model = power, nmax = 20)
  )
}

validation_case <- function(set, data) {
  model <- model_of(set)
  theirs <- krige.cv(z ~ 1, data, model$gstat, verbose = FALSE)@data[1:5]
  ours <- run("xval", model$ours, c("pred", "var", "observed", "residual", "zscore"))
  list("leave-one-out" = difference(ours, theirs))
}

differences <- sapply(sets, function(set) {
  data <- save_table(set$data, "data.csv")
  targets <- save_table(set$targets, "targets.csv")
  # gstat's raw powers of large coordinates lose digits, so it gets them about their centre.
  centre <- round(colMeans(data[1:2]))
  data[1:2] <- sweep(data[1:2], 2, centre)
  targets[1:2] <- sweep(targets[1:2], 2, centre)
  coordinates(data) <- ~ x + y
  coordinates(targets) <- ~ x + y
  cases <- c(variogram_cases(set, data), kriging_cases(set, data, targets))
  unlist(c(cases, validation_case(set, data)))
})

print_header("", names(sets))
for (case in rownames(differences)) print_row(case, sprintf("%.0e", differences[case, ]))

# gstat rounds a block's weights to single precision, which is exact only for equal ones.
allowed <- ifelse(rownames(differences) == "block, 4 x 4 nodes", 1e-7, 1e-8)
if (any(differences > allowed)) stop("an answer differs from gstat's by more than is allowed")
