#pragma once

#include <ceifa/system.hpp>
#include <ceifa/tape.hpp>

#include "expr/graph.hpp"

namespace ceifa {

/// The period with which equations depend on time, through seasons, sines and cosines.
class Forcing {
 public:
  /// Throws Error if they depend on time in another way.
  explicit Forcing(const System& system);

  bool exists() const { return !periods_.outputs().empty(); }
  /// Throws Error if the parts have no common period. That of a map is a whole number of steps.
  double period(View values) const;

 private:
  Tape periods_;
  bool whole_;
};

}  // namespace ceifa
