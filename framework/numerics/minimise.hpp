#pragma once

#include <functional>

#include "expr/graph.hpp"

namespace ceifa {

struct Minimum {
  Numbers point;
  double value = infinity;
};

/// Gives the value at a point and fills in the gradient. It may be infinite or NaN where it has no value.
using Objective = std::function<double(View point, std::span<double> gradient)>;

/// The best point that NLopt's L-BFGS meets within the bounds. It stops when a step gains less than `gain`.
Minimum minimise(const Objective& objective, Numbers start, View low, View high, double gain, int most_evaluations);

}  // namespace ceifa
