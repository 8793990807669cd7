#include "analysis/management/control_problem.hpp"

namespace ceifa {
namespace {

System with_objective(System system, Expr running) {
  system.outputs.clear();
  system.totals = {{"objective", running}};
  return system;
}

}  // namespace

ControlProblem::ControlProblem(const BoundModel& model, std::size_t controls, Expr running, Expr terminal,
                               Solvers solvers)
    : states_(model.system.states.size()),
      controls_(controls),
      plain_(model.system),
      sensitive_(with_objective(model.system, running),
                 {.sensitivities = joined(model.system.state_symbols(), last_of(model.system.parameters, controls))}),
      terminal_({model.system.fully_harvested(terminal)}, joined({current_time()}, model.system.parameters),
                model.system.state_symbols(), controls),
      solvers_(std::move(solvers)) {}

Numbers ControlProblem::values_in(const Setting& setting, View plan, std::size_t interval) const {
  Numbers values = setting.values;
  for (std::size_t k = 0; k < controls_; ++k)
    values[values.size() - controls_ + k] =
        std::lerp(setting.ranges[k].from, setting.ranges[k].to, plan[interval * controls_ + k]);
  return values;
}

void ControlProblem::run_interval(const Setting& setting, View plan, std::size_t interval, Run& run) const {
  run.parameters = values_in(setting, plan, interval);
  run.initial = interval == 0 ? setting.initial
                              : Numbers(run.outcome.last.begin(),
                                        run.outcome.last.begin() + static_cast<std::ptrdiff_t>(states_));
  run.from = setting.times[interval];
  run.until = setting.times[interval + 1];
  solvers_.solve_or_throw(run);
}

// Each interval gives the derivatives of its end in its start and its controls. The shadow prices of the states then
// run backward through them, so the cost of a gradient grows only with the number of intervals, not its square.
double ControlProblem::objective(const Setting& setting, View plan, std::span<double> gradient) const {
  const std::size_t intervals = setting.times.size() - 1;
  const std::size_t width = states_ + 1;
  Run run;
  run.problem = &sensitive_;
  Numbers rows;
  double total = 0;
  for (std::size_t k = 0; k < intervals; ++k) {
    run_interval(setting, plan, k, run);
    append(rows, run.outcome.last);
    total += run.outcome.last[states_];
  }
  const Linearised end = terminal_(joined({run.until}, run.parameters), run.outcome.last);
  Numbers prices = end.slopes.cells;
  for (std::size_t k = intervals; k-- > 0;) {
    Numbers earlier(states_ + controls_);
    for (std::size_t j = 0; j < earlier.size(); ++j) {
      const View slopes = View(rows).subspan(k * sensitive_.row_size() + (j + 1) * width, width);
      earlier[j] =
          slopes[states_] + dot(slopes.first(states_), prices) + (k + 1 == intervals && j >= states_ ? prices[j] : 0);
    }
    prices = std::move(earlier);
    for (std::size_t c = 0; c < controls_; ++c)
      gradient[k * controls_ + c] = prices[states_ + c] * (setting.ranges[c].to - setting.ranges[c].from);
  }
  return total + end.values[0];
}

std::vector<Numbers> ControlProblem::trajectory(const Setting& setting, View plan) const {
  Run run;
  run.problem = &plain_;
  std::vector<Numbers> rows;
  for (std::size_t k = 0; k + 1 < setting.times.size(); ++k) {
    run.times = View(setting.times).subspan(k, 1);
    run_interval(setting, plan, k, run);
    rows.push_back(run.outcome.rows);
  }
  rows.push_back(run.outcome.last);
  for (Numbers& row : rows) row.resize(plain_.variable_count());
  return rows;
}

}  // namespace ceifa
