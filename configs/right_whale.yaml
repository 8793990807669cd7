# Which stage matters most to the North Atlantic right whale?
title: The right whale
model:
  type: leslie
  stages: [calf, immature, mature, breeding]
  matrix:
    - [0, 0, 0, 0.3]
    - [0.92, 0.86, 0, 0]
    - [0, 0.08, 0.8, 0.88]
    - [0, 0.02, 0.19, 0]
initial: {calf: 10, immature: 60, mature: 60, breeding: 20}
analyses:
  demography:
  simulate: {until: 50}
