# One run of flow.yaml.
model:
  type: holling2
  growth: {type: logistic, r: 1.4, K: 1}
  response: {max_rate: 1, half_saturation: 0.625}
  mortality: 0.15
  predator_harvest: {type: effort, E: 0.225}
initial: {prey: 1, predator: 1}
analyses:
  simulate: {until: 200}
