#pragma once

#include "analysis/core/request.hpp"
#include "numerics/differentiable.hpp"
#include "numerics/minimise.hpp"

namespace ceifa {

/// A model whose last parameters are controls, with what is to be maximised.
class ControlProblem {
 public:
  ControlProblem(const BoundModel& model, std::size_t controls, Expr running, Expr terminal, Solvers solvers);

  struct Setting {
    Numbers values, initial;
    std::vector<Span> ranges;
    Numbers times;  ///< The edges of the intervals on which the controls are constant.
  };

  /// A plan has each control as a share of its range, for one interval after another.
  Numbers values_in(const Setting& setting, View plan, std::size_t interval) const;
  /// The objective and its exact gradient. Throws Error if the run fails.
  double objective(const Setting& setting, View plan, std::span<double> gradient) const;
  /// The states and outputs at each edge.
  std::vector<Numbers> trajectory(const Setting& setting, View plan) const;

 private:
  void run_interval(const Setting& setting, View plan, std::size_t interval, Run& run) const;

  std::size_t states_, controls_;
  Problem plain_, sensitive_;
  Differentiable terminal_;
  Solvers solvers_;
};

}  // namespace ceifa
