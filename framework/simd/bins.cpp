#include "simd/bins.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "simd/dispatch.hpp"
#include "simd/prefetch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/bins.cpp"
#include <hwy/foreach_target.h>  // Before any other header of Highway.

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::simd::HWY_NAMESPACE {
namespace {

void find_stretches(Bins::Stretches stretches, std::span<const double> values, std::span<Bins::Index> found) {
  const hn::Rebind<std::int32_t, Tag> integers;
  const hn::Rebind<Bins::Index, Tag> indices;
  std::size_t k = 0;
  for (; k + width <= values.size(); k += width) {
    const Vector place = hn::Mul(hn::Sub(hn::LoadU(tag, &values[k]), all(stretches.start)), all(stretches.per_unit));
    const Vector within = hn::IfThenElseZero(hn::Gt(place, all(0)), hn::Min(place, all(Bins::Stretches::count)));
    hn::StoreU(hn::DemoteTo(indices, hn::DemoteTo(integers, within)), indices, &found[k]);
  }
  for (; k < values.size(); ++k) found[k] = stretches.of(values[k]);
}

/// Turns the place at which each value's window begins into its bin.
void search_windows(std::span<const double> edges, std::span<const double> values, std::span<Bins::Index> places) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double* window = edges.data() + places[k];
    const Vector value = all(values[k]);
    std::size_t below = 0;
#pragma GCC unroll 4
    for (std::size_t at = 0; at < Bins::window; at += width)
      below += hn::CountTrue(tag, hn::Lt(hn::LoadU(tag, window + at), value));
    const std::size_t bin = 2 * (places[k] + below) + (window[below] == values[k] ? 1 : 0);
    places[k] = static_cast<Bins::Index>(std::isfinite(values[k]) ? bin : 2 * edges.size() + 1);
  }
}

}  // namespace
}  // namespace ceifa::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ceifa::simd {

Bins::Index Bins::Stretches::of(double value) const {
  const double place = (value - start) * per_unit;
  return static_cast<Index>(place > 0 ? std::min(place, double{count}) : 0);
}

Bins::Bins(std::vector<double> edges) : edges_(std::move(edges)) {
  const std::size_t edge_count = edges_.size();
  const double range = edges_.empty() ? 0 : edges_.back() - edges_.front();
  if (std::isnormal(range))
    stretches_ = {edges_.front(), std::min(Stretches::count / range, std::numeric_limits<double>::max())};
  std::array<std::size_t, Stretches::count + 1> edges_in{};
  for (const double edge : edges_) ++edges_in[stretches_.of(edge)];
  searched_ = std::ranges::max(edges_in);

  first_searched_.reserve(edges_in.size());
  std::size_t edges_before = 0;
  for (const std::size_t count : edges_in) {
    first_searched_.push_back(static_cast<Index>(std::min(edges_before, edge_count - searched_)));
    edges_before += count;
  }
  edges_.resize(edge_count + window + 1, std::numeric_limits<double>::infinity());
  edges_.shrink_to_fit();
}

// Each pass takes all the values, so that none waits for its own last comparison.
void Bins::find(std::span<const double> values, std::span<Index> bins) const {
  prefetch(edges_);
  prefetch(first_searched_);
  const std::span<Index> places = bins;
  CEIFA_WIDEST(find_stretches)(stretches_, values, places);
  for (Index& place : places) place = first_searched_[place];
  for (std::size_t length = searched_; length > window; length -= length / 2) {
    const auto half = static_cast<Index>(length / 2);
    for (std::size_t k = 0; k < values.size(); ++k)
      places[k] += static_cast<Index>(half * static_cast<int>(edges_[places[k] + half - 1] < values[k]));
  }
  CEIFA_WIDEST(search_windows)(edges(), values, places);
}

}  // namespace ceifa::simd
#endif
