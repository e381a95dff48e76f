# Each workload beside its peer: time, memory, and whether the answers agree.
for (file in c("common.R", "grazing.R", "workloads.R")) {
  source(file.path(Sys.getenv("BENCH"), file))
}

chosen <- commandArgs(trailingOnly = TRUE)
if (!length(chosen)) chosen <- names(workloads)
stopifnot(chosen %in% names(workloads))

cat(system2("krige", "--version", stdout = TRUE), "", sep = "\n")
print_header(
  "", "peer", "its s", "ours, 2 threads", "ratio", "1 thread", "ratio", "AVX2, 2 threads",
  "peak MB", "difference", "rechecked"
)
failed <- FALSE
for (name in chosen) {
  job <- workloads[[name]](1)
  peer <- system.time(theirs <- job$compute())[["elapsed"]]
  command <- command_of(job)
  avx2 <- measure(c("env", "SPAT_ISA=avx2", command, "-j", 2), runs = 7)
  one <- measure(c(command, "-j", 1), runs = 7)
  two <- measure(c(command, "-j", 2), runs = 7)
  ours <- last_output()[job$columns]
  disputed <- if (is.null(job$recheck)) NULL else which(abs(ours[[1]] - theirs[[1]]) > 1e-8)
  if (length(disputed) > 100) stop(name, ": too many answers differ for near ties to explain")
  for (row in disputed) theirs[row, ] <- job$recheck(row)
  if (!is.null(job$settle)) theirs <- job$settle()
  rechecked <- length(disputed) + sum(attr(theirs, "settled"))
  exact <- is.null(job$apart)
  apart <- if (exact) difference(ours, theirs) else job$apart(ours, theirs)
  failed <- failed || apart > if (exact) 1e-8 else 1
  print_row(
    name, job$peer, figure(peer), figure(two$seconds), paste0(round(peer / two$seconds), "x"),
    figure(one$seconds), paste0(round(peer / one$seconds), "x"), figure(avx2$seconds),
    round(two$megabytes), sprintf(if (exact) "%.0e" else "%.2f of chance", apart), rechecked
  )
}
if (failed) stop("an answer differs from the peer's by more than 1e-8, or than chance allows")
