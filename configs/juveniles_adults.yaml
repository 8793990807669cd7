# How much can be taken from the adults of a stock whose young compete?
title: Juveniles and adults
model:
  type: leslie
  stages: [juvenile, adult]
  matrix: [[0, 4], [0.3, 0.7]]
  recruitment: {type: beverton_holt, c: 0.002}
  harvest: {type: effort, E: 0.2, stages: [adult]}
initial: {adult: 20}
analyses:
  simulate: {until: 40}
  demography:
  reference_points:
