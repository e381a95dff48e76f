# What shards cost: each job whole, and as 16 shards one after another, all on one thread.
for (file in c("common.R", "workloads.R")) source(file.path(Sys.getenv("BENCH"), file))

on_sites <- function(n, ..., clustered = FALSE) {
  function() {
    make_sites(n, clustered)
    c(..., scratch("data.csv"))
  }
}
model <- c("-m", exponential$ours)
local <- c("krige", model, "--nmax", 32, grid_option(2400))
random <- c("--window", "0:1000,0:1000", "--seed", 1)

jobs <- list(
  "vgram, 240,000 points" = on_sites(240000, "vgram"),
  "krige, 100,000 data, 5,760,000 nodes" = on_sites(100000, local),
  "the same, clustered" = on_sites(100000, local, clustered = TRUE),
  "krige, global, 3,000 data, 40,000 nodes" = on_sites(3000, "krige", model, grid_option(200)),
  "xval, 800,000 data" = on_sites(800000, "xval", model, "--nmax", 80),
  "ppk, 2,000 points, 4,999 simulations" = on_sites(2000, "ppk", random, "--nsim", 4999),
  "simpp, 200 Strauss patterns" = function() {
    c("simpp", "-m", "strauss(0.002,0.3,15)", random, "--iterations", "5e5", "--nsim", 200)
  }
)

run_shard <- function(command, part, parts, path) {
  measure(c(command, "--shard", sprintf("%d/%d", part, parts), "-o", path))$seconds
}

# The merge may open only 64 files, however many shards there are.
try_shards <- function(title, command, parts) {
  command <- c(command, "-q", "-j", 1)
  whole <- measure(c(command, "-o", scratch("whole.csv")))$seconds
  # The last of so many shards has next to nothing to do but start.
  fixed <- median(replicate(3, run_shard(command, 100000, 100000, scratch("empty"))))
  paths <- scratch(paste0("part.", seq_len(parts)))
  seconds <- vapply(seq_len(parts), function(i) run_shard(command, i, parts, paths[i]), 0)
  merge <- measure(c(
    "sh", "-c", 'ulimit -n 64 && exec "$@"', "sh",
    "spmerge", "-q", "-j", 1, "-o", scratch("merged.csv"), paths
  ))
  if (system2("cmp", shQuote(scratch(c("whole.csv", "merged.csv")))) != 0) {
    stop("the merged shards differ from the whole: ", title)
  }
  print_row(
    title, parts, figure(whole), figure(fixed, 2), sprintf("%.2f", sum(seconds) / whole),
    sprintf("%.2f", max(seconds) / mean(seconds)), figure(sum(file.size(paths)) / 1e6),
    figure(merge$seconds, 2), round(merge$megabytes)
  )
  unlink(paths)
}

print_header(
  "job", "shards", "whole, s", "fixed cost of a shard, s", "sum of shards / whole",
  "slowest / mean", "all shards, MB", "merge, s", "merge, peak MB"
)
for (title in names(jobs)) try_shards(title, jobs[[title]](), 16)
try_shards("krige, 10,000 data, 5,760,000 nodes", on_sites(10000, local)(), 1000)
