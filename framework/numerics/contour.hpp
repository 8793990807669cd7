#pragma once

#include <functional>

#include "numerics/linear.hpp"

namespace ceifa {

using Polyline = std::vector<std::pair<double, double>>;

/// The curves on which a function of two variables is zero, by marching squares on this grid. A change of sign through
/// a pole is left out.
std::vector<Polyline> zero_contours(const std::function<double(double, double)>& function, View xs, View ys);

}  // namespace ceifa
