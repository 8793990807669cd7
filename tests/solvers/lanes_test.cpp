#include <hwy/targets.h>

#include "support/support.hpp"

namespace ceifa::test {
namespace {

// Highway's own functions give plausible wrong numbers at many of these arguments.
TEST(Lanes, AgreeWithScalarsOnEveryInstructionSet) {
  const std::string arguments = "[-1e5, -750, -1, -1e-20, 0, 1e-310, 0.5, 3, 708, 750, 1e5]";
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const std::string formula : {"exp(a)", "1 - exp(a)", "log(a)", "sin(a)", "cos(a)", "tanh(a)", "a^2.5", "a^x",
                                      "sqrt(a)", "min(log(a), 1)", "where(a > 0, log(a), 2)"}) {
      const std::string model = typed(
          "x: '" + std::string(formula).replace(formula.find('a', formula[0] == 't' ? 3 : 0), 1, "(a * x / 3)") + "'",
          "x: 3", "a: 1", ", time: discrete");
      const auto sweep = [&](const std::string& solver) {
        return numbers(
            run(model, "sweep: {vary: {a: " + arguments + "}, of: {type: simulate, until: 1, solver: " + solver + "}}"),
            "runs", "final_x");
      };
      const auto lanes = sweep("batch");
      const auto scalars = sweep("iterate");
      for (std::size_t k = 0; k < lanes.size(); ++k)
        EXPECT_THAT(lanes[k], ::testing::NanSensitiveDoubleNear(
                                  scalars[k], std::isnan(scalars[k]) ? 0 : 1e-11 * std::abs(scalars[k]) + 1e-300))
            << formula << " " << k;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace ceifa::test
