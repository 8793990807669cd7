# Why is a quota set at MSY unsafe?
title: The fold at MSY under a quota
model:
  type: schaefer
  growth: {type: logistic, r: 0.4, K: 1000}
  harvest: {type: quota, H: 80}
initial: {N: 1000}
analyses:
  equilibria:
  phase:
  continuation: {vary: {harvest.H: {from: 0, to: 120}}}
  just_above_msy: {type: simulate, until: 200, set: {harvest.H: 101}}
