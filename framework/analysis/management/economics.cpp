#include "analysis/management/economics.hpp"

namespace ceifa {
namespace {

/// The profit on one unit of catch at these states. Without any harvest it is that of a very light one.
double margin(const YieldCurve& curve, const Piece& piece, Numbers point) {
  point.back() = std::max(point.back(), 1e-9 * curve.usual_intensity());
  const Numbers outputs = piece.outputs.values(curve.branches().values_at(point), point);
  return outputs[Lever::profit] / outputs[Lever::yield];
}

// At a steady optimum, by Pontryagin's principle, shadow prices exist that make the intensity indifferent and that
// earn the discount rate. They do where this determinant vanishes. For one stock it is the golden rule.
double golden_rule(const YieldCurve& curve, const Branch& branch, const CurvePoint& point, double discount) {
  if (branch.family.piece->slides() > 0) return not_a_number;
  const Numbers scales = branch.curve.scales(point.at);
  Matrix matrix = branch.family.equations(curve.branches().values_at(point.at), point.at).slopes.shifted(-discount);
  const Linearised outputs = curve.outputs(branch, point);
  matrix.cells.insert(matrix.cells.end(), outputs.slopes.row(Lever::profit).begin(),
                      outputs.slopes.row(Lever::profit).end());
  ++matrix.rows;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    for (std::size_t j = 0; j < matrix.columns; ++j) matrix(i, j) *= scales[j] / scales[i];
  }
  return determinant(matrix);
}

/// What fishing one stock down from one size to another earns, beyond its growth.
double windfall(const YieldCurve& curve, double from, double to) {
  constexpr int parts = 2000;
  if (from < to) return -windfall(curve, to, from);
  double sum = 0;
  for (int k = 0; k < parts && from > to; ++k)
    sum += margin(curve, curve.branches().rests().whole(),
                  {std::lerp(to, from, (k + 0.5) / parts), curve.usual_intensity()});
  return sum * (from - to) / parts;
}

Sustained extinction() { return {nullptr, {}, not_a_number, {0, 0, not_a_number, 0}}; }

/// The end of the curve at which the stock is least; extinction if it can be fished out.
Sustained bottom(const YieldCurve& curve) {
  const Sustained collapse = curve.collapse();
  if (collapse.end == End::emptied && collapse[Lever::stock] == 0) return collapse;
  std::vector<Sustained> ends = curve.ends();
  std::ranges::stable_sort(ends, {}, &Sustained::intensity);
  Sustained lowest = ends[0];
  for (const Sustained& end : ends) lowest = end[Lever::stock] < (1 - 1e-9) * lowest[Lever::stock] ? end : lowest;
  // Under a hockey stick the stock only tends to its limit.
  const double fall = dot(lowest.point.tangent, curve.outputs(*lowest.branch, lowest.point).slopes.row(Lever::stock)) /
                      lowest.point.tangent.back() * lowest.intensity;
  const bool levels_off =
      lowest.end == End::bound && lowest.intensity > 0 && std::abs(fall) < 0.01 * lowest[Lever::stock];
  return lowest.end == End::outside || levels_off ? lowest : extinction();
}

Sustained discounted_optimum(const YieldCurve& curve, const Sustained& mey, double discount) {
  std::vector<Sustained> candidates = curve.zeros(
      [&](const Branch& branch, const CurvePoint& point) { return golden_rule(curve, branch, point, discount); });
  std::erase_if(candidates, [](const Sustained& point) { return !(point[Lever::profit] > 0); });
  if (curve.branches().rests().whole().states > 1)
    return candidates.empty()
               ? bottom(curve)
               : std::ranges::max(candidates, {}, [](const Sustained& point) { return point[Lever::profit]; });
  append(candidates, {bottom(curve), mey});
  Sustained best = candidates[0];
  for (const Sustained& other : candidates) {
    const double gain = (other[Lever::profit] - best[Lever::profit]) / discount +
                        windfall(curve, best[Lever::stock], other[Lever::stock]);
    if (gain > 1e-7 * mey[Lever::profit] / discount) best = other;
  }
  return best;
}

}  // namespace

EconomicPoints::EconomicPoints(const YieldCurve& curve) : mey(curve.greatest(Lever::profit)) {
  const BoundModel& model = curve.branches().rests().model();
  const Expr rate = model.economics ? model.economics->discount : 0;
  discount = Tape(model.system.parameters, {}, {&rate, 1}).evaluate(curve.branches().values_at(Numbers{0}))[0];
  if (mey.intensity == 0) {
    pays = false;
    open_access = optimal = mey;
    notes.emplace_back(
        "Fishing never pays: even on the unharvested stock the cost is above the revenue, so all three economic points "
        "leave it unfished.");
    return;
  }
  const auto break_even = curve.zeros(
      [&](const Branch& branch, const CurvePoint& point) { return margin(curve, *branch.family.piece, point.at); });
  open_access = break_even.empty()
                    ? bottom(curve)
                    : std::ranges::max(break_even, {}, [](const Sustained& point) { return point[Lever::stock]; });
  if (!break_even.empty()) open_access.outputs[Lever::profit] = 0;
  if (break_even.empty())
    notes.emplace_back(open_access[Lever::stock] > 0
                           ? "Fishing pays all the way down to the closure, so open access rests there."
                           : "Fishing pays at every stock that can be sustained, as it does at zero cost, so open "
                             "access takes the last animal.");
  optimal = discount > 0 ? discounted_optimum(curve, mey, discount) : mey;
  if (optimal[Lever::stock] == 0)
    notes.emplace_back(
        "At this discount rate extinction is optimal: money grows faster than the stock can, and the last animals "
        "still pay to catch.");
}

}  // namespace ceifa
