# Does discounting matter as much for a fast-growing fish? Stocks are in kg.
title: Pacific halibut against the discount rate
parameters: {open_access: 17.5e6}
model:
  type: gordon
  growth: {type: logistic, r: 0.71, K: 80.5e6}
  harvest: {type: effort, E: 0}
  price: 1
  cost: price * harvest.q * open_access
analyses:
  by_discount: {type: sweep, vary: {discount: {from: 0, to: 0.3, points: 31}}, of: {type: reference_points}}
