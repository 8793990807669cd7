#pragma once

#include <ceifa/ages.hpp>

namespace catch_at_age {

/// For each fleet and age, the number of the state or parameter that the cell uses. Cells with one number share it.
using Key = std::vector<std::vector<int>>;
inline constexpr int none = -1;

/// The fleets of a stock, catches first, and the keys as the user gave them.
struct Data {
  explicit Data(ceifa::Setup& setup);

  bool is_a_catch(std::size_t fleet) const { return fleet < catch_fleets; }
  int age(std::size_t position) const { return ages.from + static_cast<int>(position); }
  /// NaN unless it is positive. An index without ages stands at the first age.
  double observed(std::size_t fleet, int year, std::size_t position) const;
  bool has_observations(std::size_t fleet, std::size_t position) const;

  std::vector<ceifa::AgeTable> fleets;
  std::size_t catch_fleets;
  ceifa::WholeRange years{}, ages{};
  std::optional<ceifa::WholeRange> fbar, misreported, mean_years;
  std::string F_correlation;
  std::vector<ceifa::NamedRows> keys;
};

/// Which states and parameters the model has: the default of SAM, changed by the user's keys.
struct Configuration {
  enum class Correlation { independent, compound, ar1 };
  enum class Recruits { random_walk, ricker, beverton_holt, constant };

  /// Refuses keys that do not fit the data, and each option of SAM that the model lacks.
  Configuration(const Data& data, ceifa::Setup& setup);

  ceifa::WholeRange fbar{};
  Key F_state, F_sd, q, power, obs_sd;
  Key obs_distance;                                    ///< From each age to the next.
  Key N_sd;                                            ///< It has one row.
  std::vector<bool> has_plus_group, is_total_biomass;  ///< For each fleet.
  std::vector<Correlation> F_correlations;             ///< For each fleet with catches.
  std::vector<int> misreported_years;
  Key misreporting;                  ///< A row for each of those.
  std::optional<Recruits> recruits;  ///< If the keys say.
  std::vector<int> recruitment_breaks;
};

using Recruits = Configuration::Recruits;

}  // namespace catch_at_age
