#include "changes/system_changes.hpp"

namespace ceifa {

Reported reported(const System& system, const std::string& output, Expr otherwise) {
  Reported found{output, system.output(output).value_or(otherwise)};
  for (const System::Jump& jump : system.jumps) found.amounts.push_back(jump.amount(output));
  return found;
}

System reporting(System system, const std::vector<Reported>& outputs, const std::vector<Reported>& totals) {
  for (System::Jump& jump : system.jumps) jump.amounts.clear();
  const auto replace = [&](std::vector<NamedExpr>& formulas, const std::vector<Reported>& wanted) {
    formulas.clear();
    for (const auto& [name, rate, amounts] : wanted) {
      formulas.push_back({name, rate});
      for (std::size_t k = 0; k < amounts.size(); ++k) system.jumps[k].amounts.push_back({name, amounts[k]});
    }
  };
  replace(system.outputs, outputs);
  replace(system.totals, totals);
  return system;
}

System observing(const System& system, const Exprs& formulas) {
  std::vector<Reported> observed;
  for (const Expr formula : formulas) observed.push_back({"an observed formula", formula});
  return reporting(system, observed);
}

System with_more_outputs(System system, const std::vector<Reported>& outputs) {
  for (const Reported& output : outputs) system.outputs.push_back({output.name, output.rate});
  return system;
}

System totalling(const System& system, const std::vector<Reported>& totals) {
  std::vector<Reported> outputs;
  for (const NamedExpr& output : system.outputs) outputs.push_back({output.name, output.value});
  return reporting(system, outputs, totals);
}

System without_outputs(System system) {
  system.outputs.clear();
  return system;
}

System without_totals(System system) {
  system.totals.clear();
  return system;
}

System integrating_its_outputs(System system) {
  system.totals = std::exchange(system.outputs, {});
  return system;
}

System with_parameters(System system, const Exprs& first, const Exprs& last) {
  system.parameters = joined(joined(first, system.parameters), last);
  return system;
}

System starting_at(System system, const Exprs& states) {
  for (std::size_t i = 0; i < states.size(); ++i) system.states[i].initial = states[i];
  return system;
}

System rewritten(System system, Substitution& substitution) {
  for_each_formula(system, [&](Expr& formula) { formula = substitution(formula); });
  return system;
}

void add_free_state(System& system, const std::string& name, Expr variable, Expr equation) {
  system.states.push_back({name, variable, equation, 0, symbol(variable.node().name + " share"), 0, false});
}

System with_counter(System system, Expr counter, const Reported& counted, bool has_steps) {
  const std::string& name = counter.node().name;
  add_free_state(system, name, counter, has_steps ? counter + counted.rate : counted.rate);
  for (std::size_t k = 0; k < counted.amounts.size(); ++k) {
    if (!is_number(counted.amounts[k], 0)) system.jumps[k].changes.push_back({name, counter + counted.amounts[k]});
  }
  for (System::Flux& flux : system.fluxes) {
    const auto amount = std::ranges::find(flux.amounts, counted.name, &NamedExpr::name);
    if (amount != flux.amounts.end()) flux.changes.push_back({name, amount->value});
  }
  return system;
}

System reversed_in_time(System flow) {
  for (State& state : flow.states)
    state = {state.name, state.symbol, -flow.fully_harvested(state.equation()), 0, state.share, 0, false};
  return without_outputs(std::move(flow));
}

}  // namespace ceifa
