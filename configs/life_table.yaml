# What growth rate does a life table imply?
title: A life table
model:
  type: leslie
  life_table:
    survivors: [1000, 420, 310, 220, 120, 40]
    births: [0, 0.3, 1.4, 1.9, 1.9, 1.2]
initial: {age0: 1000}
analyses:
  demography:
  simulate: {until: 25}
