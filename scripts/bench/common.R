# What the parts of the benchmark share: data, running our tools, and comparing answers.
suppressMessages({
  library(gstat)
  library(sp)
})

scratch <- function(name) file.path(tempdir(), name)

# Writes a table, and returns it as read back, so that both sides see the same numbers.
save_table <- function(table, name) {
  write.csv(table, scratch(name), row.names = FALSE, quote = FALSE)
  read.csv(scratch(name))
}

# Sites on a square of side 1000. Clustered: nine in ten lie in 20 clumps of very unequal spread.
make_sites <- function(n, clustered = FALSE) {
  set.seed(n + clustered)
  x <- runif(n, 0, 1000)
  y <- runif(n, 0, 1000)
  if (clustered) {
    rows <- seq_len(0.9 * n)
    clump <- sample(20, length(rows), replace = TRUE)
    spread <- exp(runif(20, log(1), log(30)))[clump]
    x[rows] <- runif(20, 100, 900)[clump] + rnorm(length(rows), 0, spread)
    y[rows] <- runif(20, 100, 900)[clump] + rnorm(length(rows), 0, spread)
  }
  z <- sin(x / 90) + cos(y / 130) + rnorm(n, 0, 0.3)
  save_table(round(data.frame(x, y, z), 6)[sample(n), ], "data.csv")
}

grid_option <- function(side) {
  axis <- sprintf("%.15g:%.15g:%.15g", 500 / side, 1000 - 500 / side, 1000 / side)
  c("--grid", paste(axis, axis, sep = ","))
}

grid_nodes <- function(side) {
  axis <- (seq_len(side) - 0.5) * 1000 / side
  expand.grid(x = axis, y = axis)
}

# Runs a tool, whose output is left in out.csv.
measure <- function(command, runs = 1) {
  line <- system2(
    file.path(Sys.getenv("BENCH"), "measure"), shQuote(c(runs, scratch("out.csv"), command)),
    stdout = TRUE
  )
  if (!is.null(attr(line, "status"))) stop("failed: ", paste(command, collapse = " "))
  setNames(as.list(scan(text = line, quiet = TRUE)), c("seconds", "megabytes"))
}

last_output <- function() read.csv(scratch("out.csv"))

# The largest difference in any column, relative to that column's largest value.
difference <- function(ours, theirs) {
  stopifnot(identical(dim(ours), dim(theirs)), all(is.na(ours) == is.na(theirs)))
  max(mapply(
    function(a, b) max(abs(a - b), na.rm = TRUE) / max(abs(b), na.rm = TRUE), ours, theirs
  ))
}

print_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

print_header <- function(...) {
  print_row(...)
  cat("|", strrep("---|", length(c(...))), "\n", sep = "")
}

figure <- function(x, digits = 3) format(signif(x, digits), scientific = FALSE, big.mark = ",")

unit <- c("--window", "0:1,0:1")

failures <- character()
require_that <- function(holds, what) if (!isTRUE(all(holds))) failures <<- c(failures, what)

# Runs the functions that the script's arguments name, or all, and fails if a requirement did.
run_parts <- function(parts) {
  chosen <- commandArgs(trailingOnly = TRUE)
  if (!all(chosen %in% names(parts))) stop("the arguments may be: ", toString(names(parts)))
  for (name in if (length(chosen)) chosen else names(parts)) {
    parts[[name]]()
    cat("\n")
  }
  if (length(failures)) stop("beyond what is allowed: ", paste(failures, collapse = "; "))
}
