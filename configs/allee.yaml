# Can a stock with an Allee effect recover once fishing stops?
title: The Allee trap
model:
  type: schaefer
  growth: {type: allee, r: 0.2, A: 200, K: 1000}
  harvest: {type: effort, E: "where(t < stop, 0.2, 0)"}
parameters: {stop: 30}
initial: {N: 1000}
analyses:
  stopped_in_time: {type: simulate, until: 80, set: {stop: 20}}
  stopped_too_late: {type: simulate, until: 80}
  continuation: {vary: {harvest.E: {from: 0, to: 0.2}}}
  reference_points:
