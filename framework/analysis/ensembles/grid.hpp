#pragma once

#include "analysis/core/request.hpp"

namespace ceifa {

/// The values that a sweep gives one path. A range computes them as they are wanted, so a long one takes no memory.
class GridAxis {
 public:
  GridAxis(const Request& request, const Item& entry, const BoundModel& model);

  const std::string& path() const { return path_; }
  std::size_t size() const { return size_; }
  double operator[](std::size_t index) const;
  bool is_list() const { return !list_.empty(); }
  bool is_log() const { return log_; }

 private:
  std::string path_;
  Numbers list_;
  double from_ = 0, to_ = 0;
  std::size_t size_ = 0;
  bool log_ = false;
};

/// Figures of a sweep's spooled tables. `names` are the values in its rows, and `orbit_names` those of its orbits. If
/// any of the `wanted` values changes, only those are drawn.
std::vector<Figure> sweep_figures(const std::vector<GridAxis>& axes, const Names& names, const Names& wanted,
                                  const Names& orbit_names, Spool& spool);

}  // namespace ceifa
