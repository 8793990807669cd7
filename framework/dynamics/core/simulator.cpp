#include "dynamics/core/simulator.hpp"

#include "dynamics/core/compiled.hpp"

namespace ceifa {
namespace {

/// Times are sums of decimal fractions, so a whole number of steps between two is whole only to this.
constexpr double step_rounding = 1e-9;

}  // namespace

Simulator::Simulator(System system, Solvers solvers, ProblemOptions options, double tolerance)
    : problem_(std::make_shared<Problem>(std::move(system), std::move(options))),
      solvers_(std::move(solvers)),
      tolerance_(tolerance) {}

Simulator Simulator::solved_by(Solvers solvers, double tolerance) const {
  Simulator other = *this;
  other.solvers_ = std::move(solvers);
  other.tolerance_ = tolerance;
  return other;
}

double Simulator::time_step() const { return problem_->compiled().time_step; }

void Simulator::prepare(const RunInput& input, Run& run) const {
  const View initial = input.initial.first(std::min(input.initial.size(), system().states.size()));
  run.problem = problem_.get();
  run.parameters.assign(input.parameters.begin(), input.parameters.end());
  run.initial.assign(initial.begin(), initial.end());
  run.from = input.span.from;
  run.until = input.span.to;
  run.times = input.times;
  run.tolerance = tolerance_;
  run.records_jumps = input.records_jumps;
  run.first_parameters.clear();
  run.goes_on = !initial.empty() && !input.is_first_piece;
}

Outcome Simulator::run(const RunInput& input) const {
  Run one;
  prepare(input, one);
  solve({&one, 1});
  return std::move(one.outcome);
}

Outcome Simulator::run_or_throw(const RunInput& input) const {
  Outcome outcome = run(input);
  if (!succeeded(outcome)) throw Error(outcome.message);
  return outcome;
}

Numbers Simulator::stops_for(double from, const Numbers& times) const {
  Numbers stops{from};
  stops.reserve(2 * times.size() + 1);
  for (const double time : times) {
    if (time_step() == 0) {
      stops.push_back(time);
    } else {
      stops.push_back(from + std::floor(time - from + step_rounding));
      stops.push_back(from + std::ceil(time - from - step_rounding));
    }
  }
  if (!std::ranges::is_sorted(stops)) std::ranges::sort(stops);
  stops.erase(std::unique(stops.begin(), stops.end()), stops.end());
  return stops;
}

Reading Simulator::reading_at(View stops, double time) const {
  const double blur = step_rounding * time_step();
  const auto after = static_cast<std::size_t>(std::ranges::lower_bound(stops, time - blur) - stops.begin());
  if (stops[after] <= time + blur) return {after};
  return {after - 1, time - stops[after - 1]};
}

std::size_t Simulator::sensitivity_column(std::size_t sensitivity, std::size_t variable) const {
  return (sensitivity + 1) * (problem_->variable_count() + system().totals.size()) + variable;
}

}  // namespace ceifa
