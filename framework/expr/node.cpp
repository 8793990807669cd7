// What each primitive means on numbers.
#include "expr/node.hpp"

#include <algorithm>
#include <cmath>

#include "expr/compute.hpp"

namespace ceifa {

double Steps::at(double x) const {
  if (std::isnan(x)) return x;
  if (breaks.empty() || x < breaks.front()) return values.front();
  if (x >= breaks.back()) return values.back();
  // Most series have even steps, so the place of x among them is tried first.
  const double place = (x - breaks.front()) / (breaks.back() - breaks.front()) * static_cast<double>(breaks.size() - 1);
  const std::size_t next = std::isnan(place) ? 1 : std::min(static_cast<std::size_t>(place) + 1, breaks.size() - 1);
  if (breaks[next - 1] <= x && x < breaks[next]) return values[next];
  return values[static_cast<std::size_t>(std::ranges::upper_bound(breaks, x) - breaks.begin())];
}

double compute(Op op, const Node* node, double a, double b, double c) { return compute_inline(op, node, a, b, c); }

}  // namespace ceifa
