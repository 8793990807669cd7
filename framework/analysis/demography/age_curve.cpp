#include "analysis/demography/legendre.hpp"

namespace ceifa {
namespace {

/// Up to this phase across half a panel, Gauss's rule integrates a wave to rounding.
constexpr double gentle = 8;

/// The integral over [-1, 1] of the panel's polynomial times exp(-a x).
Complex panel_transform(const AgeCurve::Panel& panel, Complex a) {
  const Legendre& rule = Legendre::rule();
  Complex sum = 0;
  if (std::norm(a) <= gentle * gentle) {
    for (std::size_t i = 0; i < AgeCurve::order / 2; ++i) {
      const Complex wave = std::exp(-a * rule.nodes[i]);
      sum += rule.weights[i] *
             (panel.values[i] * wave + panel.values[AgeCurve::order - 1 - i] / std::norm(wave) * std::conj(wave));
    }
    return sum;
  }
  // Filon's idea: each Legendre polynomial has a spherical Bessel function as its transform.
  const Complex rising = std::exp(-a);
  const Complex falling = std::conj(rising) / std::norm(rising);
  const Complex over = -std::conj(a) / std::norm(a);
  Complex before = (rising + falling) * over;
  Complex current = (rising - falling) * over;
  for (std::size_t k = 0; k < AgeCurve::order; ++k) {
    sum += panel.coefficients[k] * current;
    before = std::exchange(current, before - static_cast<double>(2 * k + 1) * over * current);
  }
  return sum;
}

}  // namespace

double AgeCurve::moment(int power) const {
  const Legendre& rule = Legendre::rule();
  double sum = 0;
  for (const Panel& panel : panels) {
    for (std::size_t i = 0; i < order; ++i) {
      const double age = panel.middle + panel.half_width * rule.nodes[i];
      sum += panel.half_width * rule.weights[i] * panel.values[i] * (power == 0 ? 1 : power == 1 ? age : age * age);
    }
  }
  const double mean = tail_age + 1 / tail_rate;
  return sum + tail_height / tail_rate *
                   (power == 0   ? 1
                    : power == 1 ? mean
                                 : mean * mean + 1 / (tail_rate * tail_rate));
}

Complex AgeCurve::transform(Complex s) const {
  Complex sum = tail_height > 0 ? tail_height * std::exp(-s * tail_age) / (tail_rate + s) : 0;
  for (const Panel& panel : panels)
    sum += panel.half_width * std::exp(-s * panel.middle) * panel_transform(panel, s * panel.half_width);
  return sum;
}

double AgeCurve::variation() const {
  double sum = 0;
  double last = 0;
  double end = 0;
  const auto visit = [&](double value) { sum += std::abs(value - std::exchange(last, value)); };
  for (const Panel& panel : panels) {
    if (panel.middle - panel.half_width > end * (1 + 1e-9)) visit(0);
    std::array<double, 2> edges{};
    for (std::size_t k = 0; k < order; ++k)
      edges[0] += (k % 2 == 0 ? 1 : -1) * panel.coefficients[k], edges[1] += panel.coefficients[k];
    visit(edges[0]);
    for (const double value : panel.values) visit(value);
    visit(edges[1]);
    end = panel.middle + panel.half_width;
  }
  if (tail_age > end * (1 + 1e-9)) visit(0);
  visit(tail_height), visit(0);
  // A peak between two nodes is a little higher than either.
  return 1.05 * sum;
}

double AgeCurve::reach(double share) const {
  double left = share * moment(0);
  for (const Panel& panel : panels) {
    for (std::size_t i = 0; i < order; ++i) {
      left -= panel.half_width * Legendre::rule().weights[i] * panel.values[i];
      if (left <= 0) return panel.middle + panel.half_width * Legendre::rule().nodes[i];
    }
  }
  return tail_height > 0 ? tail_age - std::log1p(-left * tail_rate / tail_height) / tail_rate : tail_age;
}

}  // namespace ceifa
