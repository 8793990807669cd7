#pragma once

#include "expr/graph.hpp"

namespace ceifa {

/// Without those that are NaN or infinite.
Numbers sorted_finite(Numbers values);

/// The quantile of sorted values, by definition 7 of Hyndman and Fan (1996), the default of R and NumPy. NaN if there
/// are none.
double sorted_quantile(View sorted, double chance);

double median_of_finite(const Numbers& values);

/// Of the values that are finite: the median, and the ends of the central 95%.
struct MedianAndInterval {
  explicit MedianAndInterval(Numbers values);

  double median, lower, upper;
};

/// A normal variable lies within so many standard deviations of its mean with a chance of 95%.
inline constexpr double normal_reach_of_95_percent = 1.959963984540054;

}  // namespace ceifa
