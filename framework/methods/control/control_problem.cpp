#include "methods/control/control_problem.hpp"

namespace ceifa {
namespace {

/// For a free date its outputs are the terms of the Hamiltonian: each state's rate, and the running objective.
System with_objective(const System& system, const ControlGoal& goal) {
  if (!goal.has_free_date) return reporting(system, {}, {goal.running});
  std::vector<Reported> terms;
  for (const State& state : system.states)
    terms.push_back({"the rate of " + state.name, state.production - state.share * state.removal});
  terms.push_back({"the running objective", goal.running.rate});
  return reporting(system, terms, {goal.running});
}

Differentiable end_formulas(const System& system, const ControlGoal& goal, std::size_t controls) {
  Exprs formulas = joined({goal.terminal}, goal.required);
  for (Expr& formula : formulas) formula = system.fully_harvested(formula);
  return {formulas, system.parameters, joined(system.state_symbols(), {current_time()}), controls};
}

}  // namespace

ControlProblem::ControlProblem(const System& system, const DynamicsKind& kind, std::size_t controls,
                               const ControlGoal& goal, const Solvers& solvers)
    : states_(system.states.size()),
      controls_(controls),
      has_free_date_(goal.has_free_date),
      solvers_(solvers),
      plain_(system, solvers),
      with_objective_(with_objective(system, goal), solvers),
      at_the_end_(end_formulas(system, goal, controls)) {
  constexpr std::size_t few_states = 4;  // Their sensitivities cost no more than a second run does.
  if (states_ > few_states) sweep_ = kind.reverse_sweep(with_objective_.system(), controls, solvers);
}

const Simulator& ControlProblem::sensitive() const {
  std::call_once(sensitive_made_, [&] {
    const Exprs variables = joined(system().state_symbols(), last_of(system().parameters, controls_));
    sensitive_.emplace(with_objective_.system(), solvers_, ProblemOptions{.sensitivities = variables});
  });
  return *sensitive_;
}

Numbers ControlProblem::values_at(const ControlSetting& setting, View shares) const {
  Numbers values = setting.values;
  for (std::size_t k = 0; k < controls_; ++k)
    values[values.size() - controls_ + k] = std::lerp(setting.ranges[k].from, setting.ranges[k].to, shares[k]);
  return values;
}

Run ControlProblem::run_of(const Simulator& simulator, const ControlSetting& setting, const ControlPlan& plan,
                           std::size_t interval, View start) const {
  const View first_row = has_free_date_ ? View(plan.times).subspan(interval, 1) : View();
  const Span span{plan.times[interval], plan.times[interval + 1]};
  Run run;
  simulator.prepare(
      {values_in(setting, plan, interval), span, start, first_row, false, interval == 0 && !setting.goes_on}, run);
  simulator.solve({&run, 1});
  if (!succeeded(run.outcome)) throw Error(run.outcome.message);
  return run;
}

ControlProblem::Forward ControlProblem::forward(const ControlSetting& setting, const ControlPlan& plan) const {
  Forward result;
  Run run;
  for (std::size_t k = 0; k < plan.intervals(); ++k) {
    run = run_of(sweep_ ? with_objective_ : sensitive(), setting, plan, k,
                 k == 0 ? setting.initial : result.lasts.back());
    result.firsts.push_back(run.outcome.rows);
    result.lasts.push_back(run.outcome.last);
    result.objective += run.outcome.last[with_objective_.problem().variable_count()];
  }
  Linearised end = at_the_end_(run.parameters, joined(copy_of(View(run.outcome.last).first(states_)), {run.until}));
  result.objective += end.values[0];
  result.required = copy_of(View(end.values).subspan(1));
  result.at_the_end = std::move(end.jacobian);
  return result;
}

double ControlProblem::hamiltonian(View row, View shadow_prices, double weight) const {
  return weight * row[2 * states_] + dot(shadow_prices, row.subspan(states_));
}

Numbers ControlProblem::through_interval(const ControlSetting& setting, const ControlPlan& plan, const Forward& run,
                                         std::size_t interval, View weights) const {
  View last = run.lasts[interval];
  Run again;
  if (sweep_) {
    const View first = interval == 0 ? setting.initial : run.lasts[interval - 1];
    const Span span{plan.times[interval], plan.times[interval + 1]};
    if (auto found = sweep_->gradient({values_in(setting, plan, interval), span, first, last}, weights)) return *found;
    again = run_of(sensitive(), setting, plan, interval, first);
    last = again.outcome.last;
  }
  const Simulator& simulator = sensitive();
  Numbers derivatives(states_ + controls_);
  for (std::size_t j = 0; j < derivatives.size(); ++j) {
    const View effect = last.subspan(simulator.sensitivity_column(j, 0));
    derivatives[j] =
        weights.back() * effect[simulator.problem().variable_count()] + dot(weights.first(states_), effect);
  }
  return derivatives;
}

ControlProblem::Adjoint ControlProblem::adjoint(const ControlSetting& setting, const ControlPlan& plan,
                                                const Forward& run, View weights) const {
  const std::size_t intervals = plan.intervals();
  Numbers at_the_end(run.at_the_end.columns);
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] != 0) at_the_end = add_scaled(at_the_end, weights[j], run.at_the_end.row(j));
  }
  Adjoint result{Numbers(plan.shares.size()), at_the_end[states_], std::vector<Numbers>(intervals + 1)};
  result.shadow_prices.back() = copy_of(View(at_the_end).first(states_));

  for (std::size_t k = intervals; k-- > 0;) {
    const Numbers& later_prices = result.shadow_prices[k + 1];
    Numbers derivatives = through_interval(setting, plan, run, k, joined(later_prices, {weights[0]}));
    for (std::size_t control = 0; control < controls_; ++control) {
      const double direct = k + 1 == intervals ? at_the_end[states_ + 1 + control] : 0;
      result.in_shares[k * controls_ + control] =
          (derivatives[states_ + control] + direct) * setting.ranges[control].width();
    }
    derivatives.resize(states_);
    const Numbers& prices = result.shadow_prices[k] = std::move(derivatives);
    if (!has_free_date_) continue;

    // Edge k moves by k / intervals of what the last does. A later end gains the Hamiltonian, and a later start loses
    // it.
    const double gained = static_cast<double>(k + 1) * hamiltonian(run.lasts[k], later_prices, weights[0]);
    const double lost = static_cast<double>(k) * hamiltonian(run.firsts[k], prices, weights[0]);
    result.in_date += (gained - lost) / static_cast<double>(intervals);
  }
  return result;
}

Numbers ControlProblem::required_sizes(const ControlSetting& setting, const ControlPlan& plan,
                                       const Forward& run) const {
  Numbers sizes(run.required.size());
  for (std::size_t k = 0; k <= plan.intervals(); ++k) {
    const View states = k == 0 ? setting.initial : run.lasts[k - 1];
    const Numbers here = at_the_end_.values(values_in(setting, plan, std::min(k, plan.intervals() - 1)),
                                            joined(copy_of(states.first(states_)), {plan.times[k]}));
    for (std::size_t j = 0; j < sizes.size(); ++j) sizes[j] = std::fmax(sizes[j], std::abs(here[j + 1]));
  }
  return sizes;
}

std::vector<Numbers> ControlProblem::trajectory(const ControlSetting& setting, const ControlPlan& plan) const {
  std::vector<Numbers> rows;
  Numbers last = setting.initial;
  for (std::size_t k = 0; k < plan.intervals(); ++k) {
    const Span span{plan.times[k], plan.times[k + 1]};
    Outcome outcome = plain_.run_or_throw(
        {values_in(setting, plan, k), span, last, {&span.from, 1}, false, k == 0 && !setting.goes_on});
    rows.push_back(std::move(outcome.rows));
    last = std::move(outcome.last);
  }
  rows.push_back(last);
  for (Numbers& row : rows) row.resize(plain_.problem().variable_count());
  return rows;
}

}  // namespace ceifa
