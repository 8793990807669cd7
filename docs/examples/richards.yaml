model:
  type: schaefer
  growth: {type: richards, r: 0.5, K: 100, theta: 2}
analyses:
  reference_points:
