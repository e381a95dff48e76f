# pptheta beside Byth's results for the sporophores of Ford, Mason and Pelham (1980), which are in
# spatstat.data, and the sizes of its tests.
source(file.path(Sys.getenv("BENCH"), "common.R"))

map <- spatstat.data::sporophores
short <- c("L laccata" = "laccata", "L pubescens" = "pubescens", "Hebloma spp" = "hebeloma")
caps <- save_table(
  data.frame(x = map$x, y = map$y, species = short[as.character(map$marks)]), "caps.csv"
)
stopifnot(!anyNA(caps))

theta <- function(types, ...) {
  measure(c(
    "pptheta", "-q", "--window", "disc:0,0,145", "--radians", "--types", "species",
    "--cross", paste(rep_len(types, 2), collapse = ","), ..., scratch("caps.csv")
  ))
  last_output()
}

check <- function(what, ours, expected, tolerance) {
  show <- function(x) paste(if (is.numeric(x)) signif(x, 6) else x, collapse = ", ")
  print_row(what, show(ours), show(expected))
  agrees <- if (is.numeric(ours)) abs(ours - expected) <= tolerance else ours == expected
  stopifnot(length(ours) > 0, all(agrees))
}

sector <- c("--sector", "4.02,1.13")
smooth <- c("--bandwidth", 10)
simulate <- function(n) c("--nsim", n, "--seed", 1)
exceeding <- function(table, n) 100 * round(table$p * (n + 1) - 1) / n

print_header("quantity", "ours", "thesis, or recomputed")
arc <- theta("hebeloma", "--stat", "arcs", smooth)[1, ]
check("high sector, 6.1", c(arc$from, arc$to), c(4.02, 1.13), 0.05)
check("the same, recomputed", c(arc$from, arc$to), c(3.983, 1.141), 0.005)
everything <- c("--r", 145, "--t", 290, "--distance", "cone")
inside <- (1 + sqrt(1 + 4 * theta("hebeloma", sector, everything)$pairs)) / 2
check("share in it", inside / sum(caps$species == "hebeloma"), 0.857, 0.01)
for (type in c("hebeloma", "laccata")) {
  tests <- theta(type, "--stat", "uniformity", smooth, simulate(100))
  check(paste("% exceeding,", type), exceeding(tests, 100), c(0, 0), 0)
}
tests <- theta(
  "hebeloma", sector, "--stat", "uniformity", "--angular-bandwidth", 0.3343, simulate(400)
)
check("% exceeding in the sector (50 to 90)", exceeding(tests, 400), c(70, 70), 20)
radial <- function(...) {
  theta("hebeloma", "--stat", "radial", "--r", paste(1:139, collapse = ","), ...)$density
}
gap <- max(abs(radial(smooth) - radial("--kernel", "gaussian", "--bandwidth", 8)))
check("largest gap of the radial densities", gap, 0.00179, 1e-4)
chart <- theta(
  "hebeloma", sector, "--distance", "cone", "--r", "80,100,145", "--t", 5, "-m", "conepoisson",
  smooth, simulate(100)
)
check("pairs within 5 cm", chart$pairs, c(163, 170, 170), 0)
check("their signs against Poisson", chart$sign, rep("+", 3))
chart <- theta("hebeloma", sector, "-m", "conecluster(2.28,15)", smooth, simulate(100))
check("signs against her clusters", unique(as.character(chart$sign)), "0")
turned <- function(...) {
  theta(c("hebeloma", "laccata"), sector, "--r", 145, "--t", "5,10,15,20", simulate(499), ...)
}
check("pairs with laccata", turned()$pairs, c(16, 60, 187, 414), 0)
# The k-th greatest simulation is at least the data's for as many k as there are such rotations.
as_many <- Reduce(`+`, lapply(seq(5, 250, by = 10), function(k) {
  with(turned("--rank", k), (hi >= K1) + (lo >= K1))
})) / 50
check("share of rotations with as many", as_many, c(0.78, 0.94, 0.77, 0.40), 0.05)
radii <- rbind(
  theta(c("pubescens", "hebeloma"), "--stat", "radii"),
  theta(c("hebeloma", "laccata"), "--stat", "radii")
)
check("mean radii", c(radii$mean_a, radii$mean_b[2]), c(34.00, 67.29, 92.16), 0.01)
r <- split(sqrt(caps$x^2 + caps$y^2), caps$species)
ranked <- sapply(r[c("pubescens", "laccata")], function(own) wilcox.test(own, r$hebeloma)$p.value)
check("their p, by wilcox.test", radii$p, ranked, 1e-3 * ranked)

trials <- 2000
ring <- save_table(data.frame(r = c(0, 30, 100), density = c(0, 1, 0)), "ring.csv")
window <- c("--window", "sector:0,0,100,20,220")
invisible(measure(c(
  "simpp", window, "-m", "conepoisson", "-n", 80, "--radial", scratch("ring.csv"), "--nsim", trials,
  "--seed", 1
)))
invisible(save_table(transform(last_output(), type = c("a", "b")), "null.csv"))
cross <- c("--types", "type", "--cross", "a,b")
sizes <- list(
  "K1" = c("--test", simulate(19)),
  "K1, radii from their density" = c("--test", "-m", "conepoisson", simulate(19)),
  "Kstar" = c("--stat", "Kstar", "--steps", 3, "--test", simulate(19)),
  "rotation" = c(cross, "--test", simulate(19)),
  "angles" = c("--stat", "uniformity", simulate(19)),
  "angles, Gaussian" = c("--stat", "uniformity", "--kernel", "gaussian", simulate(19)),
  "radii" = c(cross, "--stat", "radii")
)
cat("\n")
print_header(sprintf("size at 5%%, %d patterns", trials), "rejected")
for (name in names(sizes)) {
  measure(c("pptheta", "-q", window, sizes[[name]], scratch("null.csv")))
  rates <- with(last_output(), tapply(p <= 0.05, test, mean))
  print_row(name, paste(names(rates), rates, collapse = ", "))
  stopifnot(all(rates < 0.05 + 3.5 * sqrt(0.05 * 0.95 / trials)))
}
