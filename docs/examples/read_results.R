results <- jsonlite::fromJSON("results/schaefer/results.json")
msy <- results$analyses$reference_points$values$msy
trajectory <- read.csv("results/schaefer/simulate/trajectory.csv")
cat("MSY", round(msy), "stock", round(tail(trajectory$N, 1)), "\n")
