#include "analysis/demography/recruitment.hpp"

#include <numbers>

#include "analysis/dynamics/rest_points.hpp"
#include "numerics/roots.hpp"

namespace ceifa {
namespace {

Expr births() { return symbol("births"); }
Expr lifetime_births() { return symbol("\nR0"); }
Expr frozen(Expr survival) { return substitute(survival, current_time(), 0); }

}  // namespace

Crowding::Crowding(Expr survival, const Exprs& parameters)
    : exists_(!is_number(survival, 1)),
      survival_({frozen(survival)}, parameters, {births()}),
      search_({lifetime_births() * frozen(survival) - 1}, {}, joined(parameters, {lifetime_births()}), {births()}) {}

std::vector<SteadyBirths> Crowding::steady_births(View values, double r0, bool& complete) const {
  if (!(r0 > 0 && r0 < infinity)) return {};
  const Span sizes = magnitudes(survival_.tape(), values, {&r0, 1});
  std::size_t budget = 20'000;
  const auto roots = search_.search(joined(Numbers(values.begin(), values.end()), {r0}), {{0, 1e40 * sizes.to}},
                                    {&sizes.from, 1}, budget);
  complete = complete && roots.undecided.empty() && roots.unfinished.empty();
  Numbers found;
  for (const Box& box : joined(roots.proved, roots.undecided)) found.push_back(box[0].middle());
  // Intervals cannot bound an opaque function, but its sign can still be looked at.
  const auto excess = [&](double x) { return r0 * survival_.values(values, {&x, 1})[0] - 1; };
  for (const Box& box : roots.unfinished) {
    if (excess(box[0].low) * excess(box[0].high) < 0)
      found.push_back(find_root(excess, box[0].low, box[0].high, excess(box[0].low), excess(box[0].high)));
  }
  std::ranges::sort(found);
  std::vector<SteadyBirths> steady;
  for (const double x : found) {
    const Linearised at = survival_(values, {&x, 1});
    if (x > 1e-12 * sizes.from && std::abs(excess(x)) < 1e-8 &&
        (steady.empty() || x > steady.back().births * (1 + 1e-6)))
      steady.push_back({x, -x * at.slopes(0, 0) / at.values[0]});
  }
  return steady;
}

void report_recruitment(const std::vector<SteadyBirths>& steady, const StabilityBoundary& boundary,
                        Findings& findings) {
  findings.set("gamma_critical", boundary.gamma);
  findings.set("frequency", boundary.frequency);
  if (std::isnan(boundary.gamma)) {
    findings.notes.push_back(
        "No frequency makes the births cycle" +
        (boundary.searched < infinity
             ? " at any gamma below " + rounded_text(boundary.searched, 3) + ", where the search ends."
             : "."));
  } else if (boundary.searched < boundary.gamma) {
    findings.warn("frequencies beyond those searched are ruled out only for gamma below " +
                  rounded_text(boundary.searched, 3) + ", so gamma_critical could be smaller");
  }
  if (steady.empty())
    return findings.notes.push_back("No level of births just replaces itself, so there is no equilibrium above zero.");
  const auto [level, gamma] = steady.back();
  findings.set("equilibrium_births", level);
  findings.set("gamma", gamma);
  findings.set("stable", boundary.is_stable(gamma));
  findings.set("approach", boundary.approach(gamma));
  if (gamma > boundary.searched && boundary.is_stable(gamma))
    findings.warn("gamma is beyond the search of frequencies, so `stable` is not certain");
  if (gamma >= boundary.gamma)
    findings.notes.push_back("The equilibrium is unstable, and the births cycle. At the boundary their period is " +
                             rounded_text(2 * std::numbers::pi / boundary.frequency, 4) + ".");
  Table table("equilibria", {"births", "gamma", "approach"});
  for (const SteadyBirths& one : steady) {
    table.add_row({one.births, one.gamma, boundary.approach(one.gamma)});
    if (one.births < level)
      findings.notes.push_back(
          "Births of " + rounded_text(one.births) + " also replace themselves" +
          (one.gamma <= 0 ? ": an unstable threshold, below which the population declines." : "."));
  }
  findings.tables.push_back(table);
}

}  // namespace ceifa
