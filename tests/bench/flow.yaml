# A predator under effort: 1000 efforts by 100 growth rates of the prey.
model:
  type: holling2
  growth: {type: logistic, r: 1.4, K: 1}
  response: {max_rate: 1, half_saturation: 0.625}
  mortality: 0.15
  predator_harvest: {type: effort, E: 0}
initial: {prey: 1, predator: 1}
analyses:
  sweep:
    vary:
      predator_harvest.E: {from: 0, to: 0.45, points: 1000}
      growth.r: {from: 1, to: 1.8, points: 100}
    of: {type: simulate, until: 200}
