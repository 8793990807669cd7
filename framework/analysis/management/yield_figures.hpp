#pragma once

#include "analysis/management/yield_curve.hpp"

namespace ceifa {

struct YieldRow {
  Sustained point;
  Stability stability;
};

/// `rows` has a list for each branch. `points` are MSY and collapse, and with prices MEY, open access and the optimum.
void draw_yield_curve(const std::vector<std::vector<YieldRow>>& rows, const std::vector<Sustained>& points,
                      const std::string& intensity_name, Findings& findings);

}  // namespace ceifa
