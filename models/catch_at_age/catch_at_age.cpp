// The state-space assessment model of Nielsen and Berg (2014), with the correlated errors of Berg and Nielsen (2016).
//
// The states are the numbers N at each age on 1 January, and the fishing mortalities F. With Z = F + M,
//
//     N(y + 1, a + 1) = N(y, a) exp(-Z(y, a)) exp(noise),        F(y + 1, a) = F(y, a) exp(noise).
#include <algorithm>
#include <ceifa/state_space.hpp>
#include <cmath>

#include "unknowns.hpp"

using namespace ceifa;

namespace catch_at_age {
namespace {

using Exprs = std::vector<Expr>;

// Where the search for each starts.
constexpr double first_sd_F = 0.3, first_sd_N = 0.4, first_sd_obs = 0.5, first_rho = 0.5;

/// What is known of each age, as formulas of the year.
struct Biology {
  Biology(Setup& setup, const Data& data) {
    constexpr int usual_mean_years = 5;
    YearlyRates wanted{data.years, data.ages,
                       data.mean_years.value_or(WholeRange{data.years.to - usual_mean_years + 1, data.years.to})};
    const std::string forms = ": a file by year and age, a list by age, or a schedule";
    stock_weight = yearly_rates(setup, "stock_weight", "weight in the stock" + forms, wanted);
    mortality = yearly_rates(setup, "mortality", "natural mortality M" + forms, wanted);
    wanted.may_have_gaps = true;
    catch_weight = yearly_rates(setup, "catch_weight", "weight in the catch" + forms, wanted);
    wanted.may_have_gaps = false;
    wanted.range = fraction;
    maturity = yearly_rates(setup, "maturity", "mature share" + forms, wanted);
    wanted.default_value = 0;
    fishing_before_spawning =
        yearly_rates(setup, "fishing_before_spawning", "share of F before spawning" + forms, wanted);
    mortality_before_spawning =
        yearly_rates(setup, "mortality_before_spawning", "share of M before spawning" + forms, wanted);
  }

  Expr spawning_biomass(const Exprs& numbers, const Exprs& fishing) const {
    Expr total = 0;
    for (std::size_t a = 0; a < numbers.size(); ++a)
      total += maturity[a] * stock_weight[a] * exp(-mortality_before_spawning[a] * mortality[a]) *
               (numbers[a] * exp(-fishing_before_spawning[a] * fishing[a]));
    return total;
  }

  Expr biomass(const Exprs& numbers) const {
    Expr total = 0;
    for (std::size_t a = 0; a < numbers.size(); ++a) total += stock_weight[a] * numbers[a];
    return total;
  }

  Exprs stock_weight, mortality, catch_weight, maturity, fishing_before_spawning, mortality_before_spawning;
};

/// One age of one fleet that has data, with its parameters.
struct ObservedAge {
  std::size_t age;
  Expr sigma, q, power;
  Expr correlation;  ///< With the age before it that has data.
};

/// The states, and the rates that follow from them.
struct Stock {
  Exprs numbers{}, fishing_states{};
  std::vector<Exprs> of_fleets{};  ///< F at each age, as the states have it.
  Exprs unmanaged{};               ///< Their sum.
  Exprs fishing{};                 ///< That which is applied, which a harvest may set.
  Expr ssb{};
};

class CatchAtAge final : public Model {
 public:
  explicit CatchAtAge(Setup& setup)
      : data_(setup),
        biology_(setup, data_),
        curve_(setup.part<Recruitment>("recruitment",
                                       "a curve s, for the recruits fecundity SSB s(SSB); a random walk if left out",
                                       {.optional = true})),
        harvest_(setup.harvest(
            "harvest",
            "what is taken after the fit: an effort is Fbar, and any other a catch. If left out, F goes on as it was")),
        keys_(data_, setup),
        states_(fishing_states(data_, keys_)),
        first_numbers_(first_numbers(data_)) {
    read_process(setup);
    read_recruitment(setup);
    read_observed_ages(setup);
    read_misreporting(setup);
  }

  void build(SystemBuilder& system) const override {
    Stock stock = state_the_stock(system);
    const std::size_t last = stock.numbers.size() - 1;
    Exprs next{0};
    for (std::size_t a = 0; a < last; ++a) next.push_back(alive(stock, a, 1));
    if (keys_.has_plus_group[0]) next[last] += alive(stock, last, 1);
    next[0] = recruits(system, stock, next);
    for (std::size_t a = 0; a <= last; ++a) system.next(stock.numbers[a], next[a]);
    for (const Expr state : stock.fishing_states) system.next(state, state);

    Exprs all = stock.numbers;
    all.insert(all.end(), stock.fishing_states.begin(), stock.fishing_states.end());
    start_unknown(system, all, data_.years.from, data_.years.to);
    add_noises(system, stock);
    for (std::size_t fleet = 0; fleet < data_.fleets.size(); ++fleet) observe(system, source_of(fleet, stock));
    report(system, stock);
  }

 private:
  // The unknowns.

  void read_process(Setup& setup) {
    KeyedParameters sd_F(data_, keys_.F_sd, "sd_F", "σ of F", setup);
    for (const FishingState& state : states_) {
      if (keys_.F_sd[state.fleet][state.age] == none)
        setup.fail("keys", "F_sd has no number for the state " + state.name);
      sd_F_.push_back(sd_F.at(state.fleet, state.age, first_sd_F));
    }
    for (std::size_t fleet = 0; fleet < data_.catch_fleets; ++fleet) {
      const bool is_correlated = keys_.F_correlations[fleet] != Configuration::Correlation::independent &&
                                 std::ranges::count(states_, fleet, &FishingState::fleet) > 1;
      const std::string name = data_.catch_fleets > 1 ? "rho_" + word_for(data_, fleet) : "rho";
      rho_.push_back(is_correlated ? estimated_parameter(setup, name, "correlation of F between ages", first_rho,
                                                         {.range = {-1, 1}})
                                   : 0);
    }
    KeyedParameters sd_N(data_, keys_.N_sd, "sd_N", "σ of the numbers", setup);
    for (std::size_t a = 0; a < data_.ages.size(); ++a) sd_N_.push_back(sd_N.at(0, a, first_sd_N));
  }

  Expr first_biomass(bool is_total) const {
    const Exprs numbers(first_numbers_.begin(), first_numbers_.end());
    const Expr total =
        is_total ? biology_.biomass(numbers) : biology_.spawning_biomass(numbers, Exprs(numbers.size(), first_F));
    return substitute(total, current_time(), data_.years.to);
  }

  void read_recruitment(Setup& setup) {
    if (curve_ && keys_.recruits.value_or(Recruits::random_walk) != Recruits::random_walk)
      setup.warn("recruitment", "it takes the place of stockRecruitmentModelCode");
    if (!curve_ && keys_.recruits == Recruits::constant) {
      for (std::size_t k = 0; k <= keys_.recruitment_breaks.size(); ++k) {
        const std::string after = k == 0 ? "" : "_after_" + std::to_string(keys_.recruitment_breaks[k - 1]);
        levels_.push_back(
            estimated_parameter(setup, "median_recruits" + after, "", first_numbers_[0], {.range = positive}));
      }
    }
    if (!has_a_curve()) return;
    const Expr ssb = first_biomass(false);
    if (!curve_)
      crowding_ = estimated_parameter(setup, "crowding", "strength of crowding", 0.5 / ssb, {.range = positive});
    fecundity_ = estimated_parameter(setup, "fecundity", "recruits for a unit of SSB", 2 * first_numbers_[0] / ssb,
                                     {.range = positive});
    if (data_.ages.from > 0) return;
    for (int year = data_.years.from; year <= data_.years.to; ++year)
      setup.require(substitute(biology_.maturity[0], current_time(), year) <= 0, "maturity",
                    "recruits of age 0 come from the SSB of their own year, so that age cannot be mature");
  }

  void read_observed_ages(Setup& setup) {
    KeyedParameters q(data_, keys_.q, "q", "q", setup);
    KeyedParameters power(data_, keys_.power, "power", "power of the index", setup);
    KeyedParameters sd(data_, keys_.obs_sd, "sd_obs", "σ of", setup);
    KeyedParameters distance(data_, keys_.obs_distance, "distance", "distance of errors", setup);
    for (std::size_t fleet = 0; fleet < data_.fleets.size(); ++fleet) {
      const std::vector<int>& distances = keys_.obs_distance[fleet];
      const bool is_correlated = std::ranges::any_of(distances, [](int number) { return number != none; });
      std::vector<ObservedAge>& ages = observed_.emplace_back();
      for (std::size_t a = 0; a < data_.ages.size(); ++a) {
        if (!data_.has_observations(fleet, a) || (data_.is_a_catch(fleet) && keys_.F_state[fleet][a] == none)) continue;
        Expr apart = 0;
        for (std::size_t step = ages.empty() ? a : ages.back().age; step < a && is_correlated; ++step) {
          if (distances[step] == none)
            setup.fail("keys", "obs_distance has no number for " + data_.fleets[fleet].name + " from age " +
                                   std::to_string(data_.age(step)) + " to the next");
          apart += distance.at(fleet, step, 1);
        }
        const Expr indexed =
            data_.fleets[fleet].ages ? first_numbers_[a] : first_biomass(keys_.is_total_biomass[fleet]);
        ages.push_back({a, sd.at(fleet, a, first_sd_obs), q.at(fleet, a, geometric_mean(data_, fleet, a) / indexed),
                        power.at(fleet, a, 1), is_correlated ? exp(-std::log(2) * apart) : 0});
      }
    }
  }

  void read_misreporting(Setup& setup) {
    std::map<int, Expr> factors;
    log_misreporting_.resize(data_.ages.size());
    for (std::size_t row = 0; row < keys_.misreporting.size(); ++row) {
      const std::vector<int>& numbers = keys_.misreporting[row];
      const std::string year = std::to_string(keys_.misreported_years[row]);
      for (std::size_t a = 0; a < numbers.size(); ++a) {
        if (numbers[a] == none) continue;
        const bool is_of_all_ages = std::ranges::count(numbers, numbers[a]) == std::ssize(numbers);
        if (!factors.contains(numbers[a]))
          factors[numbers[a]] = estimated_parameter(
              setup, "misreporting_" + year + (is_of_all_ages ? "" : "_" + std::to_string(data_.age(a))),
              "true over reported catch " + year, 1, {.range = positive});
        log_misreporting_[a] += (current_time() == keys_.misreported_years[row]) * log(factors[numbers[a]]);
      }
    }
  }

  // The dynamics.

  Expr mean_over_fbar(const Exprs& fishing) const {
    Expr sum = 0;
    for (std::size_t a = 0; a < fishing.size(); ++a) sum += keys_.fbar.contains(data_.age(a)) ? fishing[a] : 0;
    return sum / static_cast<double>(keys_.fbar.size());
  }

  Stock state_the_stock(SystemBuilder& system) const {
    const std::size_t count = data_.ages.size();
    Stock stock;
    for (std::size_t a = 0; a < count; ++a)
      stock.numbers.push_back(
          system.state("age" + std::to_string(data_.age(a)), {.default_initial = first_numbers_[a]}));
    std::map<int, Expr> by_number{{none, 0}};
    for (const FishingState& state : states_)
      by_number[state.number] = stock.fishing_states.emplace_back(
          system.state(state.name, {.default_initial = first_F / static_cast<double>(data_.catch_fleets)}));
    stock.unmanaged.resize(count);
    stock.of_fleets.resize(data_.catch_fleets);
    ContinuousFishing fished{{}, 0, stock.fishing_states};
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t fleet = 0; fleet < data_.catch_fleets; ++fleet)
        stock.unmanaged[a] += stock.of_fleets[fleet].emplace_back(by_number.at(keys_.F_state[fleet][a]));
      fished.ages.push_back({stock.numbers[a], static_cast<double>(data_.age(a)), biology_.catch_weight[a],
                             biology_.mortality[a], stock.unmanaged[a]});
    }
    fished.mean_fishing = mean_over_fbar(stock.unmanaged);
    stock.fishing = fish_through_the_year(system, fished, harvest_);
    stock.ssb = biology_.spawning_biomass(stock.numbers, stock.fishing);
    return stock;
  }

  /// Of one age, after this share of the year.
  Expr alive(const Stock& stock, std::size_t a, double share) const {
    return stock.numbers[a] * exp(-share * (stock.fishing[a] + biology_.mortality[a]));
  }

  /// The F of a fleet's catch of one age. Under a harvest each fleet keeps its share.
  static Expr fishing_of(const Stock& stock, std::size_t fleet, std::size_t a) {
    const Expr own = stock.of_fleets[fleet][a];
    if (stock.fishing[a].same(stock.unmanaged[a]) || own.number()) return own;
    return own.same(stock.unmanaged[a]) ? stock.fishing[a] : stock.fishing[a] * own / stock.unmanaged[a];
  }

  /// In numbers, by Baranov's equation.
  Expr caught(const Stock& stock, std::size_t fleet, std::size_t a) const {
    const Expr total = stock.fishing[a] + biology_.mortality[a];
    return stock.numbers[a] * fishing_of(stock, fleet, a) * (1 - exp(-total)) / total;
  }

  bool has_a_curve() const {
    return curve_ || keys_.recruits == Recruits::ricker || keys_.recruits == Recruits::beverton_holt;
  }

  Expr recruits_from(Expr ssb) const {
    const Expr crowded = keys_.recruits == Recruits::ricker ? exp(-crowding_ * ssb) : 1 / (1 + crowding_ * ssb);
    return fecundity_ * ssb * (curve_ ? curve_->survival(ssb) : crowded);
  }

  /// 1 from that year on. In the long run it is 1, as a test of the time would not be.
  static Expr from_year(int year) {
    return lookup({"from_" + std::to_string(year), {static_cast<double>(year)}, {0, 1}}, current_time());
  }

  /// Of the next year. `next` has its older ages.
  Expr recruits(SystemBuilder& system, const Stock& stock, const Exprs& next) const {
    if (!levels_.empty()) {
      Expr level = levels_[0];
      for (std::size_t k = 1; k < levels_.size(); ++k)
        level = where(from_year(keys_.recruitment_breaks[k - 1]) > 0, levels_[k], level);
      return level;
    }
    if (!has_a_curve()) return stock.numbers[0];
    if (curve_) estimate_paths_in(system, curve_->survival(symbol("SSB")));
    if (data_.ages.from == 1) return recruits_from(stock.ssb);
    if (data_.ages.from == 0) {
      Biology a_year_on = biology_;
      for (Exprs* rates : {&a_year_on.stock_weight, &a_year_on.mortality, &a_year_on.maturity,
                           &a_year_on.fishing_before_spawning, &a_year_on.mortality_before_spawning}) {
        for (Expr& rate : *rates) rate = substitute(rate, current_time(), current_time() + 1);
      }
      return recruits_from(a_year_on.spawning_biomass(next, stock.fishing));
    }
    // No harvest reaches back into the years of the fit, and the SSB of its first year stands for those before.
    const Expr spawned =
        where(from_year(data_.years.to) > 0, stock.ssb, biology_.spawning_biomass(stock.numbers, stock.unmanaged));
    return recruits_from(
        lag(substitute(spawned, current_time(), max(current_time(), data_.years.from)), data_.ages.from - 1));
  }

  // The statistics.

  std::vector<double> all_ages() const {
    std::vector<double> ages;
    for (int age = data_.ages.from; age <= data_.ages.to; ++age) ages.push_back(age);
    return ages;
  }

  void add_noises(SystemBuilder& system, const Stock& stock) const {
    for (std::size_t fleet = 0; fleet < data_.catch_fleets; ++fleet) {
      ProcessNoise noise{data_.catch_fleets > 1 ? "F of " + data_.fleets[fleet].name : "F", {}, {}};
      std::optional<int> before;
      for (std::size_t k = 0; k < states_.size(); ++k) {
        if (states_[k].fleet != fleet) continue;
        noise.states.push_back(stock.fishing_states[k]);
        noise.sigmas.push_back(sd_F_[k]);
        noise.ages.push_back(data_.age(states_[k].age));
        if (before && keys_.F_correlations[fleet] == Configuration::Correlation::ar1)
          noise.correlation.of_neighbours.push_back(pow(rho_[fleet], states_[k].number - *before));
        before = states_[k].number;
      }
      if (keys_.F_correlations[fleet] == Configuration::Correlation::compound) noise.correlation.common = rho_[fleet];
      add_noise(system, noise);
    }

    ProcessNoise noise{"the numbers", stock.numbers, sd_N_};
    noise.ages = all_ages();
    if (data_.ages.from > 0 || !has_a_curve()) return add_noise(system, noise);
    // These recruits come from spawners that have had their own noise.
    noise.states.erase(noise.states.begin());
    noise.sigmas.erase(noise.sigmas.begin());
    noise.ages.erase(noise.ages.begin());
    add_noise(system, noise);
    Exprs older = stock.numbers;
    older[0] = 0;
    add_noise(system, {.name = "the recruits",
                       .states = {stock.numbers[0]},
                       .sigmas = {sd_N_[0]},
                       .medians = {recruits_from(biology_.spawning_biomass(older, stock.fishing))},
                       .ages = {0}});
  }

  Expr indexed(std::size_t fleet, std::size_t a, const Stock& stock) const {
    const AgeTable& survey = data_.fleets[fleet];
    if (!survey.ages && !keys_.is_total_biomass[fleet]) return stock.ssb;
    const bool has_older = !survey.ages || (keys_.has_plus_group[fleet] && data_.age(a) == survey.ages->to);
    Expr total = 0;
    for (std::size_t k = a; k < (has_older ? data_.ages.size() : a + 1); ++k)
      total += (survey.ages ? 1 : biology_.stock_weight[k]) * alive(stock, k, survey.timing);
    return total;
  }

  ObservedSource source_of(std::size_t fleet, const Stock& stock) const {
    const AgeTable& table = data_.fleets[fleet];
    ObservedSource source{
        .name = table.name, .series = {}, .is_a_survey = !data_.is_a_catch(fleet), .last_time = table.years.to};
    for (const ObservedAge& each : observed_[fleet]) {
      const Expr prediction = data_.is_a_catch(fleet)
                                  ? caught(stock, fleet, each.age) * exp(-log_misreporting_[each.age])
                                  : each.q * pow(indexed(fleet, each.age, stock), each.power);
      if (!source.series.empty() && !each.correlation.number())
        source.correlation.of_neighbours.push_back(each.correlation);
      ObservedSeries& series = source.series.emplace_back(ObservedSeries{{}, {}, {}, prediction, each.sigma});
      if (table.ages) series.age = data_.age(each.age);
      for (int year = table.years.from; year <= table.years.to; ++year) {
        if (std::isnan(data_.observed(fleet, year, each.age))) continue;
        series.times.push_back(year);
        series.values.push_back(data_.observed(fleet, year, each.age));
      }
    }
    return source;
  }

  void report(SystemBuilder& system, const Stock& stock) const {
    system.output("ssb", stock.ssb);
    system.output("fbar", mean_over_fbar(stock.fishing));
    system.output("recruits", stock.numbers[0]);
    system.output("catch", symbol("yield"));
    system.output("biomass", biology_.biomass(stock.numbers));
    summarise_by(system, {{"ssb", "SSB"}, {"fbar", "Fbar"}, {"recruits", "recruits"}, {"catch", "catch"}});

    Exprs selectivity;
    for (const Expr fishing : stock.unmanaged) selectivity.push_back(fishing / mean_over_fbar(stock.unmanaged));
    report_by_age(system, {"numbers", all_ages(), stock.numbers});
    report_by_age(system, {"F", all_ages(), stock.fishing});
    report_by_age(system, {"selectivity", all_ages(), selectivity});
    for (std::size_t fleet = 0; fleet < data_.catch_fleets && data_.catch_fleets > 1; ++fleet) {
      Exprs fishing;
      Expr weight = 0;
      for (std::size_t a = 0; a < stock.numbers.size(); ++a) {
        fishing.push_back(fishing_of(stock, fleet, a));
        weight += biology_.catch_weight[a] * caught(stock, fleet, a);
      }
      system.output("fbar_" + word_for(data_, fleet), mean_over_fbar(fishing));
      system.output("catch_" + word_for(data_, fleet), weight);
      report_by_age(system, {"F_" + word_for(data_, fleet), all_ages(), fishing});
    }
  }

  Data data_;
  Biology biology_;
  std::shared_ptr<const Recruitment> curve_;
  Fishery harvest_;
  Configuration keys_;
  std::vector<FishingState> states_;
  std::vector<double> first_numbers_;

  Exprs sd_F_, rho_, sd_N_;  ///< For each state of F, each fleet with catches, and each age.
  Expr fecundity_, crowding_;
  Exprs levels_;  ///< Of recruitment that is constant between breaks.
  std::vector<std::vector<ObservedAge>> observed_;
  Exprs log_misreporting_;  ///< For each age, as a formula of the year.
};

}  // namespace
}  // namespace catch_at_age

CEIFA_PLUGIN(registry) {
  registry.add<catch_at_age::CatchAtAge>("catch_at_age",
                                         "A state-space assessment by age, from catches and surveys: the model of SAM");
}
