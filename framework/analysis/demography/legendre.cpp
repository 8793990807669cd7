#include "analysis/demography/legendre.hpp"

#include <boost/math/quadrature/gauss.hpp>

namespace ceifa {

const Legendre& Legendre::rule() {
  static const Legendre made = [] {
    constexpr std::size_t order = AgeCurve::order;
    using Gauss = boost::math::quadrature::gauss<double, order>;
    Legendre rule;
    for (std::size_t i = 0; i < order; ++i) {
      const std::size_t outward = i < order / 2 ? order / 2 - 1 - i : i - order / 2;
      const double x = rule.nodes[i] = (i < order / 2 ? -1 : 1) * Gauss::abscissa()[outward];
      rule.weights[i] = Gauss::weights()[outward];
      for (int k = 0; k < static_cast<int>(order); ++k) {
        rule.projection[static_cast<std::size_t>(k)][i] = (k + 0.5) * rule.weights[i] * boost::math::legendre_p(k, x);
        rule.integral[i][static_cast<std::size_t>(k)] =
            k == 0 ? x + 1 : (boost::math::legendre_p(k + 1, x) - boost::math::legendre_p(k - 1, x)) / (2 * k + 1);
      }
    }
    return rule;
  }();
  return made;
}

Legendre::Row Legendre::coefficients(const Row& values) const {
  Row result;
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = dot(projection[k], values);
  return result;
}

}  // namespace ceifa
