library(stockassessment)
table_of <- function(name) read.ices(file.path("configs/data", paste0("ages_", name, ".dat")))
weight <- table_of("sw")
constant <- function(value) 0 * weight + value
data <- setup.sam.data(
  surveys = table_of("survey"), residual.fleet = table_of("cn"), prop.mature = table_of("mo"),
  stock.mean.weight = weight, catch.mean.weight = weight, dis.mean.weight = weight, land.mean.weight = weight,
  natural.mortality = constant(0.2), prop.f = constant(0), prop.m = constant(0), land.frac = constant(1)
)
settings <- defcon(data)
settings$fbarRange <- c(2, 4)
settings$stockRecruitmentModelCode <- 2 # Beverton and Holt's curve.
fit <- sam.fit(data, settings, defpar(data, settings))
