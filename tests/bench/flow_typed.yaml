# The job of flow.yaml, with the model typed as equations.
parameters: {E: 0, r: 1.4}
model:
  type: equations
  nonnegative: true
  equations:
    prey: r * prey * (1 - prey) - prey / (0.625 + prey) * predator
    predator: prey / (0.625 + prey) * predator - 0.15 * predator - yield
  outputs: {yield: E * predator}
initial: {prey: 1, predator: 1}
analyses:
  sweep:
    vary:
      E: {from: 0, to: 0.45, points: 1000}
      r: {from: 1, to: 1.8, points: 100}
    of: {type: simulate, until: 200}
