#pragma once

#include "analysis/bifurcation/diagram.hpp"
#include "analysis/dynamics/flight.hpp"

namespace ceifa {

struct LimitCycle {
  double parameter, period, multiplier;
  int verdict;  ///< As of a Station.
  Extremes extremes;
  std::string event{};  ///< cycle_fold, flip or neimark_sacker, if it bifurcates here.
};

struct CycleBranch {
  std::vector<LimitCycle> cycles;
  std::string remark;  ///< On where it ends, if that is inside the range and not at a Hopf point.
};

/// The limit cycles born at the Hopf points of a diagram, by shooting. The flight has slopes in the parameter.
std::vector<CycleBranch> follow_limit_cycles(const Diagram& diagram, const Flight& flight);

}  // namespace ceifa
