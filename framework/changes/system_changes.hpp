#pragma once

#include "assembly/system_formulas.hpp"

// Changes to what a system reports, and additions to it. Each keeps the events, pulses and lags that it does not name.
namespace ceifa {

/// An output, or the rate of a total.
struct Reported {
  std::string name;
  Expr rate;
  Exprs amounts{};  ///< What each jump adds to its integral at once. Empty if none adds anything.
};

/// The output of that name with what the pulses add to it, or `otherwise` if there is none.
Reported reported(const System& system, const std::string& output, Expr otherwise = 0);

/// With these in place of its own outputs and totals.
System reporting(System system, const std::vector<Reported>& outputs, const std::vector<Reported>& totals = {});
/// With these formulas in place of its own outputs, and no totals.
System observing(const System& system, const Exprs& formulas);
/// With these after its own outputs. They are read at moments, and not integrated.
System with_more_outputs(System system, const std::vector<Reported>& outputs);
/// With these in place of its own totals.
System totalling(const System& system, const std::vector<Reported>& totals);
System without_outputs(System system);
System without_totals(System system);
/// Its outputs become totals, so that a run gives their integrals.
System integrating_its_outputs(System system);

/// With more parameters, before its own and after them.
System with_parameters(System system, const Exprs& first, const Exprs& last);
/// With a formula for the starting value of each state.
System starting_at(System system, const Exprs& states);
/// With the substitution made in every formula but the starting values.
System rewritten(System system, Substitution& substitution);

/// A state that the host adds. It starts at 0, may be negative, and is not harvested.
void add_free_state(System& system, const std::string& name, Expr variable, Expr equation);
/// With one more state, which adds up a rate and its amounts. Unlike a total, a shock can read it and set it.
System with_counter(System system, Expr counter, const Reported& counted, bool has_steps);

/// The same flow, backward in time. A floor would then hold states that it should let go, so there is none.
System reversed_in_time(System flow);

}  // namespace ceifa
