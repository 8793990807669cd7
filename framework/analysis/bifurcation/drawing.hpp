#pragma once

#include "analysis/bifurcation/limit_cycles.hpp"
#include "analysis/bifurcation/plane.hpp"

namespace ceifa {

/// A curve that is solid where it is stable and dashed where it is not.
class StabilityLine {
 public:
  StabilityLine(int colour, const std::string& stable, const std::string& unstable)
      : solid_{Mark::line, colour, stable}, dashed_{Mark::dashed, colour, unstable} {}

  /// The verdict is as of a Station.
  void add(double x, double y, int verdict);
  /// The next point starts another curve.
  void lift() { last_.reset(), drawing_ = nullptr; }
  void add_to(Panel& panel) const;

 private:
  Series solid_, dashed_;
  Series* drawing_ = nullptr;
  std::optional<std::tuple<double, double, int>> last_;
};

std::vector<Figure> diagram_figures(const Diagram& diagram, const std::vector<CycleBranch>& cycles,
                                    const std::string& path);
Figure plane_figure(const ParameterPlane& plane, const Names& paths, std::array<Span, 2> ranges);

}  // namespace ceifa
