#pragma once

#include "analysis/demography/age_integral.hpp"

namespace ceifa {

/// Gauss's rule on [-1, 1], and what goes with it.
struct Legendre {
  using Row = std::array<double, AgeCurve::order>;

  static const Legendre& rule();
  /// From values at the nodes to the coefficients of the polynomial through them.
  Row coefficients(const Row& values) const;

  Row nodes{}, weights{};
  std::array<Row, AgeCurve::order> projection{};
  std::array<Row, AgeCurve::order> integral{};  ///< Of each polynomial, from -1 to the node of the row.
};

}  // namespace ceifa
