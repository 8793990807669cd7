# Runs of flow.yaml with deSolve. The argument is how many.
library(deSolve)
rates <- function(t, x, p) {
  eaten <- x[1] / (0.625 + x[1]) * x[2]
  list(c(p[2] * x[1] * (1 - x[1]) - eaten, eaten - (0.15 + p[1]) * x[2], p[1] * x[2]))
}
runs <- as.integer(commandArgs(TRUE)[1])
for (k in seq_len(runs)) {
  print(ode(c(1, 1, 0), c(0, 200), rates, c(0.45 * (k - 0.5) / runs, 1.4), rtol = 1e-8, atol = 1e-10)[2, ])
}
