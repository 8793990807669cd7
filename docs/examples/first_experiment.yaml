plugins: [richards_law.yaml]
model:
  type: schaefer
  growth: {type: richards, r: 0.5, K: 100, theta: 2}
  harvest: {type: quota, H: 18}
initial: {N: 100}
analyses:
  reference_points:
  risk: {until: 50, noise: {N: 0.1}, limit: {N: 20}}
