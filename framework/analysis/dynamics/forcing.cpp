#include "analysis/dynamics/forcing.hpp"

#include <ceifa/error.hpp>
#include <numbers>

#include "expr/print.hpp"

namespace ceifa {

Forcing::Forcing(const System& system) : whole_(system.dynamics == Dynamics::map) {
  const Renewal& rates = system.renewal;
  const Exprs formulas =
      joined(system.equations(), {rates.fertility, rates.mortality, rates.harvest_rate, rates.survival});
  const auto timed = dependents(formulas, Exprs{current_time()});
  Exprs periods;
  Substitution held;
  for (const Node* node : post_order(formulas)) {
    if (!timed.contains(node) || (node->op != Op::season && node->op != Op::sin && node->op != Op::cos)) continue;
    const Expr speed = derivative((*node)[0], current_time());
    const Expr period = (node->op == Op::season ? (*node)[2] : 2 * std::numbers::pi) / abs(speed);
    const bool steady = std::ranges::all_of(
        symbols_in(period), [&](Expr name) { return position_of(system.parameters, name).has_value(); });
    if (!steady || (node->op == Op::season && timed.contains(node->operands[1]))) continue;
    periods.push_back(period);
    held.bind(Expr(*node), symbol("\nwave " + std::to_string(periods.size())));
  }
  if (any_depends_on(held(formulas), Exprs{current_time()})) {
    throw Error(
        "the equations depend on time but do not repeat, as with a series or a trend, so they have no long run. Make "
        "them constant or seasonal with `set`, or use `simulate`");
  }
  periods_ = Tape(system.parameters, {}, periods);
}

double Forcing::period(View values) const {
  constexpr int most_multiples = 1000;
  double common = whole_ ? 1 : 0;
  for (const double period : periods_.evaluate(values)) {
    if (!(period < infinity)) continue;
    if (common == 0) common = period;
    int multiple = 1;
    while (multiple <= most_multiples && std::abs(std::remainder(multiple * common, period)) > 1e-9 * period)
      ++multiple;
    if (multiple > most_multiples)
      throw Error("the model is driven with the periods " + rounded_text(common) + " and " + rounded_text(period) +
                  ", which have no common multiple, so it never repeats. Use `simulate`");
    common *= multiple;
  }
  return common > 0 ? common : 1;
}

}  // namespace ceifa
