model:
  type: chain
  growth: {type: logistic, r: 2, K: 1000}
  grazing: {type: linear, a: 0.01}
  hunting: {type: holling3, max_rate: 2, half_saturation: 100}
  harvest: {type: effort, E: 0.1}
  efficiency: 0.2
  mortality: 0.1
initial: {krill: 500, fish: 50, seals: 5}
analyses:
  equilibria:
  continuation: {vary: {harvest.E: {from: 0, to: 2}}}
