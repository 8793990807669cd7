#include "analysis/bifurcation/limit_cycles.hpp"

#include <map>

namespace ceifa {
namespace {

/// The first cycle's amplitude, relative to the states.
constexpr double first_amplitude = 0.01;
/// A cycle whose period has grown by this factor is taken to be ending on a saddle.
constexpr double longest_period = 30;
/// The steps of all runs times their unknowns: a second or two. Long cycles of many states can take without end.
constexpr double most_work = 6e6;

/// A point is the states at which one of them peaks, the period, and the parameter.
class Follower {
 public:
  Follower(const Branches& branches, const Flight& flight, const SpecialPoint& hopf)
      : branches_(branches),
        flight_(flight),
        hopf_(hopf),
        size_(hopf.family.piece->states),
        curve_(make_curve()),
        held_(hopf.family.held) {
    // A state that rests at zero stays there only if the oscillation leaves it out.
    const Numbers scales = curve_.scales(joined(hopf.at, {0}));
    for (std::size_t i = 0; i < size_; ++i) held_[i] = held_[i] && std::abs(hopf.direction[i]) < 1e-8 * scales[i];
  }

  Path follow() {
    const Numbers rest = joined(Numbers(hopf_.at.begin(), hopf_.at.begin() + static_cast<std::ptrdiff_t>(size_)),
                                {hopf_.period, hopf_.at.back()});
    const Numbers scales = curve_.scales(rest);
    for (std::size_t i = 0; i < size_; ++i)
      peaking_ = std::abs(hopf_.direction[i]) / scales[i] > std::abs(hopf_.direction[peaking_]) / scales[peaking_]
                     ? i
                     : peaking_;
    for (const double amplitude : {first_amplitude, first_amplitude / 5}) {
      Numbers guess = rest;
      for (std::size_t i = 0; i < size_; ++i)
        guess[i] +=
            held_[i] ? 0 : amplitude * scales[peaking_] * (hopf_.direction[i] / hopf_.direction[peaking_]).real();
      const auto start = curve_.point_with(guess, peaking_);
      if (start && start->at.back() >= branches_.options().range.low &&
          start->at.back() <= branches_.options().range.high)
        return curve_.onward(*start);
    }
    return {};
  }

  std::vector<LimitCycle> describe(const Path& path) const {
    work_ = most_work / 2;
    std::multimap<double, LimitCycle> ordered;
    std::vector<Numbers> excesses;
    for (const CurvePoint& point : path.points) {
      const Complexes spectrum = multipliers(point.at);
      excesses.push_back(sure_excesses(spectrum, true, 1e-6));
      ordered.emplace(ordered.size(), cycle_at(point.at, spectrum[0], excesses.back()[0]));
    }
    for (std::size_t e = 0; e + 1 < size_; ++e) {
      Numbers values;
      for (const Numbers& row : excesses) values.push_back(row[e]);
      for (const double place : curve_.zeros(
               path, values, [&](const CurvePoint& point) { return excess(multipliers(point.at)[e], true); })) {
        const auto point = curve_.point_at(path, place);
        const Complexes spectrum = point ? multipliers(point->at) : Complexes();
        if (!point || !(std::abs(excess(spectrum[e], true)) < 1e-3) || spectrum[e].imag() < 0) continue;
        LimitCycle cycle = cycle_at(point->at, spectrum[0], e == 0 ? 0 : 1);
        cycle.event = spectrum[e].imag() != 0 ? "neimark_sacker" : spectrum[e].real() < 0 ? "flip" : "cycle_fold";
        if (cycle.event == "cycle_fold" && std::abs(point->tangent.back()) > 1e-3 * curve_.scales(point->at).back())
          cycle.event = "cycle_branch";
        ordered.emplace(place, cycle);
      }
    }
    const Numbers rest = joined(Numbers(hopf_.at.begin(), hopf_.at.begin() + static_cast<std::ptrdiff_t>(size_)),
                                hopf_.family.piece->outputs.values(branches_.values_at(hopf_.at), hopf_.at));
    std::vector<LimitCycle> cycles{{hopf_.at.back(), hopf_.period, 1, 0, {rest, rest}}};
    for (auto& [place, cycle] : ordered) cycles.push_back(std::move(cycle));
    return cycles;
  }

  bool ends_at(const Path& path, const SpecialPoint& hopf) const {
    const Numbers& last = path.points.back().at;
    const Numbers scales = curve_.scales(last);
    return path.last == End::outside && scaled_distance(last, hopf.at, View(scales).first(size_)) < 0.1 &&
           std::abs(last.back() - hopf.at.back()) < 0.1 * scales.back();
  }

 private:
  std::optional<Passage> passage(View point) const {
    return flight_.passage(branches_.values_at(point), point, 0, point[size_]);
  }
  Linearised rates(View point) const { return branches_.rests().whole().residual(branches_.values_at(point), point); }

  Curve make_curve() const {
    std::vector<Coordinate> coordinates = branches_.state_coordinates(hopf_.family);
    coordinates.resize(size_);
    for (std::size_t i = 0; i < size_; ++i)
      coordinates[i] = {.floor = std::max(coordinates[i].floor, std::abs(hopf_.at[i]))};
    append(coordinates,
           {{.floor = hopf_.period / 2, .high = longest_period * hopf_.period}, branches_.options().range});
    // The cycle ends where the peak flattens out, as it does when the cycle shrinks to another Hopf point.
    const auto still_peaks = [this](View /*before*/, View after) {
      const Linearised at = rates(after);
      return -dot(at.values, at.slopes.row(peaking_)) * std::pow(after[size_] / 6, 2) >
             first_amplitude / 10 * curve_.scales(after)[peaking_];
    };
    return {[this](View point) { return equations(point); },
            coordinates,
            {.largest_step = 0.12, .tolerance = 1e-7, .most_points = 400, .edge_bisections = 4, .inside = still_peaks}};
  }

  std::optional<Linearised> equations(View point) const {
    const auto run =
        work_ < most_work && point[size_] < 2 * longest_period * hopf_.period ? passage(point) : std::nullopt;
    if (!run) return std::nullopt;
    work_ += static_cast<double>(run->steps * size_ * (size_ + 2));
    const Linearised at = rates(point);
    Linearised result{joined(moved(run->end, -1, point), {at.values[peaking_]}), Matrix(size_ + 1, size_ + 2)};
    for (std::size_t i = 0; i <= size_; ++i) {
      const View row = i < size_ ? run->slopes.row(i) : at.slopes.row(peaking_);
      for (std::size_t j = 0; j < size_; ++j) result.slopes(i, j) = row[j] - (i == j ? 1 : 0);
      result.slopes(i, size_) = i < size_ ? run->velocity[i] : 0;
      result.slopes(i, size_ + 1) = row[size_];
    }
    hold(result, held_);
    return result;
  }

  Complexes multipliers(View point) const {
    const auto run = passage(point);
    if (!run) return Complexes(size_, not_a_number);
    const Numbers scales = curve_.scales(point);
    std::size_t fastest = 0;
    for (std::size_t i = 0; i < size_; ++i)
      fastest =
          std::abs(run->velocity[i]) / scales[i] > std::abs(run->velocity[fastest]) / scales[fastest] ? i : fastest;
    return spectrum_of(run->return_slopes(fastest), true, 1);
  }

  LimitCycle cycle_at(View point, Complex leading, double lead) const {
    return {point.back(), point[size_], multiplier_value(leading),
            lead > 0   ? 1
            : lead < 0 ? -1
                       : 0,
            flight_.extremes(branches_.values_at(point), point, 0, point[size_], 100)};
  }

  const Branches& branches_;
  const Flight& flight_;
  const SpecialPoint& hopf_;
  std::size_t size_, peaking_ = 0;
  Curve curve_;
  Held held_;
  mutable double work_ = 0;
};

}  // namespace

std::vector<CycleBranch> follow_limit_cycles(const Diagram& diagram, const Flight& flight) {
  std::vector<CycleBranch> found;
  std::vector<const SpecialPoint*> waiting;
  for (const SpecialPoint& point : diagram.points) {
    if (point.type == "hopf") waiting.insert(waiting.begin(), &point);
  }
  while (!waiting.empty()) {
    const SpecialPoint& hopf = *waiting.back();
    waiting.pop_back();
    Follower follower(diagram.branches, flight, hopf);
    const Path path = follower.follow();
    const std::string born = "The cycle born at " + rounded_text(hopf.at.back());
    if (path.points.empty()) {
      found.push_back({{}, born + " could not be followed."});
      continue;
    }
    CycleBranch branch{follower.describe(path), ""};
    const LimitCycle& last = branch.cycles.back();
    const Coordinate& range = diagram.branches.options().range;
    if (std::erase_if(waiting, [&](const SpecialPoint* other) { return follower.ends_at(path, *other); }) == 0 &&
        last.parameter > range.low && last.parameter < range.high) {
      branch.remark = born + " was followed to " + rounded_text(last.parameter) + ", where its period is " +
                      rounded_text(last.period, 4) +
                      ". It may end there on a saddle or at zero, or change too sharply to follow; `attractor` shows "
                      "what lies beyond.";
    }
    found.push_back(std::move(branch));
  }
  return found;
}

}  // namespace ceifa
