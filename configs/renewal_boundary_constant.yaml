# Does harvesting all ages, the older ones or a window make the births cycle, with constant fertility?
title: The stability boundary for constant fertility
parameters: {maturity: 10, width: 5}
model:
  type: lotka_renewal
  fertility: {type: constant, value: 3, from: maturity, to: maturity + 20}
  mortality: 0
  recruitment: {type: ricker, c: 0.01}
  harvest: {type: effort, E: 0.1, ages: {from: 18}}
initial: {newborns: 1}
analyses:
  demography:
  attractor:
  by_rate:
    type: sweep
    vary: {harvest.E: {from: 0, to: 0.2, points: 41}, harvest.ages.from: [0, 18]}
    of: demography
  by_first_age: {type: sweep, vary: {harvest.ages.from: {from: 0, to: 35, points: 71}}, of: demography}
  by_width:
    type: sweep
    set: {harvest.ages.to: 18 + width}
    vary: {width: {from: 0, to: 15, points: 61}}
    of: demography
  by_maturity: {type: sweep, vary: {maturity: {from: 2, to: 18, points: 65}}, of: demography}
