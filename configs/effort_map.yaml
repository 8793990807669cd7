# How does the catch of a predator depend on effort and on the growth of its prey together?
title: A map of the catch
model:
  type: holling2
  growth: {type: logistic, r: 1.4, K: 1}
  response: {max_rate: 1, half_saturation: 0.625}
  mortality: 0.15
  predator_harvest: {type: effort, E: 0}
initial: {prey: 1, predator: 1}
analyses:
  sweep:
    vary:
      predator_harvest.E: {from: 0, to: 0.5, points: 101}
      growth.r: {from: 1, to: 1.8, points: 81}
    of: {type: simulate, until: 200}
