rates <- function(t, N, p) list(p$r * N * (1 - N / p$K) - p$q * p$E * N)
run <- deSolve::ode(c(N = 1000), 0:40, rates, list(r = 0.4, K = 1000, q = 0.001, E = 150))
cat("N at the end:", round(run[41, "N"], 2), "\n")
