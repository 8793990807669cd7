// Searching along a curve that has been followed.
#include "numerics/curve.hpp"
#include "numerics/roots.hpp"

namespace ceifa {

bool Curve::passes_through(const Path& path, View at) const {
  for (std::size_t k = 0; k < path.points.size(); ++k) {
    if (covers(path.points[k], path.points[std::min(k + 1, path.points.size() - 1)], at)) return true;
  }
  return false;
}

CurvePoint Curve::edge(const CurvePoint& in, const CurvePoint& out) const {
  CurvePoint best = in;
  double low = 0;
  double high = 1;
  for (int count = 0; count < options_.edge_bisections; ++count) {
    const double share = (low + high) / 2;
    const auto point = between(in, out, share);
    const bool inside = point && options_.inside(in.at, point->at);
    (inside ? low : high) = share;
    if (inside) best = *point;
  }
  return best;
}

std::optional<CurvePoint> Curve::point_at(const Path& path, double place) const {
  const auto index = static_cast<std::size_t>(place);
  const double share = place - static_cast<double>(index);
  return share == 0 ? path.points[index] : between(path.points[index], path.points[index + 1], share);
}

Numbers Curve::zeros(const Path& path, View values, const Test& test) const {
  const auto value_at = [&](double place) {
    const auto point = point_at(path, place);
    return point ? test(*point) : not_a_number;
  };
  const auto root = [&](double from, double to, double at_from, double at_to) {
    return find_root(value_at, from, to, at_from, at_to, 1e-2 * options_.tolerance);
  };
  Numbers places;
  std::optional<std::size_t> known;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double value = values[k];
    if (!(std::abs(value) > 0)) continue;
    const auto place = static_cast<double>(k);
    if (known && (values[*known] < 0) != (value < 0))
      places.push_back(root(static_cast<double>(*known), place, values[*known], value));
    known = k;
    if (k == 0 || k + 1 == values.size()) continue;
    const double before = values[k - 1] / value;
    const double after = values[k + 1] / value;
    if (!(before > 1 && after >= 1 && std::max(before, after) > 1.8)) continue;
    const auto [bottom, depth] =
        find_minimum([&](double where) { return std::fmin(value_at(where) / value, before); }, place - 1, place + 1);
    if (depth < -1e-6 * std::max(before, after))
      append(places, {root(place - 1, bottom, values[k - 1], depth * value),
                      root(bottom, place + 1, depth * value, values[k + 1])});
  }
  return places;
}

std::optional<CurvePoint> Curve::zero_across(const Path& path, double place, const Test& test) const {
  const std::size_t index = std::min(static_cast<std::size_t>(place), path.points.size() - 2);
  std::vector<CurvePoint> points;
  Numbers values;
  for (const double offset : {-0.1, -0.06, -0.02, 0.02, 0.06, 0.1}) {
    const auto point = between(path.points[index], path.points[index + 1], place - static_cast<double>(index) + offset);
    if (!point) return std::nullopt;
    points.push_back(*point), values.push_back(test(*point));
  }
  if (!std::ranges::is_sorted(values) && !std::ranges::is_sorted(values, std::greater())) return std::nullopt;
  CurvePoint zero{Numbers(points[0].at.size()), Numbers(points[0].at.size())};
  for (std::size_t k = 0; k < points.size(); ++k) {
    double weight = 1;
    for (std::size_t other = 0; other < points.size(); ++other)
      weight *= other == k ? 1 : values[other] / (values[other] - values[k]);
    zero = {moved(zero.at, weight, points[k].at), moved(zero.tangent, weight, points[k].tangent)};
  }
  return all_finite(zero.at) ? std::optional(zero) : std::nullopt;
}

}  // namespace ceifa
