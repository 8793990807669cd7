# Does a predator yield more under an effort that varies than under the best steady one?
title: The optimal harvest of a predator
model:
  type: holling2
  growth: {type: logistic, r: 1.4, K: 1}
  response: {max_rate: 1, half_saturation: 0.625}
  mortality: 0.15
  predator_harvest: {type: effort, E: 0.25}
initial: {prey: 1, predator: 1}
analyses:
  reference_points:
  optimal_control:
    control: {predator_harvest.E: {from: 0, to: 1}}
    maximize: exp(-0.02 * t) * yield
    until: 20
