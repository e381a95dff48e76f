# The MODIS temperatures of Heaton et al. (2019). The model and M are chosen on gaps that are cut
# from the training data; only then is the test file scored, beside gstat.
source(file.path(Sys.getenv("BENCH"), "common.R"))
files <- commandArgs(trailingOnly = TRUE)
if (length(files) != 2) stop("give the training and the test table, each with lon,lat,temp")
train <- save_table(read.csv(files[1]), "train.csv")

# Runs `vfit | xval`, and gives the scores and the seconds.
pipeline <- function(choice, data, test, runs = 1) {
  shared <- paste("--planar -q -j 2 --trend", choice$trend)
  fit <- paste(
    "vfit --method reml", shared, "--vecchia", choice$fit, "-m", shQuote(choice$model), data
  )
  validate <- paste("xval -M -", shared, "--vecchia", choice$m, "--test", test, "--summary", data)
  line <- paste(fit, "| tee", scratch("model.csv"), "|", validate)
  run <- measure(c("bash", "-o", "pipefail", "-c", line), runs)
  c(unlist(last_output()[c("mae", "rmse", "crps", "coverage95")]), seconds = run$seconds)
}

show <- function(title, x) print_row(title, sprintf("%.3f", x[1:4]), figure(x[[5]], 2))
describe <- function(choice) {
  sprintf("`%s`, trend %d, M = %d, %d", choice$model, choice$trend, choice$fit, choice$m)
}

# The gaps are the training file's own, mirrored in three ways, so that they have the shapes and
# sizes of those that are to be filled.
cell <- function(coordinate) round((coordinate - min(coordinate)) / 0.009274) + 1
cells <- cbind(cell(train$lon), cell(train$lat))
empty <- matrix(TRUE, max(cells[, 1]), max(cells[, 2]))
empty[cells] <- FALSE
across <- rev(seq_len(nrow(empty)))
down <- rev(seq_len(ncol(empty)))
masks <- list(empty[across, ], empty[, down], empty[across, down])
for (draw in 1:3) {
  held <- masks[[draw]][cells]
  save_table(train[!held, ], paste0("kept", draw))
  save_table(train[held, ], paste0("held", draw))
}

# Sorts the choices by their CRPS on those gaps.
ranked <- function(choices) {
  crps <- sapply(seq_len(nrow(choices)), function(i) {
    scores <- rowMeans(sapply(1:3, function(draw) {
      pipeline(choices[i, ], scratch(paste0("kept", draw)), scratch(paste0("held", draw)))
    }))
    show(describe(choices[i, ]), scores)
    scores[["crps"]]
  })
  choices[order(crps), ]
}

print_header("on gaps in the training data", "MAE", "RMSE", "CRPS", "coverage", "s")
turned <- "azimuth=?,ratio=?"
models <- c(
  "nug+exp", sprintf("nug+exp(?,?,%s)", turned), sprintf("nug+mat(?,?,?,%s)", turned),
  sprintf("nug+mat(?,?,1.5,%s)+exp(?,?,%s)", turned, turned)
)
candidates <- ranked(
  expand.grid(model = models, trend = 0:1, fit = 30, m = 60, stringsAsFactors = FALSE)
)
with_best_m <- function(choice) {
  ranked(data.frame(choice[1:3], m = c(30, 60, 90), row.names = NULL))[1, ]
}
best <- with_best_m(candidates[1, ])
best_single <- with_best_m(candidates[candidates$model != models[4], ][1, ])

test <- save_table(read.csv(files[2]), "test.csv")
cat("\n")
print_header("on the test data", "MAE", "RMSE", "CRPS", "coverage", "s")
baseline <- vgm(16.40771, "Exp", 0.791134, 0.8635636)
peer <- system.time(
  kriged <- krige(temp ~ 1, ~ lon + lat, train, test, baseline, nmax = 50, debug.level = 0)
)[["elapsed"]]
e <- test$temp - kriged$var1.pred
s <- sqrt(kriged$var1.var)
u <- e / s
crps <- s * (u * (2 * pnorm(u) - 1) + 2 * dnorm(u) - 1 / sqrt(pi))
theirs <- c(mean(abs(e)), sqrt(mean(e^2)), mean(crps), mean(abs(u) <= qnorm(0.975)), peer)
show("gstat, 50 neighbours, a given model", theirs)

run <- measure(c(
  "xval", "-m", "nug(0.8635636)+exp(16.40771,0.791134)", "--planar", "--nmax", 50, "--summary",
  "--test", scratch("test.csv"), scratch("train.csv")
), runs = 3)
same <- c(unlist(last_output()[c("mae", "rmse", "crps", "coverage95")]), run$seconds)
show("`xval --nmax 50`, the same model", same)
fitted <- lapply(list(best, best_single), function(choice) {
  show(describe(choice), pipeline(choice, scratch("train.csv"), scratch("test.csv"), runs = 3))
  c("", readLines(scratch("model.csv")))
})
cat(unlist(fitted), sep = "\n")

# The data lie on a grid, so the fiftieth neighbour is often tied, and ties go differently.
if (max(abs(same - theirs)[1:4]) > 0.002) stop("the scores differ from gstat's by more than 0.002")
