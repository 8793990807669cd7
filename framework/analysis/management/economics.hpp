#pragma once

#include "analysis/management/yield_curve.hpp"

namespace ceifa {

/// Gordon's three points on a yield curve.
struct EconomicPoints {
  /// The curve's model must have economics.
  explicit EconomicPoints(const YieldCurve& curve);

  double discount = 0;
  bool pays = true;
  Sustained open_access, mey, optimal;
  Names notes;
};

}  // namespace ceifa
