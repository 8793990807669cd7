# How does a single cohort grow into a population with a steady age structure?
title: Lotka's renewal equation
model:
  type: lotka_renewal
  fertility: {type: gamma, total: 12, shape: 4, rate: 1, from: 3}
  mortality: 0.12
  recruitment: {type: beverton_holt, c: 0.01}
  harvest: {type: effort, E: 0.15, ages: {from: 5}}
initial: {newborns: 20}
analyses:
  simulate: {until: 60}
  demography:
  equilibria:
  reference_points:
