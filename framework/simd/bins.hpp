#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ceifa::simd {

/// The bins that increasing edges make: below the first edge, on it, between it and the next, and so on. One more, the
/// last, is for what is not finite.
///
/// The range of the edges is cut into equal stretches, each of which knows where its edges begin. So a search looks at
/// only a few, side by side, and has no branch to mispredict.
class Bins {
 public:
  using Index = std::uint16_t;
  /// To look at so many edges side by side is quicker than to bisect them.
  static constexpr std::size_t window = 8;

  /// Equal parts of a range. What lies beyond it is in the first or in one more, and NaN is in the first.
  struct Stretches {
    static constexpr int count = 2048;  ///< A thousand edges that make a bell then rarely overfill a window.
    Index of(double value) const;

    double start = 0, per_unit = 0;
  };

  /// They must be finite, and fewer than 32,767.
  explicit Bins(std::vector<double> edges);

  std::span<const double> edges() const { return std::span(edges_).first(edges_.size() - window - 1); }
  std::size_t count() const { return 2 * edges().size() + 2; }
  void find(std::span<const double> values, std::span<Index> bins) const;

 private:
  std::vector<double> edges_;  ///< And then infinities, to one beyond a window.
  Stretches stretches_;
  std::vector<Index> first_searched_;  ///< For each stretch.
  std::size_t searched_ = 0;           ///< Enough edges for the most crowded.
};

}  // namespace ceifa::simd
