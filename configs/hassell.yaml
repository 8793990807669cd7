# For which fecundity and strength of competition is Hassell's map stable?
title: Hassell's stability regions
model: {type: generations, R0: 20, recruitment: {type: hassell, c: 0.01, b: 4}}
initial: {N: 10}
analyses:
  boundary: {type: continuation, max_period: 2, vary: {R0: {from: 2, to: 200}, recruitment.b: {from: 1, to: 8}}}
  regions:
    type: sweep
    vary: {R0: {from: 2, to: 200, points: 45, scale: log}, recruitment.b: {from: 1, to: 8, points: 29}}
    of: {type: attractor}
