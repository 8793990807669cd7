# What do Lotka and Volterra's neutral cycles look like?
title: Lotka-Volterra
model: {type: lotka_volterra, a: 1, b: 0.1, c: 0.075, d: 1.5}
initial: {prey: 10, predator: 5}
analyses:
  simulate: {until: 30}
  phase:
  attractor:
