# Does a population still grow if its adults are hunted for a quarter of each year?
title: A seasonal hunt of adults
model:
  type: lotka_renewal
  fertility: {type: constant, value: 0.7, from: 1.5}
  mortality: 0.25
  harvest: {type: effort, E: 0.8, ages: {from: 2}, season: {period: 1, from: 0.75, to: 1}}
initial: {density: 100 * exp(-0.3 * age)}
analyses:
  simulate: {until: 15}
  demography:
  unhunted: {type: demography, set: {harvest: []}}
