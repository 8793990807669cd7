# What happens when boats enter while there is profit, and leave while there is loss?
title: Open-access boom and bust
model:
  type: gordon
  growth: {type: logistic, r: 0.5, K: 100}
  harvest: {type: effort, q: 0.01, E: 2}
  price: 10
  cost: 2
  entry: 0.1
initial: {N: 100}
analyses:
  simulate: {until: 120}
  phase:
  reference_points:
