#pragma once

#include "analysis/bifurcation/branches.hpp"

namespace ceifa {

struct SpecialPoint {
  std::string type;
  Family family;
  Numbers at;  ///< The unknowns, and then the parameters.
  double period = not_a_number;
  std::string criticality{};
  Complex eigenvalue{};
  Complexes direction{};
};

/// A point of a branch, with its stability.
struct Station {
  Numbers at;
  Complex leading;
  int verdict;  ///< Negative if stable, positive if unstable; 0 if neutral or on the edge.
};

/// Branches in one parameter, with the points at which their stability changes and the branches that leave there.
class Diagram {
 public:
  /// The cycles of a map are followed up to the period `longest`.
  Diagram(const RestPoints& rests, Numbers values, const Branches::Options& options, std::size_t seeds,
          std::size_t longest, const Workers& workers);

  Branches branches;
  std::vector<std::vector<Station>> stations;  ///< For each branch.
  std::vector<SpecialPoint> points;

 private:
  void examine(const Branch& branch, const Workers& workers);
  std::optional<SpecialPoint> classify(const Branch& branch, double place, std::size_t eigenvalue, double rate);
  void add_thresholds();
  void add(SpecialPoint point, View scales);

  std::size_t longest_;
};

/// A parameter that goes over this range.
Coordinate parameter_coordinate(Span range);
/// That many values across a range, the inner ones off the round numbers at which models are often singular.
Numbers seed_values(double from, double to, std::size_t count);

}  // namespace ceifa
