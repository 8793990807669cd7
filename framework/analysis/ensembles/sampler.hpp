#pragma once

#include "analysis/core/timeline.hpp"
#include "analysis/ensembles/random.hpp"

namespace ceifa {

/// The samples of a risk analysis: what is drawn for each, and its run.
class Sampler {
 public:
  explicit Sampler(Request& request);

  /// What holds for every sample, for given values of a sweep.
  struct Setting {
    Numbers values, times, sigmas;
    std::vector<Distribution::Settled> distributions;
  };

  /// Throws Error if a number is out of range.
  Setting settle(View outer) const;
  /// The finished runs of these samples. The setting must outlive them.
  std::vector<Run> run(const Setting& setting, std::size_t first, std::size_t count) const;

  const Problem& problem() const { return *problem_; }
  std::uint64_t seed() const { return seed_; }
  bool draws_from_fit() const { return fitted_ != nullptr; }

 private:
  struct Draw {
    std::uint64_t stream;
    Distribution distribution;
  };
  struct Noise {
    std::size_t state;
    std::uint64_t stream;
    Quantity sigma;
  };
  /// Where a number of a bootstrap replicate goes.
  struct Transfer {
    std::size_t from, to;
  };

  Names drawn_paths(Request& request);
  void set_up(const Setting& setting, std::size_t sample, Run& run) const;

  std::uint64_t seed_;
  std::size_t outer_count_;
  std::shared_ptr<const Fitted> fitted_;
  std::vector<Transfer> fitted_parameters_, fitted_states_;
  ModelPointer model_;
  Timeline timeline_;
  std::vector<Draw> draws_;
  std::vector<Noise> noises_;
  std::unique_ptr<Problem> problem_;
  Solvers solvers_;
};

}  // namespace ceifa
