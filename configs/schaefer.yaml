# How does a stock respond to a steady fishing effort, and how much could it yield?
title: A logistic stock under constant effort
model:
  type: schaefer
  growth: {type: logistic, r: 0.4, K: 1000}
  harvest: {type: effort, q: 0.001, E: 150}
initial: {N: 1000}
analyses:
  simulate: {until: 40}
  equilibria:
  reference_points:
