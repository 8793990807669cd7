#include <ceifa/error.hpp>

#include "analysis/demography/legendre.hpp"
#include "expr/print.hpp"

namespace ceifa {
namespace {

constexpr double accuracy = 1e-12, negligible = 1e-17;
/// An integral that has not died away by this age is taken to diverge.
constexpr double oldest = 1e12;
constexpr std::size_t most_panels = 50'000;

Exprs fixed_inputs(const System& system) { return joined(system.parameters, {current_time()}); }
Exprs formulas_of(const System& system, Expr rate) {
  return {rate, system.renewal.mortality + system.renewal.harvest_rate};
}

double last_terms(const Legendre::Row& coefficients) {
  return std::abs(coefficients.back()) + std::abs(coefficients.end()[-2]);
}

}  // namespace

AgeIntegrand::AgeIntegrand(const System& system, Expr rate, std::string name)
    : name_(std::move(name)),
      tape_(fixed_inputs(system), Exprs{current_age()}, formulas_of(system, rate)),
      calendar_(formulas_of(system, rate), current_age(), fixed_inputs(system)) {}

std::array<double, 2> AgeIntegrand::rates_at(Evaluator& evaluate, double age) const {
  std::array<double, 2> rates{};
  evaluate({&age, 1}, rates);
  for (std::size_t k = 0; k < 2; ++k) {
    if (!(rates[k] >= 0))
      throw Error("the " + (k == 0 ? name_ : "mortality") + " is " + (rates[k] < 0 ? "negative" : "not a number") +
                  " at age " + rounded_text(age));
  }
  return rates;
}

AgeIntegrand::Sample AgeIntegrand::sample(Evaluator& evaluate, double from, double to, double log_height,
                                          double tilt) const {
  const Legendre& rule = Legendre::rule();
  Sample result{{from / 2 + to / 2, to / 2 - from / 2, {}, {}}, 0, 0, 0};
  AgeCurve::Panel& panel = result.panel;
  Legendre::Row hazards;
  for (std::size_t i = 0; i < AgeCurve::order; ++i) {
    const auto [rate, hazard] = rates_at(evaluate, panel.middle + panel.half_width * rule.nodes[i]);
    panel.values[i] = rate, hazards[i] = std::min(hazard, 1e200) + tilt;
  }
  result.highest_rate = std::ranges::max(panel.values);
  const Legendre::Row hazard = rule.coefficients(hazards);
  for (std::size_t i = 0; i < AgeCurve::order; ++i)
    panel.values[i] *=
        panel.values[i] > 0 ? std::exp(log_height - panel.half_width * dot(rule.integral[i], hazard)) : 0;
  panel.coefficients = rule.coefficients(panel.values);
  result.hazard = 2 * panel.half_width * hazard[0];
  // A panel over which nearly all die would hide them between its start and its first node.
  result.roughness = result.highest_rate > 0 && std::abs(result.hazard) > 30
                         ? infinity
                         : panel.half_width * last_terms(hazard) / std::max(1.0, std::abs(result.hazard));
  return result;
}

AgeCurve AgeIntegrand::curve(View values, double tilt, double from) const {
  Evaluator evaluate(tape_, values);
  AgeCurve curve;
  double log_height = 0, total = 0, highest_rate = 0, width = 1, jump = from;
  int quiet = 0;
  for (double age = from; age < oldest && total < infinity;) {
    if (jump <= age) jump = calendar_.next_jump(values, age, oldest);
    curve.tail_age = age;
    if (jump == oldest && calendar_.is_stepwise()) {
      const auto [rate, hazard] = rates_at(evaluate, 2 * age + 1);
      if (rate > 0) curve.tail_height = rate * std::exp(log_height), curve.tail_rate = hazard + tilt;
      curve.infinite = !(curve.tail_rate > 0);
      return curve;
    }
    const double end = calendar_.next_landmark(values, age, age + 1.3 * width < jump ? age + width : jump);
    const Sample found = sample(evaluate, age, end, log_height, tilt);
    const double part = (end - age) * found.panel.coefficients[0];
    // In a narrow panel the ages themselves are rounded.
    const double allowed = accuracy + 1e-14 * end / (end - age);
    const bool is_smooth = found.roughness <= allowed && (end - age) * last_terms(found.panel.coefficients) <=
                                                             allowed * part + accuracy * total + 1e-290;
    if (!is_smooth && end - age > 1e-13 * end + 1e-30) {
      width = (end - age) / 4;
      continue;
    }
    if (curve.panels.size() == most_panels)
      throw Error("the rates jump or swing too often with age: the integrals are over the limit of " +
                  std::to_string(most_panels) + " pieces");
    if (part > 0) curve.panels.push_back(found.panel);
    total += part, log_height -= found.hazard, highest_rate = std::max(highest_rate, found.highest_rate);
    quiet = part < negligible * total && end - age > 0.05 * (age - from) ? quiet + 1 : 0;
    width = std::max(2 * (end - age), end == jump ? width : 0), age = end;
    if ((quiet > 1 && jump == oldest) || log_height < -740 ||
        (found.hazard > 0 && highest_rate * (age - from) * std::exp(log_height) < negligible * total)) {
      std::erase_if(curve.panels, [&](const AgeCurve::Panel& panel) {
        return panel.middle < from + (age - from) / 2 && panel.half_width * panel.coefficients[0] < negligible * total;
      });
      return curve;
    }
    check_interrupt();
  }
  curve.infinite = total > 0;
  return curve;
}

double AgeIntegrand::log_survival(View values, double from, double to) const {
  Evaluator evaluate(tape_, values);
  double hazard = 0;
  for (double age = from; age < to;) {
    const double end = calendar_.next_jump(values, age, to);
    hazard += sample(evaluate, std::exchange(age, end), end, 0, 0).hazard;
  }
  return -hazard;
}

}  // namespace ceifa
