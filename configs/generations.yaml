# How does the logistic map go from rest to chaos?
title: The logistic map
model: {type: generations, R0: 3.5, recruitment: {type: linear, K: 1}}
initial: {N: 0.3}
analyses:
  simulate: {until: 40}
  phase:
  continuation: {vary: {R0: {from: 0.5, to: 3.569}}}
  orbits: {type: sweep, vary: {R0: {from: 2.8, to: 4, points: 1201}}, of: {type: attractor}}
