#include "support/bound.hpp"
#include "support/support.hpp"

namespace ceifa::test {
namespace {

/// Its yield has a total. The harvest E is varied.
ModelPointer fished_pair(const std::string& equations, const std::string& harvest, const std::string& more = "",
                         const std::string& events = "") {
  const std::string keys = ", nonnegative: true, harvests: {x: " + harvest + "}" + more;
  return bound(typed(equations, "x: 0.8, y: 0.3", "E: 0.25", keys) + events, {"E"});
}

/// The gradient of 2 x - y + 3 (total yield) at the end, by the reverse sweep and by sensitivities.
std::pair<std::optional<Numbers>, Numbers> both_gradients(const ModelPointer& model, Span span) {
  const System& system = model->system;
  const Numbers values{0.25};
  const Numbers first{0.8, 0.3};
  const Numbers weights{2, -1, 3};
  const Simulator forward(system, solvers_for(system),
                          {.sensitivities = joined(system.state_symbols(), system.parameters)});
  const Numbers last = forward.run_or_throw({values, span, first}).last;
  Numbers expected;
  for (std::size_t j = 0; j < 3; ++j) {
    const View effect = View(last).subspan(forward.sensitivity_column(j, 0));
    expected.push_back(2 * effect[0] - effect[1] + 3 * effect[forward.problem().variable_count()]);
  }
  const auto sweep = kind_of(system).reverse_sweep(system, 1, solvers_for(system));
  return {sweep ? sweep->gradient({values, span, first, last}, weights) : std::nullopt, expected};
}

void expect_the_same_gradient(const ModelPointer& model, Span span) {
  const auto [found, expected] = both_gradients(model, span);
  EXPECT_THAT(found.value_or(Numbers()),
              ElementsAre(near(expected[0], 1e-6), near(expected[1], 1e-6), near(expected[2], 1e-6)));
}

const std::string competing = "x: 'x * (1 + 0.3 * sin(t) - x - 0.5 * y)', y: 'y * (0.7 - y) + 0.1 * min(x, 0.65)'";

TEST(ReverseSweep, OfAFlowFollowsSeasonsAndCorners) {
  expect_the_same_gradient(fished_pair(competing, "{type: effort, E: E, season: {period: 1, from: 0.2, to: 0.7}}"),
                           {2001, 2004.5});
}

// Backward over the whole span, an error would grow by e^40.
TEST(ReverseSweep, OfADampedFlowGoesBackInParts) {
  expect_the_same_gradient(fished_pair("x: x * (1 - x) + 0.1 * y, y: 10 * (x - y)", "{type: effort, E: E}"), {0, 4});
}

TEST(ReverseSweep, GivesNothingForAStockThatWasEmptied) {
  EXPECT_FALSE(both_gradients(fished_pair(competing, "{type: quota, H: 3 * E}"), {0, 4}).first.has_value());
}

TEST(ReverseSweep, GivesNothingWhereTheCostatesWouldJump) {
  for (const char* harvest :
       {"{type: quota, H: E, closed_below: 0.6}", "{type: effort, E: E, pulse: {period: 1, at: 0.5}}"})
    EXPECT_FALSE(both_gradients(fished_pair(competing, harvest), {0, 4}).first.has_value()) << harvest;
}

TEST(ReverseSweep, OfAMapFollowsEventsAndAnOverdrawnQuota) {
  const std::string ricker = "x: x * exp(1 - x - 0.5 * y) + 0.2 * y, y: y * exp(0.7 - y) + 0.01 * t * x";
  const std::string events = "events: [{at: [2], set: {x: x / 20}}]\n";
  expect_the_same_gradient(fished_pair(ricker, "{type: quota, H: 2 * E}", ", time: discrete", events), {0, 6});
  expect_the_same_gradient(fished_pair(ricker, "{type: effort, E: E}", ", time: discrete", events), {2, 3});
}

}  // namespace
}  // namespace ceifa::test
