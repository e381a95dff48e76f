# The MODIS temperatures of Heaton et al. (2019): our whole pipeline, beside gstat's scores.
source(file.path(Sys.getenv("BENCH"), "common.R"))
files <- commandArgs(trailingOnly = TRUE)
if (length(files) != 2) stop("give the training and the test table, each with lon,lat,temp")
train <- save_table(read.csv(files[1]), "train.csv")
test <- save_table(read.csv(files[2]), "test.csv")

scores <- function(pred, var) {
  e <- test$temp - pred
  s <- sqrt(var)
  u <- e / s
  crps <- s * (u * (2 * pnorm(u) - 1) + 2 * dnorm(u) - 1 / sqrt(pi))
  c(mean(abs(e)), sqrt(mean(e^2)), mean(crps), mean(abs(u) <= qnorm(0.975)))
}

validate <- function(title, model, seconds = 0) {
  run <- measure(c(
    "xval", model, "--planar", "--nmax", 50, "--summary", "--test", scratch("test.csv"),
    scratch("train.csv")
  ), runs = 3)
  summary <- unlist(last_output()[c("mae", "rmse", "crps", "coverage95")])
  print_row(title, sprintf("%.3f", summary), figure(seconds + run$seconds, 2))
  invisible(summary)
}

print_header("", "MAE", "RMSE", "CRPS", "coverage", "s")
baseline <- vgm(16.40771, "Exp", 0.791134, 0.8635636)
peer <- system.time(
  kriged <- krige(temp ~ 1, ~ lon + lat, train, test, baseline, nmax = 50, debug.level = 0)
)
theirs <- scores(kriged$var1.pred, kriged$var1.var)
print_row("gstat, given model", sprintf("%.3f", theirs), figure(peer[["elapsed"]], 2))
ours <- validate("xval, the same model", c("-m", "nug(0.8635636)+exp(16.40771,0.791134)"))

seconds <- measure(c("vgram", "--planar", scratch("train.csv")))$seconds
invisible(file.copy(scratch("out.csv"), scratch("vgram.csv")))
seconds <- seconds + measure(c("vfit", scratch("vgram.csv")))$seconds
invisible(file.copy(scratch("out.csv"), scratch("model.csv")))
validate("vgram, vfit and xval, all defaults", c("-M", scratch("model.csv")), seconds)
cat("", readLines(scratch("model.csv")), sep = "\n")

# The data lie on a grid, so the fiftieth neighbour is often tied, and ties go differently.
if (max(abs(ours - theirs)) > 0.002) stop("the scores differ from gstat's by more than 0.002")
