# A flow with process error, fitted to 69 simulated counts, with profiles and peels.
model: {type: schaefer, growth: {type: gompertz, r: 0.5, K: 100}}
initial: {N: 40}
analyses:
  fit:
    data: simulated_counts.csv
    from: 1950
    observe: {count: {of: N}}
    estimate: [growth.r, growth.K]
    process: {N: free}
    bootstrap: 0
