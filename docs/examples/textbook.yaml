# Rosenzweig and MacArthur's predator and prey, and the paradox of enrichment.
title: The paradox of enrichment
parameters: {r: 1, K: 2, a: 1, h: 1, e: 0.5, m: 0.3}
model:
  type: equations
  nonnegative: true
  equations:
    prey: r * prey * (1 - prey / K) - eaten
    predator: e * eaten - m * predator
  outputs:
    eaten: a * prey * predator / (1 + a * h * prey)
initial: {prey: 1, predator: 0.5}
analyses:
  simulate: {until: 200}
  equilibria:
  phase:
  continuation: {vary: {K: {from: 0.5, to: 6}}}
  enriched: {type: attractor, set: {K: 5}}
