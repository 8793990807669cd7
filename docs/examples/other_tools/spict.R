stock <- read.csv("configs/data/simulated_stock.csv")
surveyed <- stock[!is.na(stock$index), ]
input <- list(timeC = stock$year, obsC = stock$catch, timeI = surveyed$year, obsI = surveyed$index,
              ini = list(logn = log(2)), phases = list(logn = -1)) # n = 2 is Schaefer's curve.
summary(spict::fit.spict(input))
