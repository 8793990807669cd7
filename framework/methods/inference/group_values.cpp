#include "methods/inference/group_values.hpp"

#include "methods/inference/bootstrap.hpp"
#include "numerics/quantiles.hpp"

namespace ceifa {

std::vector<GroupValues> values_by_group(const Assessment& fit) {
  const Grouping& grouping = fit.likelihood.grouping();
  const auto centre_of = [&](const std::function<double(const Refit&)>& number) {
    return fit.is_posterior ? sorted_quantile(sorted_values(fit.replicates, number), 0.5) : number(fit.at_best);
  };
  std::vector<GroupValues> all;
  const auto add = [&](std::size_t j) -> GroupValues& {
    GroupValues& values = all.emplace_back(GroupValues{(*grouping.of_run)[j].path});
    for (std::size_t group = 0; group < fit.data().groups.size(); ++group) {
      const auto own = [&](const Refit& refit) {
        return refit.own_estimates.empty() ? not_a_number : refit.own_estimates[group][j];
      };
      values.centre.push_back(centre_of(own));
      values.intervals.push_back(percentile_interval(fit.replicates, own));
    }
    return values;
  };

  for (const Grouping::RandomEffect& effect : grouping.random) {
    const Estimand& estimand = (*grouping.of_run)[effect.own];
    const auto estimate = [&](std::size_t j) {
      return centre_of([j](const Refit& refit) { return refit.estimates[j]; });
    };
    GroupValues& values = add(effect.own);
    values.median = estimate(grouping.coordinates[0][effect.own].value_or(0));
    const double reach = normal_reach_of_95_percent * estimate(effect.between) / effect.unit;
    values.of_all_groups = {estimand.value(estimand.coordinate(values.median) - reach),
                            estimand.value(estimand.coordinate(values.median) + reach)};
  }
  for (const std::size_t j : grouping.each) add(j);
  return all;
}

}  // namespace ceifa
