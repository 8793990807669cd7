// Following a curve. Searching along one that has been followed is in curve_search.cpp.
#include "numerics/curve.hpp"

#include <ceifa/error.hpp>

namespace ceifa {
namespace {

constexpr int most_corrections = 9;
constexpr double smallest_step = 1e-9;
/// The cosine of the largest turn in one step, about 10 degrees. A step this short may turn a corner.
constexpr double straight = 0.985, corner_step = 1e-6;

double scaled_dot(View a, View b, View scales) {
  double sum = 0;
  for (std::size_t i = 0; i < scales.size(); ++i) sum += a[i] / scales[i] * (b[i] / scales[i]);
  return sum;
}

Matrix bordered(Matrix slopes, View row) {
  slopes.cells.insert(slopes.cells.end(), row.begin(), row.end());
  ++slopes.rows;
  return slopes;
}

}  // namespace

Numbers Curve::scales(View at) const {
  Numbers sizes;
  for (std::size_t i = 0; i < coordinates_.size(); ++i)
    sizes.push_back(std::min(std::max(std::abs(at[i]), coordinates_[i].floor), coordinates_[i].ceiling));
  return sizes;
}

std::optional<CurvePoint> Curve::correct(Numbers guess, View normal, View direction) const {
  const Numbers sizes = scales(guess);
  Numbers last(guess.size());
  last.back() = 1;
  double before = infinity;
  bool done = false;
  for (int count = 0; count <= most_corrections; ++count) {
    auto at = equations_(guess);
    if (!at) break;
    const Matrix slopes = bordered(std::move(at->slopes), normal);
    if (done) {
      const auto tangent = solved(slopes, last);
      if (!tangent) break;
      const double length =
          std::copysign(std::sqrt(scaled_dot(*tangent, *tangent, sizes)), scaled_dot(*tangent, direction, sizes));
      return CurvePoint{std::move(guess), moved(Numbers(last.size()), 1 / length, *tangent)};
    }
    const auto change = solved(slopes, joined(std::move(at->values), {0}));
    if (!change) break;
    guess = moved(guess, -1, *change);
    const double size = std::sqrt(scaled_dot(*change, *change, sizes));
    // A parameter that is small beside its value has few digits left for its steps.
    done = true;
    for (std::size_t i = 0; i < guess.size(); ++i) {
      const double allowed = options_.tolerance * sizes[i] + 1e-15 * std::abs(guess[i]);
      done = done &&
             std::abs((*change)[i]) <=
                 (coordinates_[i].positive && guess[i] != 0 ? std::min(allowed, 1e-3 * std::abs(guess[i])) : allowed);
    }
    if (!done && size > 2 * before && size > options_.tolerance) break;
    before = size;
  }
  return std::nullopt;
}

std::optional<CurvePoint> Curve::point_near(Numbers guess, View direction) const {
  Numbers normal = scales(guess);
  for (std::size_t i = 0; i < normal.size(); ++i) normal[i] = direction[i] / normal[i] / normal[i];
  return correct(std::move(guess), normal, direction);
}

std::optional<CurvePoint> Curve::point_with(Numbers guess, std::size_t coordinate, View direction) const {
  Numbers normal(guess.size());
  normal[coordinate] = 1;
  const double kept = guess[coordinate];
  auto point = correct(std::move(guess), normal, direction.empty() ? normal : direction);
  if (point) point->at[coordinate] = kept;
  return point;
}

std::optional<CurvePoint> Curve::step(const CurvePoint& from, double length, bool& at_bound) const {
  const Numbers guess = moved(from.at, length, from.tangent);
  const auto beyond = [&](View at) {
    std::size_t i = 0;
    while (i < at.size() && at[i] >= coordinates_[i].low && at[i] <= coordinates_[i].high) ++i;
    return i;
  };
  std::optional<CurvePoint> next =
      beyond(guess) < guess.size() ? CurvePoint{guess, {}} : point_near(guess, from.tangent);
  at_bound = next && beyond(next->at) < guess.size();
  if (at_bound) {
    const std::size_t i = beyond(next->at);
    const double bound = std::clamp(next->at[i], coordinates_[i].low, coordinates_[i].high);
    Numbers on_bound = moved(from.at, (bound - from.at[i]) / (next->at[i] - from.at[i]), moved(next->at, -1, from.at));
    on_bound[i] = bound;
    next = bound == from.at[i] ? from : point_with(on_bound, i, from.tangent);
  }
  if (!next || beyond(next->at) < guess.size()) return std::nullopt;
  const Numbers sizes = scales(from.at);
  for (std::size_t i = 0; i < guess.size(); ++i) {
    if (coordinates_[i].positive && (next->at[i] < 0 || (next->at[i] == 0 && from.at[i] > 0))) return std::nullopt;
  }
  const double cosine =
      scaled_dot(from.tangent, next->tangent, sizes) / std::sqrt(scaled_dot(next->tangent, next->tangent, sizes));
  const bool gentle = cosine > straight && (at_bound || scaled_distance(next->at, guess, sizes) < 0.3 * length);
  return gentle || (length < corner_step && scaled_distance(next->at, guess, sizes) < 100 * corner_step) ? next
                                                                                                         : std::nullopt;
}

End Curve::fate(const CurvePoint& point) const {
  for (std::size_t i = 0; i < point.at.size(); ++i) {
    if (std::abs(point.at[i]) > 1e9 * coordinates_[i].floor && coordinates_[i].high == infinity) return End::escaped;
  }
  return has_faded(point.at) ? End::faded : End::start;
}

bool Curve::has_faded(View at) const {
  for (std::size_t i = 0; i < at.size(); ++i) {
    if (coordinates_[i].positive && at[i] > 0 && at[i] < options_.least * coordinates_[i].floor) return true;
  }
  return false;
}

Path Curve::onward(const CurvePoint& start) const {
  Path path{{start}};
  for (double length = options_.largest_step / 4; path.last == End::start;) {
    check_interrupt();
    const CurvePoint here = path.points.back();
    double to_zero = infinity;
    for (std::size_t i = 0; i < here.at.size(); ++i)
      to_zero =
          coordinates_[i].positive && here.tangent[i] < 0 ? std::min(to_zero, -here.at[i] / here.tangent[i]) : to_zero;
    if (to_zero < smallest_step) {
      Numbers& end = path.points.back().at = moved(here.at, to_zero, here.tangent);
      for (std::size_t i = 0; i < end.size(); ++i)
        end[i] = std::clamp(coordinates_[i].positive && end[i] < 1e-3 * here.at[i] ? 0 : end[i], coordinates_[i].low,
                            coordinates_[i].high);
      path.last = End::emptied;
      break;
    }
    length = std::min(length, 0.9 * to_zero);
    bool at_bound = false;
    const auto next = step(here, length, at_bound);
    if (!next) {
      length /= 3;
      if (length < std::max(smallest_step, 100 * options_.tolerance) * 1e-2) path.last = End::stalled;
    } else if (options_.inside && !options_.inside(here.at, next->at)) {
      path.points.push_back(edge(here, *next)), path.last = End::outside;
    } else if (path.points.size() > 4 && covers(here, *next, start.at)) {
      path.points.push_back(start), path.last = End::closed;
    } else {
      path.points.push_back(*next);
      path.last = at_bound ? End::bound : path.points.size() > options_.most_points ? End::stalled : fate(*next);
      length = std::min(1.5 * length, options_.largest_step);
    }
  }
  if (const std::size_t count = path.points.size(); count > 1 && path.points[count - 1].at == path.points[count - 2].at)
    path.points.pop_back();
  return path;
}

Path Curve::both_ways(const CurvePoint& start) const {
  Path path = onward(start);
  if (path.last == End::closed) return path.first = End::closed, path;
  const Path back = onward(start.reversed());
  std::vector<CurvePoint> earlier;
  for (std::size_t k = back.points.size(); k-- > 1;) earlier.push_back(back.points[k].reversed());
  path.points.insert(path.points.begin(), earlier.begin(), earlier.end());
  path.first = back.last;
  return path;
}

std::optional<CurvePoint> Curve::between(const CurvePoint& a, const CurvePoint& b, double share) const {
  const Numbers sizes = scales(a.at);
  const Numbers chord = moved(b.at, -1, a.at);
  const double length = std::sqrt(scaled_dot(chord, chord, sizes));
  // Hermite's cubic, less the chord.
  const auto bend = [&](const CurvePoint& end) {
    return moved(chord, -length / std::sqrt(scaled_dot(end.tangent, end.tangent, sizes)), end.tangent);
  };
  const double weight = share * (1 - share);
  Numbers normal = chord;
  for (std::size_t i = 0; i < normal.size(); ++i) normal[i] /= sizes[i] * sizes[i];
  Numbers offset = moved(moved(Numbers(chord.size()), -weight * (1 - share), bend(a)), weight * share, bend(b));
  offset = moved(offset, share - dot(offset, normal) / (length * length), chord);
  return correct(moved(a.at, 1, offset), normal, chord);
}

bool Curve::covers(const CurvePoint& a, const CurvePoint& b, View at) const {
  const Numbers sizes = scales(a.at);
  if (std::min(scaled_distance(a.at, at, sizes), scaled_distance(b.at, at, sizes)) < 1e-7) return true;
  const Numbers chord = moved(b.at, -1, a.at);
  const double square = scaled_dot(chord, chord, sizes);
  const double share = scaled_dot(moved(at, -1, a.at), chord, sizes) / square;
  if (!(share > -0.02 && share < 1.02) ||
      scaled_distance(moved(a.at, share, chord), at, sizes) > 0.2 * std::sqrt(square))
    return false;
  const auto point = between(a, b, share);
  return point && scaled_distance(point->at, at, sizes) < std::max(1e-6, 100 * options_.tolerance);
}

}  // namespace ceifa
