# What does a closure rule do to a quota that is too high?
title: A quota with a season and a closure
model:
  type: schaefer
  growth: {type: logistic, r: 0.4, K: 1000}
  harvest: {type: quota, H: 300, closed_below: 400, season: {period: 1, from: 0.25, to: 0.75}}
initial: {N: 1000}
analyses:
  simulate: {until: 15}
  without_closure: {type: simulate, until: 15, set: {harvest.closed_below: 0}}
  attractor:
