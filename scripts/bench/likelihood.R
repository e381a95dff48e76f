# Our maximum likelihoods beside those of nlme::gls, which is given the best of several starts.
source(file.path(Sys.getenv("BENCH"), "common.R"))
data(meuse, package = "sp")

wolfcamp <- read.csv(file.path(Sys.getenv("BENCH"), "../../data/wolfcamp.csv"))
wolfcamp <- with(wolfcamp, data.frame(x, y, z = head))
zinc <- with(meuse, data.frame(x, y, z = log(zinc), w = sqrt(dist)))
sets <- list(
  "Wolfcamp, plane" = list(data = wolfcamp, mean = z ~ x + y, options = c("--trend", 1)),
  "meuse, constant" = list(data = zinc, mean = z ~ 1, options = NULL),
  "meuse, sqrt(dist)" = list(data = zinc, mean = z ~ w, options = c("--covariates", "w"))
)
families <- list(exp = nlme::corExp, sph = nlme::corSpher, gau = nlme::corGaus, rq = nlme::corRatio)

# The time is that of the best start alone.
peer_fit <- function(table, mean, family, method) {
  best <- list(loglik = -Inf)
  for (range in diff(range(table$x)) * c(0.05, 0.15, 0.4)) {
    correlation <- families[[family]](c(range, 0.2), form = ~ x + y, nugget = TRUE)
    seconds <- system.time(
      fit <- try(nlme::gls(mean, table, correlation, method = toupper(method)), silent = TRUE),
      gcFirst = FALSE
    )[["elapsed"]]
    if (!inherits(fit, "try-error") && fit$logLik > best$loglik) {
      best <- list(loglik = fit$logLik, seconds = seconds)
    }
  }
  stopifnot(is.finite(best$loglik))
  best
}

print_header("Data", "Family", "Method", "Ours", "nlme", "Gain", "Our seconds", "nlme's")
worst <- 0
for (name in names(sets)) {
  set <- sets[[name]]
  table <- save_table(set$data, "data.csv")
  for (family in names(families)) {
    for (method in c("ml", "reml")) {
      ours <- measure(c(
        "vfit", "-q", "--method", method, "-m", paste0("nug+", family), "-z", "z", set$options,
        scratch("data.csv")
      ), runs = 3)
      loglik <- last_output()$loglik[1]
      peer <- peer_fit(table, set$mean, family, method)
      gain <- loglik - peer$loglik
      worst <- min(worst, gain)
      print_row(
        name, family, method, sprintf("%.5f", c(loglik, peer$loglik, round(gain, 5) + 0)),
        figure(ours$seconds, 2), figure(peer$seconds, 2)
      )
    }
  }
}
if (worst < -1e-4) stop("a log-likelihood is ", signif(-worst, 3), " below nlme's")
