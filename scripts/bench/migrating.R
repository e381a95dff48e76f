# Runs the translations of spatial-migrating(7) that agree.R and patterns.R do not.
source(file.path(Sys.getenv("BENCH"), "common.R"))
suppressMessages(library(spatstat))

set.seed(1)
sites <- function(n) data.frame(x = runif(n, 0, 100), y = runif(n, 0, 100), h = runif(n, 0, 100))
d <- transform(sites(150), z = sin(x / 12) + cos(y / 9) + rnorm(150, 0, 0.4))
d <- save_table(d, "data.csv")
new <- save_table(sites(20), "new.csv")
exact <- function(x) paste(sprintf("%.17g", x), collapse = ",")

ours <- function(tool, ..., file = "data.csv") {
  measure(c(tool, "-q", "--digits", 17, ..., scratch(file)))
  last_output()
}
failed <- FALSE
report <- function(case, ours, theirs, allowed = 1e-8) {
  gap <- difference(as.data.frame(ours), as.data.frame(theirs))
  print_row(case, sprintf("%.0e", gap), sprintf("%.0e", allowed))
  if (!isTRUE(gap <= allowed)) failed <<- TRUE
}
print_header("", "difference", "allowed")

lags <- function(case, options, ..., columns = c("np", "dist", "gamma")) {
  theirs <- variogram(z ~ 1, ~ x + y, d, ...)
  table <- ours("vgram", "-z", "z", options)
  report(case, lapply(table[columns], sort), lapply(theirs[columns], sort))
}
lags("default classes", c("--cutoff", exact(0.33333 * sqrt(sum(diff(sapply(d[1:2], range))^2)))))
lags("boundaries", c("--breaks", "5,10,30"), boundaries = c(0, 5, 10, 30))
lags(
  "tol.hor", c("--cutoff", 40, "--azimuth", "30,120", "--tolerance", 20),
  cutoff = 40, alpha = c(30, 120), tol.hor = 20
)
lags(
  "one alpha", c("--cutoff", 40, "--azimuth", 30, "--tolerance", 90),
  cutoff = 40, alpha = 30
)
lags("cloud", c("--cutoff", 9, "--cloud"), cutoff = 9, cloud = TRUE, columns = c("dist", "gamma"))

data(meuse, package = "sp")
v <- variogram(log(zinc) ~ 1, ~ x + y, meuse)
invisible(save_table(v[1:3], "sample.csv"))
fit <- function(case, template, method, ...) {
  theirs <- vgm(1, "Sph", 900, 0.1)
  for (again in 1:5) theirs <- fit.variogram(v, theirs, ...)
  table <- ours("vfit", "-m", template, "--method", method, file = "sample.csv")
  report(case, table[2, c("psill", "range")], theirs[2, c("psill", "range")], 1e-3)
}
fit("fit.method 7", "nug+sph", "nh2")
fit("fit.method 6", "nug+sph", "ols", fit.method = 6)
fit("fit.sills", "nug(0.1)+sph", "nh2", fit.sills = c(FALSE, TRUE))
fit("fit.ranges", "nug+sph(?,900)", "nh2", fit.ranges = FALSE)

kriged <- function(case, expression, model, options = NULL, axes = c("x", "y"), ...) {
  theirs <- gstat::krige(z ~ 1, reformulate(axes), d, new, model, debug.level = 0, ...)
  table <- ours(
    "krige", "-z", "z", "-c", paste(axes, collapse = ","), "--at", scratch("new.csv"),
    "-m", expression, options
  )
  report(case, table[c("pred", "var")], theirs[c("var1.pred", "var1.var")])
}
kriged("Ste", sprintf("mat(1,%s,1.5)", exact(20 / (2 * sqrt(1.5)))), vgm(1, "Ste", 20, kappa = 1.5))
kriged("Bes", "bes(1,20)", vgm(1, "Bes", 20))
kriged("Wav", sprintf("nug(0.1)+hol(1,%s)", exact(20 / pi)), vgm(1, "Wav", 20, 0.1))
kriged("Lin, no range", "lin(2)", vgm(2, "Lin", 0))
kriged(
  "anis and nmax", "sph(1,60,azimuth=30,ratio=0.3)", vgm(1, "Sph", 60, anis = c(30, 0.3)),
  c("--nmax", 10, "--search", "isotropic"),
  nmax = 10
)
tilted <- "exp(1,60,azimuth=30,dip=20,rake=50,ratio=0.5,ratio2=0.2)"
in_space <- suppressWarnings(vgm(1, "Exp", 60, anis = c(30, 20, 50, 0.5, 0.2)))
kriged("anis in 3-D", tilted, in_space, axes = c("x", "y", "h"))

p <- ppp(d$x, d$y, c(0, 100), c(0, 100))
r <- seq(0, 20, length.out = 513)
far <- r > 5
curve <- function(...) ours("ppk", "--window", "0:100,0:100", "--r", exact(r[far]), ...)[[2]]
report("Lest", curve("--stat", "L"), Lest(p, r = r)$iso[far])
report("K, none", curve("--correction", "none"), Kest(p, r = r, correction = "none")$un[far])
# spatstat smooths binned distances, and by default divides by r as ppk does.
smooth <- curve("--stat", "g", "--bandwidth", exact(sqrt(5)))
report("pcf", smooth, pcf(p, r = r, bw = 1)$iso[far], 1e-2)
report("pcf, default", curve("--stat", "g"), pcf(p, r = r)$iso[far], 1e-2)
near <- seq(0, 6, length.out = 513)
empty <- ours("ppk", "--window", "0:100,0:100", "--r", exact(near[-1]), "--stat", "F")[[2]]
report("Fest", empty, Fest(p, r = near, correction = "rs", eps = 0.2)$rs[-1], 2e-2)

square <- c("--window", "0:100,0:100")
mapped <- function(...) ours("ppdens", square, "--at-data", "-c", "x,y", ...)$intensity
report("density", mapped("--bandwidth", 8), c(density(p, 8, at = "points")), 1e-6)
report(
  "quadrat.test", ours("ppquad", square, "--quadrats", "4,3")$p[1], quadrat.test(p, 4, 3)$p.value
)
report("nndist", ours("ppnn", "--distances")$dist, nndist(p))
ratio <- function(...) ours("ppnn", square, "--tests", "clark-evans", ...)$statistic
report("clarkevans", c(ratio(), ratio("--correction", "donnelly")), clarkevans(p)[1:2])
trend <- ours("ppfit", square, "--trend", 1)$estimate
report("ppm, trend", trend, coef(ppm(p ~ x + y, nd = 256)), 1e-3)

# With the same simulations, envelopes and tests must agree exactly.
sims <- runifpoint(p$n, Window(p), nsim = 39)
numbered <- Map(function(sim, q) cbind(sim, coords(q)), seq_along(sims), sims)
invisible(save_table(do.call(rbind, numbered), "null.csv"))
against <- function(...) {
  null <- c("--stat", "L", "--rmax", 20, "--null", scratch("null.csv"))
  ours("ppk", "--window", "0:100,0:100", null, ...)
}
given <- function(f, ...) f(p, Lest, r = r, nsim = 39, simulate = sims, verbose = FALSE, ...)
band <- as.data.frame(given(envelope, nrank = 2))
report("envelope", against("--rank", 2)[c("lo", "hi")], band[c("lo", "hi")])
tests <- sapply(list(mad.test, dclf.test), function(f) given(f, use.theory = FALSE)$p.value)
report("mad.test, dclf.test", against("--test")$p[1:2], tests)

# Simulations can agree only in law: the means of the count and of the close pairs, within 4 se.
in_law <- function(case, model, draw, options = NULL, window = "0:1,0:1", nsim = 300) {
  measure(c("simpp", "-q", "-m", model, "--window", window, "--nsim", nsim, "--seed", 1, options))
  table <- last_output()
  table <- table[inside.owin(table$x, table$y, square(1)), ]
  summary <- function(p) c(length(p$x), sum(dist(cbind(p$x, p$y)) <= 0.1))
  a <- sapply(split(table, ~sim), summary)
  b <- replicate(nsim, summary(draw()))
  se <- sqrt((apply(a, 1, var) + apply(b, 1, var)) / nsim)
  gap <- abs(rowMeans(a) - rowMeans(b)) / pmax(se, 1e-9)
  print_row(case, sprintf("%.1f se", max(gap)), "4 se")
  if (max(gap) > 4) failed <<- TRUE
}
chain <- function(...) {
  model <- rmhmodel(cif = "strauss", par = list(beta = 100, gamma = 0.2, r = 0.1), w = square(1))
  function() rmh(model, control = list(nrep = 2e4, ...), verbose = FALSE)
}
strauss <- "strauss(100,0.2,0.1)"
in_law("rpoispp", "poisson(50)", function() rpoispp(50))
in_law("runifpoint", "poisson", function() runifpoint(50), c("-n", 50))
in_law("rThomas", "thomas(kappa=25,scale=0.03,mu=4)", function() rThomas(25, 0.03, 4))
in_law("rMatClust", "matclust(kappa=25,scale=0.1,mu=4)", function() rMatClust(25, 0.1, 4))
in_law("rMaternI", "matern1(100,0.05)", function() rMaternI(100, 0.05))
in_law("rMaternII", "matern2(100,0.05)", function() rMaternII(100, 0.05))
in_law("rSSI", "ssi(0.07)", function() rSSI(0.07, 40), c("-n", 40))
in_law("rHardcore", "hardcore(60,0.07)", function() rHardcore(60, 0.07, expand = FALSE))
in_law("rStrauss", "strauss(60,0.3,0.1)", function() rStrauss(60, 0.3, 0.1, expand = FALSE))
in_law("rmh", strauss, chain(expand = 1, periodic = FALSE))
in_law("rmh, periodic", strauss, chain(expand = 1, periodic = TRUE), "--torus")
in_law("rmh, default", strauss, chain(), "--torus", window = "-0.2:1.2,-0.2:1.2")

if (failed) stop("a translation does not hold")
