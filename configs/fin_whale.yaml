# How far does discounting lower the optimal stock of a slow-growing whale?
title: The fin whale against the discount rate
parameters: {open_access: 40000}
model:
  type: gordon
  growth: {type: logistic, r: 0.08, K: 400000}
  harvest: {type: effort, q: 1.0e-5, E: 0}
  price: 1
  cost: price * harvest.q * open_access
analyses:
  reference_points: {set: {discount: 0.05}}
  by_discount: {type: sweep, vary: {discount: {from: 0, to: 0.3, points: 31}}, of: {type: reference_points}}
