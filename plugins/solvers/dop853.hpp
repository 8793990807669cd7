#pragma once

#include <ceifa/ode_integrator.hpp>
#include <cmath>

#include "dop853_dense_tableau.hpp"
#include "dop853_tableau.hpp"

namespace ceifa::dop853 {

/// Dormand and Prince's explicit Runge-Kutta method of order 8: Hairer, Nørsett and Wanner (1993). At tolerances as
/// tight as these, a high order takes far fewer steps than a low one.
class Method final : public AdaptiveStepper {
 public:
  Method() : AdaptiveStepper(order) {}

  double attempt(OdeIntegrator& integrator, double time, std::span<const double> y, double step,
                 std::span<double> next) override {
    const std::size_t size = y.size();
    slopes_.resize(stages * size);
    errors_.resize(size);
    integrator.rates(time, y, std::span(slopes_).first(size));
    take_stages<1>(integrator, time, y, step, next);
    for (std::size_t i = 0; i < size; ++i) {
      next[i] = y[i] + step * weighted<solution>(i, size);
      errors_[i] = step * weighted<error5>(i, size);
    }
    const double fine = integrator.error_norm(y, next, errors_);
    for (std::size_t i = 0; i < size; ++i) errors_[i] = step * weighted<error3>(i, size);
    const double coarse = integrator.error_norm(y, next, errors_);
    return fine == 0 ? 0 : fine / std::sqrt(1 + coarse_weight * (coarse / fine) * (coarse / fine));
  }

  void dense_output(OdeIntegrator& integrator, double from, std::span<const double> start,
                    std::span<const double> times, std::span<double> ys) override {
    const std::span<const double> end = integrator.segment().y;
    const double step = integrator.segment().time - from;
    const std::size_t size = start.size();
    slopes_.resize((stages + further_stages) * size);
    const auto change_by = [&](const DenseWeights& weights, std::size_t count, std::size_t i) {
      double sum = 0;
      for (std::size_t j = 0; j < count; ++j) sum += weights[j] * slopes_[j * size + i];
      return step * sum;
    };

    const std::span<double> trial = ys.first(size);
    for (std::size_t s = 0; s < further_stages; ++s) {
      for (std::size_t i = 0; i < size; ++i) trial[i] = start[i] + change_by(further_coupling[s], stages + s, i);
      integrator.rates(from + further_nodes[s] * step, trial, std::span(slopes_).subspan((stages + s) * size, size));
    }

    // The polynomial is nested in the share x of the step and in 1 - x by turns.
    for (std::size_t i = 0; i < size; ++i) {
      const double change = end[i] - start[i];
      std::array<double, 7> terms{change, step * slopes_[i] - change,
                                  2 * change - step * (slopes_[i] + slopes_[stages * size + i])};
      for (std::size_t k = 0; k < highest_terms.size(); ++k)
        terms[3 + k] = change_by(highest_terms[k], stages + further_stages, i);
      for (std::size_t row = 0; row < times.size(); ++row) {
        const double x = (times[row] - from) / step;
        double sum = 0;
        for (std::size_t k = terms.size(); k-- > 0;) sum = (sum + terms[k]) * (k % 2 == 0 ? x : 1 - x);
        ys[row * size + i] = start[i] + sum;
      }
    }
  }

 private:
  /// The weighted sum of one unknown's slopes. The weights are known when it is compiled, so their zeros cost nothing.
  template <Weights weights>
  double weighted(std::size_t unknown, std::size_t size) const {
    double sum = weights[0] * slopes_[unknown];
#pragma GCC unroll 12
    for (std::size_t stage = 1; stage < stages; ++stage) {
      if (weights[stage] != 0) sum += weights[stage] * slopes_[stage * size + unknown];
    }
    return sum;
  }

  /// From this one to the last.
  template <std::size_t stage>
  void take_stages(OdeIntegrator& integrator, double time, std::span<const double> y, double step,
                   std::span<double> trial) {
    const std::size_t size = y.size();
    for (std::size_t i = 0; i < size; ++i) trial[i] = y[i] + step * weighted<coupling[stage]>(i, size);
    integrator.rates(time + nodes[stage] * step, trial, std::span(slopes_).subspan(stage * size, size));
    if constexpr (stage + 1 < stages) take_stages<stage + 1>(integrator, time, y, step, trial);
  }

  std::vector<double> slopes_, errors_;
};

inline ceifa::MethodsText methods_text() {
  return {"an explicit Runge-Kutta pair of order 8 (Hairer et al. 1993)",
          {"Hairer, E., Nørsett, S. P. and Wanner, G. (1993). Solving Ordinary Differential Equations I: Nonstiff "
           "Problems, 2nd edition. Springer."}};
}

}  // namespace ceifa::dop853
