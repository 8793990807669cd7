#pragma once

#include "expr/interval.hpp"
#include "numerics/linear.hpp"

namespace ceifa {

using Box = std::vector<Interval>;

Numbers middle_of(const Box& box);

/// Every root of as many equations as unknowns in a box, by interval branch-and-prune with Krawczyk's test.
class RootSearch {
 public:
  /// Only roots at which no condition is negative are wanted.
  RootSearch(const Exprs& equations, const Exprs& conditions, const Exprs& parameters, const Exprs& unknowns);

  struct Roots {
    std::vector<Box> proved;     ///< Each is tight and holds exactly one root, which may lie just outside the search.
    std::vector<Box> undecided;  ///< Too small to cut further. Every other root lies in these or the unfinished.
    std::vector<Box> unfinished;
  };

  /// Sizes are relative above an unknown's `scale` and absolute below it. Each box takes one from the budget.
  Roots search(View parameters, const Box& box, View scales, std::size_t& budget) const;

 private:
  class Searcher;

  std::size_t size_;
  Tape constraints_, slopes_;
  Box wanted_;
};

}  // namespace ceifa
