generator <- odin::odin({
  deriv(N) <- r * N * (1 - N / K) - q * E * N
  initial(N) <- 1000
  r <- 0.4
  K <- 1000
  q <- 0.001
  E <- user(150)
})
run <- generator$new()$run(0:40)
