# Can a carrying capacity or a refuge hold a host and its parasitoid together?
title: Nicholson-Bailey, plain, with a capacity and with a refuge
parameters: {r: 0.5, K: 16}
model: {type: nicholson_bailey, R0: exp(r), a: 0.2, c: 1}
initial: {host: 8, parasitoid: 2}
analyses:
  simulate: {until: 35}
  equilibria:
  with_capacity: {type: attractor, set: &capacity {recruitment: {type: ricker, c: r / K}}}
  capacity: {type: continuation, set: *capacity, vary: {K: {from: 3, to: 30}}}
  refuge: {type: continuation, vary: {refuge: {from: 0, to: 6}}}
