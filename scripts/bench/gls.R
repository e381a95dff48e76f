# spgls beside nlme::gls, lm and aov. nlme is given the best of several starts.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, package = "sp")
invisible(Sys.setlocale("LC_COLLATE", "C"))

ours <- function(...) {
  measure(c("spgls", "-q", "-z", "z", "--digits", 15, ..., scratch("data.csv")))
  last_output()
}

as_read <- function(table, factors = NULL) {
  table <- save_table(table, "data.csv")
  table[factors] <- lapply(table[factors], factor)
  table
}

# The largest difference, in units of `unit`.
gap <- function(a, b, unit = abs(b)) {
  stopifnot(length(a) == length(b), all(is.na(a) == is.na(b)))
  max(abs(a - b) / unit, na.rm = TRUE)
}

wolfcamp <- read.csv(file.path(Sys.getenv("BENCH"), "../../data/wolfcamp.csv"))
wolfcamp <- with(wolfcamp, data.frame(x, y, z = head))
zinc <- with(meuse, data.frame(x, y, z = log(zinc), w = sqrt(dist), ffreq, soil))
wheat <- with(nlme::Wheat2, data.frame(x = longitude, y = latitude, z = yield, Block, variety))

set <- function(name, data, mean, options, factors = NULL, form = ~ x + y) {
  list(name = name, data = data, mean = mean, options = options, factors = factors, form = form)
}
sets <- list(
  set("Wolfcamp", wolfcamp, z ~ x + y, c("--covariates", "x,y")),
  set("meuse", zinc, z ~ w + ffreq + soil, c("--covariates", "w", "--factors", "ffreq,soil"),
    factors = c("ffreq", "soil")
  ),
  set("Wheat2", wheat, z ~ variety, c("--factors", "variety"), factors = "variety"),
  set("Wheat2, 61 terms", wheat, z ~ x + y + Block + variety,
    c("--covariates", "x,y", "--factors", "Block,variety"),
    factors = c("Block", "variety")
  ),
  set("Wheat2 by block", wheat, z ~ variety, c("--factors", "variety", "--by", "Block"),
    factors = c("Block", "variety"), form = ~ x + y | Block
  )
)
families <- list(exp = nlme::corExp, sph = nlme::corSpher, rq = nlme::corRatio)

peer_fit <- function(set, table, family, method) {
  fits <- lapply(diff(range(table$x)) * c(0.1, 0.4, 1), function(range) {
    correlation <- families[[family]](c(range, 0.2), form = set$form, nugget = TRUE)
    try(nlme::gls(set$mean, table, correlation, method = toupper(method)), silent = TRUE)
  })
  fits <- Filter(function(fit) !inherits(fit, "try-error"), fits)
  fits[[which.max(vapply(fits, function(fit) fit$logLik, 0))]]
}

# Estimates differ in standard errors, and the rest in shares of themselves.
gaps_from <- function(peer, options) {
  effects <- ours(options)
  table <- summary(peer)$tTable
  stopifnot(identical(effects$term[-1], rownames(table)[-1]))
  tests <- function(option, type) {
    gap(head(ours(options, option)$statistic, -1), anova(peer, type = type)$`F-value`[-1])
  }
  c(
    gap(effects$estimate, table[, 1], table[, 2]), gap(effects$se, table[, 2]),
    tests("--anova", "sequential"), tests("--marginal", "marginal")
  )
}

peer_model <- function(peer, family) {
  shape <- coef(peer$modelStruct$corStruct, unconstrained = FALSE)
  nugget <- shape[["nugget"]]
  sprintf("nug(%.17g)+%s(%.17g,%.17g)", nugget, family, 1 - nugget, shape[["range"]])
}

print_header(
  "Data", "Family", "Method", "Gain in loglik", "Estimates", "Errors", "Sequential F",
  "Marginal F", "All, at nlme's model"
)
for (set in sets) {
  table <- as_read(set$data, set$factors)
  for (family in names(families)) {
    for (method in c("ml", "reml")) {
      peer <- peer_fit(set, table, family, method)
      fitted <- gaps_from(peer, c(
        set$options, "--method", method, "-m", paste0("nug+", family), "--save-model",
        scratch("model.csv")
      ))
      gain <- read.csv(scratch("model.csv"))$loglik[1] - peer$logLik
      given <- gaps_from(
        peer, c(set$options, "-m", peer_model(peer, family), "--scale", "estimated")
      )
      print_row(set$name, family, method, sprintf("%.1e", c(gain, fitted, max(given))))
      stopifnot(gain > -1e-4, max(given) < 1e-6)
    }
  }
}

cat("\n")
print_header("Least squares", "Estimates", "Errors", "Sums of squares", "p")
against_lm <- function(table, mean, ...) {
  peer <- lm(mean, table)
  effects <- ours(...)
  tests <- ours(..., "--anova")
  tests <- tests[tests$df > 0, ]
  sums <- summary(aov(mean, table))[[1]]
  errors <- sqrt(diag(vcov(peer)))
  stopifnot(identical(effects$term[-1], names(coef(peer))[-1]), tests$df == sums$Df)
  gaps <- c(
    gap(effects$estimate, coef(peer), errors), gap(effects$se, errors),
    gap(tests$ss, sums$`Sum Sq`), gap(tests$p, sums$`Pr(>F)`)
  )
  print_row(deparse(mean), sprintf("%.1e", gaps))
  stopifnot(gaps < 1e-8)
}
table <- as_read(wheat, c("Block", "variety"))
against_lm(table, z ~ Block + variety, "--factors", "Block,variety")
table <- as_read(zinc, c("ffreq", "soil"))
against_lm(table, z ~ ffreq * soil, "--factors", "ffreq*soil")
against_lm(table, z ~ ffreq / soil, "--factors", "ffreq/soil")
against_lm(table, z ~ ffreq:soil, "--factors", "ffreq:soil")
against_lm(table, z ~ w * ffreq + soil, "--covariates", "w", "--factors", "w*ffreq,soil")
