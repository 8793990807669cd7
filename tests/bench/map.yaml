# A host with a capacity and its parasitoid: 1000 growth rates by 100 capacities.
parameters: {r: 0.5, K: 10}
model: {type: nicholson_bailey, R0: exp(r), recruitment: {type: ricker, c: r / K}, a: 0.2, c: 1}
initial: {host: 8, parasitoid: 2}
analyses:
  sweep:
    vary:
      r: {from: 0.3, to: 1, points: 1000}
      K: {from: 6, to: 14, points: 100}
    of: {type: simulate, until: 2000}
