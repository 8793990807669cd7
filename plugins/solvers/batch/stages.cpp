#include "stages.hpp"

#include <algorithm>

namespace ceifa::batch {
namespace {

using Slopes = std::array<Slot*, dop853::stages>;

/// Stages share slots where they can, so that a small model stays in the L1 cache. The second to fifth count only
/// towards other stages, of which a total has none; and the second and third are not read after the fifth.
Slopes slots_for_slopes(bool is_staged, Arena& arena) {
  constexpr std::size_t last = dop853::stages - 1;
  const std::size_t last_shared = is_staged ? 2 : 4;
  Slopes slopes{};
  for (std::size_t stage = last + 1; stage-- > 0;)
    slopes[stage] = stage >= 1 && stage <= last_shared ? slopes[last + 1 - stage] : arena.make();
  return slopes;
}

Step weighted_sum(const dop853::Weights& weights, const Slopes& slopes, Slot* out, bool is_result) {
  Step step{{}, Fused::weighted_sum, out, nullptr, nullptr, nullptr, nullptr, is_result};
  for (std::size_t stage = 0; stage < dop853::stages; ++stage) {
    if (weights[stage] != 0) step.terms.push_back({weights[stage], slopes[stage]});
  }
  return step;
}

/// out = start + step * rate.
Step advanced(const Slot* start, const Slot* step, const Slot* rate, Slot* out, bool is_result) {
  return {{}, Fused::multiply_add, out, step, rate, start, nullptr, is_result};
}

}  // namespace

void lay_out_stages(FlowLanes& lanes, const LaneTape& rates, bool uses_time, Arena& arena) {
  // A rate can depend on the states and their tangents, but on no total.
  const auto is_staged = [&](std::size_t unknown) { return unknown % lanes.base < lanes.states; };
  std::vector<Slopes> slopes;
  for (std::size_t i = 0; i < lanes.unknowns.size(); ++i) slopes.push_back(slots_for_slopes(is_staged(i), arena));
  Slot* sum = arena.make();
  Slot* one = arena.constant(1);

  Listing listing;
  for (std::size_t stage = 0; stage < dop853::stages; ++stage) {
    if (stage > 0 && uses_time) {
      listing.push_back(weighted_sum({dop853::nodes[stage]}, {one}, sum, false));
      listing.push_back(advanced(&lanes.time, &lanes.taken, sum, &lanes.trial_time, false));
    }
    Slots inputs{stage == 0 ? &lanes.time : &lanes.trial_time};
    Slots outputs;
    for (std::size_t i = 0; i < lanes.unknowns.size(); ++i) {
      const FlowLanes::Unknown& unknown = lanes.unknowns[i];
      inputs.push_back(stage == 0 ? unknown.y : unknown.trial);
      outputs.push_back(slopes[i][stage]);
      if (stage == 0 || !is_staged(i)) continue;
      listing.push_back(weighted_sum(dop853::coupling[stage], slopes[i], sum, false));
      listing.push_back(advanced(unknown.y, &lanes.taken, sum, unknown.trial, false));
    }
    std::ranges::move(rates.link(inputs, outputs), std::back_inserter(listing));
  }

  static_assert(dop853::nodes[dop853::stages - 1] == 1, "the last stage has the slope at the end of the step");
  for (std::size_t i = 0; i < lanes.unknowns.size(); ++i) {
    FlowLanes::Unknown& unknown = lanes.unknowns[i];
    unknown.last_slope = slopes[i].back();
    unknown.fine_error = arena.make();
    unknown.coarse_error = slopes[i][0];  // Its own sum is the last to read it.
    listing.push_back(weighted_sum(dop853::solution, slopes[i], sum, false));
    listing.push_back(advanced(unknown.y, &lanes.taken, sum, unknown.trial, true));
    listing.push_back(weighted_sum(dop853::error5, slopes[i], unknown.fine_error, true));
    // The weights of the coarse estimate are those of the solution, but for three.
    dop853::Weights differences{};
    std::ranges::transform(dop853::error3, dop853::solution, differences.begin(), std::minus());
    listing.push_back(weighted_sum(differences, slopes[i], unknown.coarse_error, true));
    listing.back().terms.push_back({1, sum});
  }
  lanes.stages = Program(std::move(listing));
}

}  // namespace ceifa::batch
