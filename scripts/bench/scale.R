# Our tools alone: each workload at ten times its size, a very large map, and very small jobs.
for (file in c("common.R", "workloads.R")) source(file.path(Sys.getenv("BENCH"), file))

# How the arithmetic grows when the data, and the targets of local kriging, grow tenfold.
growth <- c(W1 = 100, W1c = 100, W2 = 10, W2c = 10, W3 = 10, W4 = 156, W5 = 1000)
growth <- c(growth, W6 = 100, W6c = 100, W7 = 100, W8 = 10, W9 = 10, W10 = 10)
growth <- c(growth, COK = 10, IDW = 10, IDWc = 10, THO = 10, STR = 10, KER = 10)
chosen <- commandArgs(trailingOnly = TRUE)

print_header("", "s", "s at ten times", "time grew", "work grew", "peak MB at ten times")
for (name in if (length(chosen)) chosen else names(workloads)) {
  runs <- lapply(c(1, 10), function(size) {
    measure(c(command_of(workloads[[name]](size)), "-j", 2), runs = if (size == 1) 5 else 1)
  })
  print_row(
    name, figure(runs[[1]]$seconds), figure(runs[[2]]$seconds),
    paste0(figure(runs[[2]]$seconds / runs[[1]]$seconds, 2), "x"), paste0(growth[[name]], "x"),
    round(runs[[2]]$megabytes)
  )
}

if (length(chosen)) quit()

cat("\n")
print_header("job", "s", "peak MB")
report <- function(title, command, runs = 1) {
  run <- measure(c(command, "-j", 2), runs)
  print_row(title, figure(run$seconds, 2), round(run$megabytes))
}

invisible(make_sites(1e6))
local <- c("-m", exponential$ours, "--nmax", 32, scratch("data.csv"))
report("krige, 1,000,000 data to 10,004,569 nodes", c("krige", local, grid_option(3163)))
report("xval, leave-one-out of 1,000,000", c("xval", local))
report("vgram, 1,000,000 points, `--cutoff 50`", c("vgram", "--cutoff", 50, scratch("data.csv")))
report("medpolish, 1,000,000, `--snap 100`", c("medpolish", "--snap", 100, scratch("data.csv")))
square <- c("--window", "0:1000,0:1000", "-c", "x,y", scratch("data.csv"))
for (rmax in c(3, 6, 12)) {
  report(paste0("ppk, 1,000,000 points, `--rmax ", rmax, "`"), c("ppk", "--rmax", rmax, square))
}

# Fields from a known model, which the fits should find again.
for (n in c(1e5, 1e6)) {
  invisible(make_sites(n))
  measure(c("simgrf", "-q", "-m", "nug(0.1)+exp(1,20)", "--at", scratch("data.csv"), "--seed", 1))
  invisible(file.copy(scratch("out.csv"), scratch("field.csv"), overwrite = TRUE))
  report(
    paste("vfit --method reml --vecchia 30,", figure(n), "points"),
    c("vfit", "--method", "reml", "--vecchia", 30, "-m", "nug+exp", "-c", "x,y", "-z", "value",
      scratch("field.csv"))
  )
  stopifnot(with(last_output(), abs(psill - c(0.1, 1)) < 5 * psill_se))
}

ash <- file.path(Sys.getenv("BENCH"), "../../data/coalash.csv")
report("coal ash: vgram", c("vgram", ash), 21)
invisible(file.copy(scratch("out.csv"), scratch("ash.vgram")))
report("coal ash: vfit", c("vfit", scratch("ash.vgram")), 21)
invisible(file.copy(scratch("out.csv"), scratch("ash.model")))
model <- c("-M", scratch("ash.model"), ash)
report("coal ash: krige, one point", c("krige", model, "--point", "7,6"), 21)
report("coal ash: krige, `--grid 200`", c("krige", model, "--grid", 200), 21)
report("coal ash: xval", c("xval", model, "--summary"), 21)
