# A production model, with profiles, and then with 1000 bootstrap refits too.
model:
  type: schaefer
  time: discrete
  growth: {type: logistic, r: 0.5, K: 1000}
  harvest: {type: series, data: ../../configs/data/simulated_stock.csv, column: catch}
initial: {N: growth.K}
analyses:
  profiles: &fit
    type: fit
    data: ../../configs/data/simulated_stock.csv
    observe: {index: {of: N, scale: free}}
    estimate: [growth.r, growth.K]
    bootstrap: 0
  bootstrap: {<<: *fit, bootstrap: 1000}
