#include <cmath>
#include <string>

#include "support/support.hpp"

namespace ceifa::test {
namespace {

const std::string poor_lease =
    "model: {type: gordon, growth: {type: logistic, r: 0.5, K: 100}, harvest: {type: effort, q: 0.01, E: 1}, price: "
    "10, cost: 2}\ninitial: {N: 15}";

Result leased(const std::string& keys) {
  return run(poor_lease, "optimal_control: {control: {harvest.E: {from: 0, to: 70}}, " + keys + "}");
}
const std::string discounted_profit = "maximize: exp(-0.05 * t) * profit, ";

double at_time(const Result& result, const std::string& column, double time) {
  const auto& times = numbers(result, "trajectory", "t");
  return numbers(result, "trajectory", column)
      .at(static_cast<std::size_t>(std::ranges::lower_bound(times, time) - times.begin()));
}

TEST(RequiredEnd, IsMetWithTheShadowPriceOfTheSingularArc) {
  const Result result = leased(discounted_profit + "end: {N: 80}, until: 20");
  EXPECT_TRUE(truth(result, "converged"));
  EXPECT_THAT(result.number("objective"), near(646.839457681, 1e-5));
  EXPECT_THAT(result.number("final_N"), near(80, 1e-9));
  // On the arc the shadow price is the discounted profit on one unit of catch.
  EXPECT_THAT(at_time(result, "shadow_price_N", 10),
              near(std::exp(-0.5) * (10 - 200 / at_time(result, "N", 10)), 1e-4));
  EXPECT_NEAR(at_time(result, "switching_harvest.E", 10), 0, 1e-3);
  // While the stock rests, one more unit of effort would earn its profit and cost the shadow price of its catch.
  const double taken = 0.01 * at_time(result, "N", 1);
  EXPECT_THAT(at_time(result, "switching_harvest.E", 1),
              near(std::exp(-0.05) * (10 * taken - 2) - at_time(result, "shadow_price_N", 1) * taken, 1e-2));
}

TEST(RequiredEnd, CostsWhatItsPriceSays) {
  const auto worth = [](const std::string& stock) {
    return leased(discounted_profit + "until: 20, end: {N: " + stock + "}");
  };
  EXPECT_THAT(worth("{from: 70}").number("end_price_N"),
              near(worth("69.5").number("objective") - worth("70.5").number("objective"), 5e-3));
  const Result slack = worth("{from: 10, to: 90}");
  EXPECT_EQ(slack.number("end_price_N"), 0);
  EXPECT_THAT(slack.number("objective"), near(leased(discounted_profit + "until: 20").number("objective"), 1e-5));
}

TEST(RequiredEnd, ThatCannotBeReachedHasNoObjective) {
  const Result result = leased(discounted_profit + "end: {N: 95}, until: 5");
  EXPECT_FALSE(truth(result, "converged"));
  EXPECT_TRUE(std::isnan(result.number("objective")));
  EXPECT_THAT(result.number("final_N"), near(100 / (1 + 85.0 / 15 * std::exp(-2.5))));
  EXPECT_THAT(remarks(result), HasSubstr("cannot be reached"));
}

// Unfished, this stock ends at 0.8^exp(-4) = 0.99592. A quota can lose it, and no gradient leads back from there.
TEST(RequiredEnd, IsMetOrApproachedAtTheEdgeOfWhatCanBeReached) {
  const auto ending = [](const std::string& end) {
    return run(
        "model: {type: schaefer, growth: {type: gompertz, r: 0.4, K: 1}, harvest: {type: quota, H: 0}}\ninitial: {N: "
        "0.8}\n",
        "optimal_control: {control: {harvest.H: {from: 0, to: 0.5}}, maximize: exp(-0.05 * t) * yield, until: 10, end: "
        "{N: " +
            end + "}}");
  };
  const Result within_reach = ending("{from: 0.995}");
  EXPECT_GT(within_reach.number("objective"), 0);
  EXPECT_THAT(within_reach.number("final_N"), near(0.995, 1e-6));
  EXPECT_THAT(ending("1.01").number("final_N"), near(std::pow(0.8, std::exp(-4))));
}

TEST(RequiredEnd, IsRefusedIfItMakesNoSense) {
  const auto refused = [](const std::string& keys) {
    return refusal(poor_lease +
                   "\nanalyses: {optimal_control: {control: {harvest.E: {from: 0, to: 70}}, maximize: yield, " + keys +
                   "}}");
  };
  EXPECT_THAT(refused("until: 5, end: {M: 80}"), HasSubstr("no state 'M'"));
  EXPECT_THAT(refused("until: 5, end: {N: {from: 80, to: 70}}"), HasSubstr("`from` above `to`"));
  EXPECT_THAT(refused("until: 5, end: {N: {}}"), HasSubstr("needs a value"));
  EXPECT_THAT(refused("until: {from: -1, to: 5}"), HasSubstr("before the run starts"));
  EXPECT_THAT(refused("until: {from: 1.5, to: 5}, set: {time: discrete}"), HasSubstr("whole"));
}

TEST(FreeDate, GivesTheShortestRecovery) {
  const std::string keys = "maximize: -1, end: {N: {from: 80}}, until: {from: 0, to: 50}";
  EXPECT_THAT(leased(keys).number("end_time"), near(2 * std::log(4 * 85.0 / 15), 1e-6));
  int steps = 0;
  for (double stock = 15; stock < 80; ++steps) stock += 0.5 * stock * (1 - stock / 100);
  EXPECT_EQ(leased(keys + ", set: {time: discrete}").number("end_time"), steps);
}

// Hotelling's mine closes when its mean profit equals its marginal one, at u = 5. Before that, the marginal profit
// 20 - 2 u grows at the rate of interest.
TEST(FreeDate, ClosesAMineByHotellingsRule) {
  const Result result = run(
      typed("S: -u", "S: 100", "u: 1", ", nonnegative: true"),
      "optimal_control: {control: {u: {from: 0, to: 20}}, maximize: exp(-0.1 * t) * (20 * u - u^2 - 25), end: {S: 0}, "
      "until: {from: 1, to: 60}}");
  const double life = result.number("end_time");
  EXPECT_THAT(10 * life - 50 * (1 - std::exp(-0.1 * life)), near(100, 1e-3));
  EXPECT_THAT(result.number("end_price_S"), near(10 * std::exp(-0.1 * life), 1e-2));
  EXPECT_TRUE(truth(result, "converged"));
}

TEST(EmptiedStock, ConvergesForAnyGrowth) {
  const auto total_catch = [](const std::string& growth, const std::string& keys) {
    return run("model: {type: schaefer, growth: " + growth + ", harvest: {type: quota, H: 1}}\ninitial: {N: 2}",
               "optimal_control: {control: {harvest.H: {from: 0, to: 30}}, maximize: yield, " + keys + "}");
  };
  const Result result = total_catch("{type: logistic, r: 0.4, K: 100}", "until: 50");
  EXPECT_THAT(result.number("objective"), near(446.225480116, 1e-5));
  EXPECT_TRUE(truth(result, "converged"));
  EXPECT_THAT(at_time(result, "shadow_price_N", 25), near(1, 1e-3));
  EXPECT_TRUE(truth(total_catch("{type: gompertz, r: 0.3, K: 100}", "until: 20"), "converged"));
  EXPECT_TRUE(truth(total_catch("{type: logistic, r: 0.4, K: 200}", "until: 30, set: {time: discrete}"), "converged"));
}

TEST(EmptiedStock, IsFirstLeftToGrowIfItStartsLow) {
  const Result result =
      run("model: {type: schaefer, growth: {type: gompertz, r: 0.3, K: 100}, harvest: {type: quota, H: 1}}\ninitial: "
          "{N: 0.5}",
          "optimal_control: {control: {harvest.H: {from: 0, to: 40}}, maximize: yield, until: 60}");
  // Unfished, log(K / N) decays at the rate r. The stock is then held at K / e, and at least that is taken at the end.
  const double stock_msy = 100 / std::exp(1);
  const double years_at_msy = 60 - std::log(std::log(100 / 0.5)) / 0.3;
  EXPECT_THAT(result.number("objective"), near(0.3 * stock_msy * years_at_msy + stock_msy, 0.01));
  EXPECT_TRUE(truth(result, "converged"));
}

TEST(EmptiedStock, IsHeldAtItsGoldenRuleOverALongLease) {
  const Result result =
      run("model: {type: schaefer, growth: {type: pella_tomlinson, r: 0.4, K: 100, p: 0.3}, harvest: {type: quota, H: "
          "1}}\ninitial: {N: 0.5}",
          "optimal_control: {control: {harvest.H: {from: 0, to: 40}}, maximize: exp(-0.05 * t) * yield, until: 60}");
  EXPECT_TRUE(truth(result, "converged"));
  // There the slope of the growth, r (1 - (1 + p) (N / K)^p) / p, is the discount.
  const std::vector<double>& stock = numbers(result, "trajectory", "N");
  EXPECT_THAT(stock[stock.size() / 2], near(100 * std::pow((1 - 0.05 * 0.3 / 0.4) / 1.3, 1 / 0.3), 0.01));
}

TEST(EmptiedStock, EarnsAtLeastItsTurnpikeOverHundredsOfSteps) {
  const Result result = run(
      "model: {type: generations, R0: 3, recruitment: {type: beverton_holt, c: 0.002}, harvest: {type: quota, H: 1}}\n"
      "initial: {N: 900}",
      "optimal_control: {control: {harvest.H: {from: 0, to: 1500}}, maximize: 0.995^t * yield, until: 400}");
  const double msy = std::pow(std::sqrt(3) - 1, 2) / 0.002;
  EXPECT_GT(result.number("objective"), msy * (1 - std::pow(0.995, 400)) / 0.005);
}

// With N' = r N - H and the reward exp(-d t) log H, the best H is c exp((r - d) t), and c spends the stock by the end.
TEST(RequiredEnd, OfNothingIsReachedUnderALogarithmicReward) {
  const double r = 0.03, d = 0.1, end = 20;
  const double annuity = (1 - std::exp(-d * end)) / d;
  const double objective = annuity * std::log(100 / annuity) + (r - d) * (annuity - end * std::exp(-d * end)) / d;
  for (const std::string required : {"end: {N: 0}, ", ""}) {
    const Result result =
        run("model: {type: schaefer, growth: {type: exponential, r: 0.03}, harvest: {type: quota, H: 5}}\ninitial: {N: "
            "100}",
            "optimal_control: {control: {harvest.H: {from: 0, to: 50}}, maximize: exp(-0.1 * t) * log(yield), " +
                required + "until: 20}");
    EXPECT_TRUE(truth(result, "converged"));
    EXPECT_THAT(result.number("objective"), near(objective, 1e-5));
  }
}

// The event falls on the edge of an interval, where one run ends and the next starts. x is t before it and t - 5 after.
TEST(OptimalControl, TakesAnEventOnAConditionOfTimeOnce) {
  for (const std::string condition : {"t == 5", "t >= 5", "t == 5 and x > 1"}) {
    const Result result = run(typed("x: u", "x: 0", "u: 1") + "events: [{when: " + condition + ", set: {x: 0}}]\n",
                              "optimal_control: {control: {u: {from: 0, to: 1}}, maximize: x, until: 10}");
    EXPECT_THAT(result.number("objective"), near(25, 1e-6)) << condition;
  }
}

// Eight equal patches under one effort are like two, whose gradient comes from sensitivities and not a reverse sweep.
TEST(OptimalControl, GivesManyEqualPatchesThePlanOfAFew) {
  for (const std::string time : {"continuous", "discrete"}) {
    const auto plan = [&](int patches) {
      return run("indices: {patch: {from: 1, to: " + std::to_string(patches) + "}}\nparameters: {E: 0.1}\n" +
                     "model: {type: equations, time: " + time + ", equations: {'N[patch]': '" +
                     (time == "discrete" ? "N + " : "") + "0.5 * N * (1 - N / 100)'}, " +
                     "harvests: {'N[patch]': {type: effort, E: E}}}\ninitial: {N: 80}\n",
                 "optimal_control: {control: {E: {from: 0, to: 0.8}}, until: 10, maximize: 'exp(-0.05 * t) * sqrt(1 + "
                 "yield / " +
                     std::to_string(patches) + ")'}");
    };
    EXPECT_THAT(plan(8).number("objective"), near(plan(2).number("objective"), 1e-6)) << time;
  }
}

}  // namespace
}  // namespace ceifa::test
