#include "numerics/quantiles.hpp"

#include <algorithm>
#include <cmath>

namespace ceifa {

Numbers sorted_finite(Numbers values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  return values;
}

double sorted_quantile(View sorted, double chance) {
  if (sorted.empty()) return not_a_number;
  const double position = chance * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   position - static_cast<double>(below));
}

double median_of_finite(const Numbers& values) { return sorted_quantile(sorted_finite(values), 0.5); }

MedianAndInterval::MedianAndInterval(Numbers values) {
  const Numbers sorted = sorted_finite(std::move(values));
  median = sorted_quantile(sorted, 0.5);
  lower = sorted_quantile(sorted, 0.025);
  upper = sorted_quantile(sorted, 0.975);
}

}  // namespace ceifa
