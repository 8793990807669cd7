# When does the spruce budworm have both a refuge and an outbreak?
title: Budworm bistability and its cusp
model:
  type: schaefer
  growth: {type: logistic, r: 0.5, K: 10}
  harvest: {type: saturating, max_rate: 1, half_saturation: 1}
initial: {N: 1}
analyses:
  equilibria:
  phase:
  continuation: {vary: {growth.r: {from: 0.1, to: 0.8}}}
  plane: {type: continuation, vary: {growth.r: {from: 0.1, to: 0.8}, growth.K: {from: 2, to: 20}}}
