#pragma once

#include <deque>

#include "analysis/bifurcation/family.hpp"
#include "analysis/dynamics/rest_points.hpp"
#include "numerics/curve.hpp"

namespace ceifa {

/// A point of a branch is its family's unknowns and then the parameter.
struct Branch {
  Family family;
  Curve curve;
  Path path{};
};

/// The equilibria of a model, and the cycles of a map, as one parameter changes.
class Branches {
 public:
  struct Options {
    std::size_t parameter = 0;  ///< Among the values.
    std::size_t varied = 1;     ///< How many of the last values the pieces have slopes in.
    Coordinate range{};
    double largest_step = 0.05;
    double least = CurveOptions().least;
    /// Seeds and branches that are not wanted are left out.
    std::function<bool(View values, View states)> wanted{};
  };

  /// Follows every branch that the equilibria at these values of the parameter lie on.
  Branches(const RestPoints& rests, Numbers values, Options options, View seeds);
  Branches(const Branches&) = delete;
  Branches& operator=(const Branches&) = delete;
  ~Branches() = default;

  const RestPoints& rests() const { return rests_; }
  const Options& options() const { return options_; }
  Numbers values_at(View point) const;
  std::vector<Coordinate> state_coordinates(const Family& family) const;
  /// Follows the branch of this period that leaves a point of another along a direction in the states, if it is new.
  void branch_off(const Branch& parent, const CurvePoint& from, View direction, std::size_t period);

  std::deque<Branch> all;
  std::string doubt;  ///< Why a branch may be missing.

 private:
  Curve curve_of(const Family& family) const;
  Survey survey_at(double parameter);
  void grow(double parameter, const Survey& survey);
  bool is_known(const Family& family, View point) const;

  const RestPoints& rests_;
  Numbers values_, floors_;
  Options options_;
};

}  // namespace ceifa
