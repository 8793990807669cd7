# How do I type a model of my own? Here, the chaotic food chain of Hastings and Powell.
title: A three-species food chain
parameters: {handling: 3}
model:
  type: equations
  nonnegative: true
  equations:
    plant: plant * (1 - plant) - grazing
    grazer: grazing - hunting - 0.4 * grazer
    hunter: hunting - 0.01 * hunter
  outputs:
    grazing: 5 * plant * grazer / (1 + handling * plant)
    hunting: 0.1 * grazer * hunter / (1 + 2 * grazer)
initial: {plant: 0.8, grazer: 0.2, hunter: 8}
analyses:
  simulate: {until: 600}
  equilibria:
  attractor:
  phase: {axes: [hunter, plant]}
