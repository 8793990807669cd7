#pragma once

#include <functional>

#include "numerics/differentiable.hpp"

namespace ceifa {

/// Steps in a coordinate are relative to its size, but to no less than `floor` and no more than `ceiling`.
struct Coordinate {
  double floor = 1, ceiling = infinity;
  double low = -infinity, high = infinity;
  /// Zero is approached but never stepped on or over: other curves often lie there.
  bool positive = false;
};

struct CurvePoint {
  Numbers at, tangent;

  CurvePoint reversed() const { return {at, moved(Numbers(at.size()), -1, tangent)}; }
};

enum class End {
  start,    ///< It was not followed this way.
  bound,    ///< At a coordinate's low or high.
  emptied,  ///< A positive coordinate reached zero.
  faded,    ///< One tends to zero, and never gets there.
  escaped,  ///< One tends to infinity.
  outside,
  closed,
  stalled,
};

struct Path {
  std::vector<CurvePoint> points;
  End first = End::start, last = End::start;
};

struct CurveOptions {
  double largest_step = 0.05;
  double tolerance = 1e-10;
  std::size_t most_points = 6000;
  int edge_bisections = 44;
  double least = 1e-140;  ///< A positive coordinate below this share of its floor has faded.
  /// Whether a step stays where the equations hold.
  std::function<bool(View before, View after)> inside{};
};

/// The solutions of one equation fewer than there are coordinates, followed by pseudo-arclength continuation.
class Curve {
 public:
  using Equations = std::function<std::optional<Linearised>(View)>;
  using Test = std::function<double(const CurvePoint&)>;

  Curve(Equations equations, std::vector<Coordinate> coordinates, CurveOptions options)
      : equations_(std::move(equations)), coordinates_(std::move(coordinates)), options_(std::move(options)) {}

  Numbers scales(View at) const;
  /// The point in the plane through `guess` that is square to `direction`, heading that way.
  std::optional<CurvePoint> point_near(Numbers guess, View direction) const;
  /// The point that has this coordinate as in `guess`, heading up that coordinate unless a direction is given.
  std::optional<CurvePoint> point_with(Numbers guess, std::size_t coordinate, View direction = {}) const;
  Path onward(const CurvePoint& start) const;
  Path both_ways(const CurvePoint& start) const;
  bool passes_through(const Path& path, View at) const;
  /// Whether a positive coordinate is too small to be worth following.
  bool has_faded(View at) const;

  /// A place on a path is the index of a point, plus the share of the way to the next.
  std::optional<CurvePoint> point_at(const Path& path, double place) const;
  /// Where the test is zero, given its values at the points. A value of 0 or NaN there counts as unknown. Two zeros
  /// within one step are found if the values dip towards them.
  Numbers zeros(const Path& path, View values, const Test& test) const;
  /// A zero at which curves cross and Newton's method fails, interpolated from points on either side.
  std::optional<CurvePoint> zero_across(const Path& path, double place, const Test& test) const;

 private:
  std::optional<CurvePoint> correct(Numbers guess, View normal, View direction) const;
  std::optional<CurvePoint> between(const CurvePoint& a, const CurvePoint& b, double share) const;
  std::optional<CurvePoint> step(const CurvePoint& from, double length, bool& at_bound) const;
  CurvePoint edge(const CurvePoint& in, const CurvePoint& out) const;
  bool covers(const CurvePoint& a, const CurvePoint& b, View at) const;
  End fate(const CurvePoint& point) const;

  Equations equations_;
  std::vector<Coordinate> coordinates_;
  CurveOptions options_;
};

}  // namespace ceifa
