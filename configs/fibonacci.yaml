# How fast do Fibonacci's rabbits multiply?
title: Fibonacci's rabbits
model:
  type: leslie
  stages: [young, adult]
  matrix: [[0, 1], [1, 1]]
initial: {young: 1}
analyses:
  simulate: {until: 12}
  demography:
