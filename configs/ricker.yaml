# At what growth rate does a Ricker stock start to cycle, and when does it turn chaotic?
title: Ricker's route to chaos
parameters: {r: 3}
model: {type: generations, R0: exp(r), recruitment: {type: ricker, c: r}}
initial: {N: 0.3}
analyses:
  attractor:
  continuation: {vary: {r: {from: 1, to: 2.69}}}
  orbits: {type: sweep, vary: {r: {from: 1.8, to: 3.4, points: 801}}, of: {type: attractor}}
