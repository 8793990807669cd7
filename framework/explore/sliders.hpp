#pragma once

#include "report/subject.hpp"

namespace ceifa {

/// The numbers that a page has put in place of the file's, by path.
using Changes = std::map<std::string, double>;

struct Slider {
  std::string path, label, unit;
  std::string group;  ///< The part, array or analysis that it is of. Empty for a plain parameter.
  double value = 0, step = 0.01;
  Span reach{0, 1};
  Span limits{-infinity, infinity};  ///< A value that is typed lengthens it no further.
  bool is_default = false;           ///< It has the value that it would have if the file did not give one.
  std::string note{};                ///< Which analyses give the path values of their own.
  bool is_idle = false;              ///< They all do.
  Place place{};
};

/// One for each path that is a number, each zero of a small matrix, and each number that an analysis sets.
std::vector<Slider> sliders_of(const Subject& subject);
/// The number of each path, which may follow from others.
Changes values_of(const BoundModel& model);

}  // namespace ceifa
