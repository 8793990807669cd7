# Does a quota, or a harvest that saturates, calm a predator-prey cycle as effort does?
title: A predator under a quota and under a saturating harvest
model:
  type: holling2
  growth: {type: logistic, r: 1.4, K: 1}
  response: {max_rate: 1, half_saturation: 0.625}
  mortality: 0.15
  predator_harvest: {type: quota, H: 0.05}
initial: {prey: 1, predator: 1}
analyses:
  attractor:
  larger_quota: {type: attractor, set: {predator_harvest.H: 0.07}}
  continuation: {vary: {predator_harvest.H: {from: 0, to: 0.25}}}
  plane: {type: continuation, vary: {predator_harvest.H: {from: 0, to: 0.5}, growth.K: {from: 0.2, to: 2}}}
  saturating:
    type: continuation
    set: {predator_harvest: {type: saturating, max_rate: 0.1, half_saturation: 0.3}}
    vary: {predator_harvest.max_rate: {from: 0, to: 0.5}}
