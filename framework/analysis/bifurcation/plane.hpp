#pragma once

#include "analysis/bifurcation/diagram.hpp"

namespace ceifa {

/// Where a bifurcation happens, as two parameters change. A point is the family's unknowns and then both parameters.
struct Boundary {
  std::string type;
  Family family;
  Curve curve;
  Path path{};
};

/// The boundaries in the plane of a model's last two parameters, and the special points on them.
class ParameterPlane {
 public:
  ParameterPlane(const RestPoints& rests, Numbers values, std::array<Span, 2> ranges, std::size_t longest,
                 const Workers& workers);
  ParameterPlane(const ParameterPlane&) = delete;
  ParameterPlane& operator=(const ParameterPlane&) = delete;
  ~ParameterPlane() = default;

  std::deque<Boundary> boundaries;
  std::vector<SpecialPoint> points;
  Names doubts;

 private:
  Numbers values_at(View point) const;
  Curve curve_of(const SpecialPoint& seed, std::vector<Coordinate> coordinates) const;
  void follow(const SpecialPoint& seed, const Branches& line, std::size_t fixed);
  void find_cusps(const Boundary& boundary);
  void find_on_oscillation(const Boundary& boundary);
  void add(const std::string& type, const Boundary& boundary, const Numbers& at);

  Numbers values_;
  std::array<Coordinate, 2> ranges_;
};

}  // namespace ceifa
