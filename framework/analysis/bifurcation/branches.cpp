#include "analysis/bifurcation/branches.hpp"

namespace ceifa {
namespace {

constexpr std::size_t most_branches = 200;
/// A new branch is first met this far from the point that it leaves, relative to the states.
constexpr double first_offset = 2e-3;

/// For each state, the size below which its changes count absolutely.
Numbers floors_from(const std::vector<Survey>& surveys, View initial) {
  Numbers least(initial.size(), infinity);
  Numbers most(initial.size());
  for (const Survey& survey : surveys) {
    for (const RestPoint& rest : survey.points) {
      for (std::size_t i = 0; i < most.size(); ++i) {
        if (rest.point[i] != 0)
          least[i] = std::min(least[i], std::abs(rest.point[i])), most[i] = std::max(most[i], std::abs(rest.point[i]));
      }
    }
  }
  Numbers floors;
  for (std::size_t i = 0; i < most.size(); ++i) {
    const double fallback = std::abs(initial[i]) > 0      ? std::abs(initial[i])
                            : largest_magnitude(most) > 0 ? largest_magnitude(most)
                                                          : 1;
    floors.push_back(most[i] > 0 ? std::clamp(0.2 * least[i], 1e-4 * most[i], 0.1 * most[i]) : 0.1 * fallback);
  }
  return floors;
}

}  // namespace

Branches::Branches(const RestPoints& rests, Numbers values, Options options, View seeds)
    : rests_(rests), values_(std::move(values)), options_(std::move(options)) {
  std::vector<Survey> surveys;
  for (const double seed : seeds) surveys.push_back(survey_at(seed));
  floors_ = floors_from(surveys, rests.model().initial(values_));
  for (std::size_t k = 0; k < seeds.size(); ++k) grow(seeds[k], surveys[k]);
  // A branch that ends on a switch may go on in another piece, on either side.
  for (std::size_t k = 0; k < all.size(); ++k) {
    const Path& path = all[k].path;
    for (const auto& [end, point] :
         {std::pair(path.first, path.points.front().at), std::pair(path.last, path.points.back().at)}) {
      for (const double side : {-1e-4, 1e-4}) {
        const double beside = point.back() + side * all[k].curve.scales(point).back();
        if (end == End::outside && beside > options_.range.low && beside < options_.range.high)
          grow(beside, survey_at(beside));
      }
    }
  }
}

Numbers Branches::values_at(View point) const {
  Numbers values = values_;
  values[options_.parameter] = point.back();
  return values;
}

Survey Branches::survey_at(double parameter) {
  const Numbers values = values_at({&parameter, 1});
  Survey survey = rests_.survey(values, rests_.default_box(values), 0.1);
  // A single value at which the equations are singular, often an end of the range, hides nothing.
  if (doubt.empty() && !survey.doubt.starts_with("near") && parameter > options_.range.low &&
      parameter < options_.range.high)
    doubt = survey.doubt;
  std::erase_if(survey.points,
                [&](const RestPoint& rest) { return options_.wanted && !options_.wanted(values, rest.states()); });
  return survey;
}

std::vector<Coordinate> Branches::state_coordinates(const Family& family) const {
  std::vector<Coordinate> coordinates(family.unknowns());
  for (std::size_t i = 0; i < floors_.size(); ++i)
    coordinates[i] = {.floor = floors_[i], .positive = family.piece->nonnegative[i] && !family.held[i]};
  return coordinates;
}

Curve Branches::curve_of(const Family& family) const {
  const std::size_t n = family.unknowns();
  const std::size_t column = n + options_.parameter + options_.varied - values_.size();
  const auto equations = [this, family, n, column](View point) {
    Linearised at = family.equations(values_at(point), point);
    for (std::size_t i = 0; i < n; ++i) at.slopes(i, n) = at.slopes(i, column);
    if (at.slopes.columns > n + 1) at.slopes = at.slopes.block(0, 0, n, n + 1);
    return std::optional(std::move(at));
  };
  CurveOptions options{
      .largest_step = options_.largest_step * std::max(1.0, std::sqrt(static_cast<double>(n)) * (n > 30 ? 0.7 : 0.5)),
      .least = options_.least};
  if (family.period == 1 && !family.piece->conditions.empty()) {
    options.inside = [this, family, n](View /*before*/, View after) {
      return family.piece->margin(values_at(after), after.first(n)) >= -1e-13;
    };
  } else if (family.period > 1) {
    // A cycle ends where it shrinks on to one of half its period, or where the floor would catch one of its points.
    options.edge_bisections = 7;
    options.inside = [this, family, n](View before, View after) {
      const auto split = [&](View point) {
        return moved(family.image(values_at(point), point, family.period / 2), -1, point);
      };
      Numbers x(after.begin(), after.end());
      for (std::size_t step = 1; step < family.period; ++step) {
        x = family.image(values_at(after), x, 1);
        for (std::size_t i = 0; i < n; ++i) {
          if (family.piece->nonnegative[i] && x[i] < 0) return false;
        }
      }
      return dot(split(before), split(after)) > 0 && scaled_distance(split(after), Numbers(n), floors_) > 1e-5;
    };
  }
  return {equations, joined(state_coordinates(family), {options_.range}), options};
}

bool Branches::is_known(const Family& family, View point) const {
  for (const Branch& branch : all) {
    if (branch.family.piece != family.piece || branch.family.period != family.period) continue;
    for (std::size_t phase = 0; phase < family.period; ++phase) {
      if (branch.curve.passes_through(
              branch.path, phase == 0 ? Numbers(point.begin(), point.end())
                                      : joined(family.image(values_at(point), point, phase), {point.back()})))
        return true;
    }
  }
  return all.size() >= most_branches;
}

void Branches::grow(double parameter, const Survey& survey) {
  for (const RestPoint& rest : survey.points) {
    const Numbers point = joined(rest.point, {parameter});
    const Family family = Family::around(*rest.piece, values_at(point), rest.point, options_.varied);
    Branch branch{family, curve_of(family)};
    if (!rest.regular || branch.curve.has_faded(point) || is_known(family, point)) continue;
    const auto start = branch.curve.point_with(point, family.unknowns());
    if (start &&
        (!family.is_ending(*start) || std::ranges::count(rest.point, 0.0) > std::ranges::count(family.held, true)))
      branch.path = branch.curve.both_ways(*start);
    if (branch.path.points.size() > 1) all.push_back(std::move(branch));
  }
  if (all.size() >= most_branches)
    doubt = "there are more than " + std::to_string(most_branches) + " branches, which is the limit";
}

void Branches::branch_off(const Branch& parent, const CurvePoint& from, View direction, std::size_t period) {
  const Numbers sizes = parent.curve.scales(from.at);
  Numbers away(direction.begin(), direction.end());
  away.resize(sizes.size());
  for (const double side : {first_offset, -first_offset}) {
    const Numbers step =
        moved(Numbers(sizes.size()),
              side / scaled_distance(away, Numbers(sizes.size()), sizes) / static_cast<double>(period), away);
    Numbers guess = moved(from.at, 1, step);
    const Piece& piece = period == 1 ? *parent.family.piece : rests_.whole();
    bool possible = true;
    for (std::size_t i = 0; i < piece.states; ++i) {
      if (from.at[i] == 0 && std::abs(guess[i]) < 1e-9 * sizes[i]) guess[i] = 0;
      possible = possible && !(piece.nonnegative[i] && guess[i] < 0);
    }
    const Family family =
        Family::around(piece, values_at(guess), View(guess).first(piece.unknowns.size()), options_.varied, period);
    Branch branch{family, curve_of(family)};
    // The plane is parallel to the parent, so that Newton's method cannot fall back on to it.
    double along = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) along += step[i] / sizes[i] * from.tangent[i] / sizes[i];
    const auto start = possible ? branch.curve.point_near(guess, moved(step, -along, from.tangent)) : std::nullopt;
    if (!start || start->at.back() < options_.range.low || start->at.back() > options_.range.high ||
        is_known(family, start->at))
      continue;
    branch.path = branch.curve.onward(*start);
    branch.path.points.insert(branch.path.points.begin(), {from.at, start->tangent});
    all.push_back(std::move(branch));
    if (period > 1) return;
  }
}

}  // namespace ceifa
