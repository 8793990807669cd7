#pragma once

#include "analysis/bifurcation/family.hpp"

namespace ceifa {

/// The motion along an eigenvalue that is on the edge of stability, reduced to its centre manifold. The derivatives
/// beyond the first are differences of the exact first ones.
struct NormalForm {
  NormalForm(const Family& family, View values, View point, View scales, Complex eigenvalue);

  Complexes direction;   ///< The eigenvector, as large as the scales allow.
  double quadratic = 0;  ///< Only for an eigenvalue at rest.
  double cubic = 0;      ///< Negative if what is born is stable along the manifold; 0 if its terms cancel.

  /// "supercritical", "subcritical", or nothing if the cubic term does not tell.
  std::string criticality() const { return cubic < 0 ? "supercritical" : cubic > 0 ? "subcritical" : ""; }
};

}  // namespace ceifa
