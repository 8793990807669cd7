#include "analysis/bifurcation/plane.hpp"

#include "analysis/bifurcation/normal_form.hpp"

namespace ceifa {
namespace {

/// Lines across the plane in each direction, along which points to start from are looked for.
constexpr std::size_t lines = 5;

bool oscillates(const std::string& type) { return type == "hopf" || type == "neimark_sacker"; }

/// A number for each eigenvalue, or each pair, that is zero at a bifurcation of this type; smallest first.
std::vector<std::pair<Complex, Complex>> factors(const std::string& type, const Complexes& spectrum, bool is_map) {
  std::vector<std::pair<Complex, Complex>> all;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    if (!oscillates(type)) all.emplace_back(spectrum[i] + (type == "flip" ? 1.0 : is_map ? -1.0 : 0.0), spectrum[i]);
    for (std::size_t j = 0; oscillates(type) && j < i; ++j)
      all.emplace_back(is_map ? spectrum[i] * spectrum[j] - 1.0 : spectrum[i] + spectrum[j], spectrum[j]);
  }
  std::ranges::sort(
      all, {}, [](const auto& factor) { return std::isnan(factor.first.real()) ? infinity : std::abs(factor.first); });
  return all;
}

/// The product of the factors, but with the size of the two smallest, so that it is smooth and cannot overflow.
double test_value(const std::vector<std::pair<Complex, Complex>>& sorted) {
  Complex product = 1;
  for (std::size_t k = 0; k < sorted.size(); ++k)
    product *= k < 2 ? sorted[k].first : sorted[k].first / std::abs(sorted[k].first);
  return product.real();
}

}  // namespace

ParameterPlane::ParameterPlane(const RestPoints& rests, Numbers values, std::array<Span, 2> ranges, std::size_t longest,
                               const Workers& workers)
    : values_(std::move(values)), ranges_{parameter_coordinate(ranges[0]), parameter_coordinate(ranges[1])} {
  for (std::size_t moving = 0; moving < 2; ++moving) {
    const std::size_t fixed = 1 - moving;
    for (const double level : seed_values(ranges[fixed].from, ranges[fixed].to, lines)) {
      Numbers on_line = values_;
      on_line[values_.size() - 2 + fixed] = level;
      const Diagram line(rests, on_line, {values_.size() - 2 + moving, 2, ranges_[moving], 0.1}, 3, longest, workers);
      if (doubts.empty() && !line.branches.doubt.empty())
        doubts.push_back("a curve may be missing: " + line.branches.doubt);
      for (const SpecialPoint& seed : line.points) follow(seed, line.branches, fixed);
    }
  }
  std::ranges::stable_sort(points, {}, [](const SpecialPoint& point) { return point.at.end()[-2]; });
}

Numbers ParameterPlane::values_at(View point) const {
  Numbers values = values_;
  std::ranges::copy(point.last(2), values.end() - 2);
  return values;
}

Curve ParameterPlane::curve_of(const SpecialPoint& seed, std::vector<Coordinate> coordinates) const {
  append(coordinates, {ranges_[0], ranges_[1]});
  const auto sorted = [this, family = seed.family, type = seed.type](View point) {
    return factors(type, family.spectrum(values_at(point), point), family.piece->is_map);
  };
  const auto equations = [this, sorted, coordinates, family = seed.family](View point) {
    Linearised at = family.equations(values_at(point), point);
    at.values.push_back(test_value(sorted(point)));
    ++at.slopes.rows;
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double step = 1e-6 * std::min(std::max(std::abs(point[j]), coordinates[j].floor), coordinates[j].ceiling);
      std::array<Numbers, 2> sides{Numbers(point.begin(), point.end()), Numbers(point.begin(), point.end())};
      sides[0][j] = std::max(point[j] - step, coordinates[j].positive ? point[j] / 2 : coordinates[j].low);
      sides[1][j] += step;
      const bool held = j < family.held.size() && family.held[j];
      at.slopes.cells.push_back(
          held ? 0 : (test_value(sorted(sides[1])) - test_value(sorted(sides[0]))) / (sides[1][j] - sides[0][j]));
    }
    return std::optional(std::move(at));
  };
  const auto inside = [this, sorted, family = seed.family, type = seed.type](View /*before*/, View after) {
    return family.piece->margin(values_at(after), after.first(family.unknowns())) >= -1e-13 &&
           (!oscillates(type) || sorted(after)[0].second.imag() != 0);
  };
  return {equations, coordinates, {.inside = inside}};
}

void ParameterPlane::follow(const SpecialPoint& seed, const Branches& line, std::size_t fixed) {
  if (seed.type == "threshold" || seed.type == "degenerate") return;
  const Family& family = seed.family;
  const Numbers values = line.values_at(seed.at);
  const Numbers parameters(values.end() - 2, values.end());
  const Numbers point = joined(Numbers(seed.at.begin(), seed.at.end() - 1), parameters);
  for (const Boundary& known : boundaries) {
    for (std::size_t phase = 0;
         known.family == family && oscillates(known.type) == oscillates(seed.type) && phase < family.period; ++phase) {
      if (known.curve.passes_through(known.path,
                                     phase == 0 ? point : joined(family.image(values, point, phase), parameters)))
        return;
    }
  }
  Boundary boundary{seed.type, family, curve_of(seed, line.state_coordinates(family))};
  const auto start = boundary.curve.point_with(point, family.unknowns() + fixed);
  if (start) boundary.path = boundary.curve.both_ways(*start);
  const auto stops_short = [&](End end, const CurvePoint& last) {
    return end == End::stalled && !family.is_ending(last);
  };
  const bool on_edge = parameters[fixed] == ranges_[fixed].low || parameters[fixed] == ranges_[fixed].high;
  if (!on_edge && (!start || stops_short(boundary.path.first, boundary.path.points.front()) ||
                   stops_short(boundary.path.last, boundary.path.points.back()))) {
    doubts.push_back("the " + seed.type + " curve through (" + rounded_text(parameters[0]) + ", " +
                     rounded_text(parameters[1]) + ") could not be followed to its end");
  }
  if (boundary.path.points.size() < 3) return;
  if (seed.type == "fold") find_cusps(boundary);
  if (oscillates(seed.type)) find_on_oscillation(boundary);
  boundaries.push_back(std::move(boundary));
}

void ParameterPlane::add(const std::string& type, const Boundary& boundary, const Numbers& at) {
  const Numbers scales = boundary.curve.scales(at);
  const auto is_same = [&](const SpecialPoint& known) {
    return known.type == type && scaled_distance(View(known.at).last(2), View(at).last(2), View(scales).last(2)) < 1e-6;
  };
  if (std::ranges::none_of(points, is_same))
    points.push_back({type, boundary.family, at,
                      boundary.family.piece->is_map ? static_cast<double>(boundary.family.period) : not_a_number});
}

// At a cusp the curve goes smoothly on in the states, while in the parameters it stops and goes back.
void ParameterPlane::find_cusps(const Boundary& boundary) {
  const auto& path = boundary.path.points;
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    const Numbers scales = boundary.curve.scales(path[k].at);
    const auto onward = [&](const CurvePoint& point) {
      double sum = 0;
      for (std::size_t i = scales.size() - 2; i < scales.size(); ++i)
        sum += point.tangent[i] / scales[i] * path[k].tangent[i] / scales[i];
      return sum;
    };
    const bool fades = std::ranges::any_of(free_states(boundary.family.held), [&](std::size_t i) {
      return boundary.family.piece->nonnegative[i] && path[k].at[i] < 1e-3 * scales[i];
    });
    if (fades || !(onward(path[k + 1]) < 0)) continue;
    const Path step{{path[k], path[k + 1]}};
    for (const double place : boundary.curve.zeros(step, Numbers{onward(path[k]), onward(path[k + 1])}, onward)) {
      if (const auto point = boundary.curve.point_at(step, place)) add("cusp", boundary, point->at);
    }
  }
}

void ParameterPlane::find_on_oscillation(const Boundary& boundary) {
  const Family& family = boundary.family;
  const bool is_map = family.piece->is_map;
  const auto critical = [&](View at) {
    return factors(boundary.type, family.spectrum(values_at(at), at), is_map)[0].second;
  };
  double fastest = 0;
  for (const CurvePoint& point : boundary.path.points) fastest = std::max(fastest, std::abs(critical(point.at).imag()));
  for (const auto& [end, point] : {std::pair(boundary.path.first, boundary.path.points.front()),
                                   std::pair(boundary.path.last, boundary.path.points.back())}) {
    if (end == End::outside && std::abs(critical(point.at).imag()) < 1e-4 * fastest)
      add(is_map ? "resonance" : "bogdanov_takens", boundary, point.at);
  }
  const auto cubic = [&](const CurvePoint& point) {
    const Complex value = critical(point.at);
    return std::abs(value.imag()) < 1e-2 * fastest
               ? not_a_number
               : NormalForm(family, values_at(point.at), point.at, boundary.curve.scales(point.at), value).cubic;
  };
  Numbers values;
  for (const CurvePoint& point : boundary.path.points) values.push_back(cubic(point));
  for (const double place : boundary.curve.zeros(boundary.path, values, cubic)) {
    // The coefficient also changes sign through a pole, where another eigenvalue is at rest.
    const auto point = boundary.curve.point_at(boundary.path, place);
    if (point && std::abs(cubic(*point)) <= 1e-2 * std::abs(values[static_cast<std::size_t>(place)]))
      add(is_map ? "chenciner" : "bautin", boundary, point->at);
  }
}

}  // namespace ceifa
