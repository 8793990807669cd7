#include "analysis/management/yield_curve.hpp"

namespace ceifa {

namespace {

/// Of several equilibria with a stock, the one that counts has the most species, then is stable, then is largest.
std::optional<Sustained> main_equilibrium(const RestPoints& rests, View values, Complexes& spectrum) {
  std::tuple<std::ptrdiff_t, bool, double> best{-1, false, 0};
  std::optional<Sustained> found;
  for (const RestPoint& rest : rests.survey(values, rests.default_box(values), 0.1).points) {
    const Numbers outputs = rest.piece->outputs.values(values, rest.point);
    if (!(outputs[Lever::stock] > 0) || !rest.regular) continue;
    const Stability stability = rests.stability(values, rest);
    const std::tuple rank{std::ssize(rest.states()) - std::ranges::count(rest.states(), 0.0),
                          stability.verdict == "stable", outputs[Lever::stock]};
    if (rank > best)
      best = rank, spectrum = stability.eigenvalues,
      found = {nullptr, {joined(rest.point, {values.back()}), {}}, values.back(), outputs};
  }
  return found;
}

/// An intensity at which there is a stock, as there may be for a predator that unharvested would eat out its prey.
double saving_intensity(const RestPoints& rests, Numbers values, double hint, bool quick) {
  Complexes unused;
  for (int k = 0; !quick && k < (rests.whole().states > 12 ? 1 : 400); ++k) {
    values.back() = (hint > 0 ? hint : 1) * std::pow(1.07, k % 2 == 0 ? k / 2 : -1 - k / 2);
    if (main_equilibrium(rests, values, unused)) return values.back();
  }
  throw Error(
      "the stock has no equilibrium above zero, so there is no sustainable yield. It either dies out by itself or has "
      "no density dependence");
}

}  // namespace

void YieldCurve::measure(const RestPoints& rests, View values, const Complexes& spectrum, Coordinate& range) {
  double slowest = infinity;
  double fastest = 0;
  for (const Complex value : spectrum) {
    const double rate = std::abs(value - (rests.whole().is_map ? 1.0 : 0.0));
    if (rate > 0 && rate < infinity) slowest = std::min(slowest, rate), fastest = std::max(fastest, rate);
  }
  if (fastest == 0) slowest = fastest = 1;
  const double wanted = slowest * unharvested_[Lever::stock] / 4;
  Numbers trial(values.begin(), values.end());
  for (int round = 0; round < 6; ++round) {
    trial.back() = usual_;
    const Numbers outputs = rests.whole().outputs.values(trial, unharvested_.point.at);
    trial.back() = 2 * usual_;
    const double power = std::log2(rests.whole().outputs.values(trial, unharvested_.point.at)[Lever::yield] -
                                   unharvested_[Lever::yield]) -
                         std::log2(outputs[Lever::yield] - unharvested_[Lever::yield]);
    if (power > 0.05) usual_ *= std::pow(wanted / (outputs[Lever::yield] - unharvested_[Lever::yield]), 1 / power);
  }
  range = {.floor = usual_, .low = 0, .high = 1e4 * usual_ * fastest / slowest};
}

YieldCurve::YieldCurve(const RestPoints& rests, Numbers values, bool quick) {
  const double given = std::exchange(values.back(), 0);
  Branches::Options options{.parameter = values.size() - 1, .largest_step = quick ? 0.5 : 0.05};
  Complexes spectrum;
  if (const auto natural = main_equilibrium(rests, values, spectrum)) {
    unharvested_ = *natural;
    measure(rests, values, spectrum, options.range);
  } else {
    unharvested_ = {nullptr, {}, 0, Numbers(4)};
    usual_ = saving_intensity(rests, values, given, quick);
    options.range = {.floor = usual_, .low = 0, .high = 1e4 * usual_};
  }
  if (quick && rests.whole().states <= 3) options.least = 1e-9;
  options.wanted = [&rests](View at, View states) {
    return rests.whole().outputs.values(at, states)[Lever::stock] > 0;
  };
  Numbers seeds{0};
  if (unharvested_.point.at.empty()) seeds.push_back(usual_);
  for (const double factor : {0.043, 0.31, 0.93, 2.7, 8.3, 31.0}) {
    if (!quick && (rests.whole().states <= 30 || factor < 0.1)) seeds.push_back(factor * usual_);
  }
  branches_ = std::make_unique<Branches>(rests, std::move(values), options, seeds);
  if (branches_->all.empty()) throw Error("the equilibrium could not be followed as the harvest grows");
}

Sustained YieldCurve::at(const Branch& branch, const CurvePoint& point, End end) const {
  return {&branch, point, point.at.back(),
          branch.family.piece->outputs.values(branches_->values_at(point.at), point.at), end};
}

bool YieldCurve::is_fold(const Sustained& point) const {
  return point.branch != nullptr && point.end == End::start &&
         std::abs(point.point.tangent.back()) < 1e-7 * point.branch->curve.scales(point.point.at).back();
}

Stability YieldCurve::stability(const Sustained& point) const {
  const Piece& piece = *point.branch->family.piece;
  return judge(piece, branches_->values_at(point.point.at), View(point.point.at).first(piece.unknowns.size()),
               !is_fold(point));
}

std::vector<Sustained> YieldCurve::zeros(const Test& test) const {
  std::vector<Sustained> found;
  for (const Branch& branch : branches_->all) {
    const auto on_branch = [&](const CurvePoint& point) { return test(branch, point); };
    Numbers values;
    for (const CurvePoint& point : branch.path.points)
      values.push_back(branch.family.is_ending(point) ? 0 : on_branch(point));
    for (const double place : branch.curve.zeros(branch.path, values, on_branch)) {
      if (const auto point = branch.curve.point_at(branch.path, place)) found.push_back(at(branch, *point));
    }
  }
  return found;
}

std::vector<Sustained> YieldCurve::ends() const {
  std::vector<Sustained> found;
  for (const Branch& branch : branches_->all)
    append(found, {at(branch, branch.path.points.front(), branch.path.first),
                   at(branch, branch.path.points.back(), branch.path.last)});
  return found;
}

Sustained YieldCurve::greatest(Lever::Output output) const {
  const auto slope = [&](const Branch& branch, const CurvePoint& point) {
    const Linearised here = outputs(branch, point);
    const double change = dot(point.tangent, here.slopes.row(output));
    return std::abs(change) > 1e-14 * std::abs(here.values[output]) &&
                   (branch.family.piece->slides() == 0 || std::abs(change) > 1e-9 * std::abs(here.values[output]))
               ? change
               : 0;
  };
  std::vector<Sustained> candidates = joined(zeros(slope), ends());
  std::ranges::stable_sort(candidates, {}, &Sustained::intensity);
  Sustained best = unharvested_;
  for (const Sustained& candidate : candidates) {
    if (candidate[output] > best[output] + 1e-11 * std::abs(best[output]) &&
        (output == Lever::yield || candidate[Lever::stock] > 0))
      best = candidate;
  }
  return best;
}

Sustained YieldCurve::collapse() const {
  const Sustained last = std::ranges::max(
      joined(zeros([](const Branch& /*branch*/, const CurvePoint& point) { return point.tangent.back(); }), ends()), {},
      &Sustained::intensity);
  const bool is_lost = last.end == End::start || last.end == End::emptied || last.end == End::outside;
  return is_lost && !(last.end == End::outside && last[Lever::yield] == 0) ? last : Sustained();
}

}  // namespace ceifa
