#include "analysis/ensembles/sampler.hpp"

#include "input/limits.hpp"

namespace ceifa {
namespace {

constexpr double default_rows = 50;
const char* const draw_example = "{growth.r: {type: lognormal, median: 0.4, sigma: 0.2}}";

}  // namespace

Names Sampler::drawn_paths(Request& request) {
  Names paths;
  for (const Item& entry : request.entries("draw", draw_example)) {
    const Item placeholder = Item::scalar("1", entry.place);
    request.allow_varying(entry.key, entry.key_place, &placeholder);
    paths.push_back(entry.key);
  }
  if (!fitted_) return paths;
  if (!fitted_->will_have_replicates)
    request.fail("after", "risk after a fit draws from its bootstrap, which that fit turns off. Remove `bootstrap: 0`");
  for (std::size_t k = 0; k < fitted_->paths.size(); ++k) {
    const std::string& path = fitted_->paths[k];
    if (request.overrides(path) || index_of(paths, path)) continue;
    fitted_parameters_.push_back({k, outer_count_ + paths.size()});
    paths.push_back(path);
  }
  return paths;
}

Sampler::Sampler(Request& request)
    : seed_(request.whole_number("seed", 0, Random::largest_seed)),
      outer_count_(request.scene().outer.size()),
      fitted_(request.scene().after),
      model_(request.model(drawn_paths(request))),
      timeline_(request, model_, default_rows) {
  request.refuse_renewal(*model_, "a `sweep` of `simulate` over the uncertain paths, or the leslie model");
  const System& system = model_->system;
  for (const Item& entry : request.entries("draw", draw_example)) {
    if (index_of(request.scene().outer, entry.key))
      entry.key_place.fail(entry.key +
                           " is both swept and drawn. Sweep a name under `parameters` that its distribution uses");
    draws_.push_back(
        {Random::stream(entry.key), Distribution(request, entry, request.path_of("draw." + entry.key), *model_)});
  }
  for (const Item& entry : request.entries("noise", "{N: 0.1}")) {
    noises_.push_back({request.state(entry.key, entry.key_place, "noise", *model_),
                       Random::stream("noise " + entry.key),
                       request.quantity(entry, request.path_of("noise." + entry.key), *model_)});
  }
  ProblemOptions options;
  for (const Item& entry : request.entries("limit", "{N: 20}")) {
    options.limits.push_back({request.state(entry.key, entry.key_place, "limit", *model_),
                              request.constant_formula(entry, request.path_of("limit." + entry.key), *model_)});
  }
  for (std::size_t i = 0; fitted_ && i < system.states.size(); ++i) {
    const std::string path = "initial." + system.states[i].name;
    const auto fitted = index_of(fitted_->states, system.states[i].name);
    const bool drawn = request.find("draw") != nullptr && request.at("draw").find(path) != nullptr;
    if (fitted && !drawn && !request.overrides(path)) fitted_states_.push_back({fitted_->paths.size() + *fitted, i});
  }
  if (draws_.empty() && noises_.empty() && !fitted_)
    request.scene().ledger->warnings.emplace_back(
        "nothing is uncertain, so every sample is the same. Add `draw`, `noise` or `after`");
  problem_ = std::make_unique<Problem>(system, options);
  solvers_ = request.solvers(system.dynamics, Purpose::ensemble);
}

Sampler::Setting Sampler::settle(View outer) const {
  Setting setting;
  setting.values = model_->values(outer);
  setting.times = timeline_.times(setting.values, problem_->row_size());
  if (setting.times.size() * problem_->variable_count() > limits::risk_cells) {
    throw Error(std::to_string(setting.times.size()) + " times of " + std::to_string(problem_->variable_count()) +
                " variables are over the limit of " + std::to_string(limits::risk_cells) +
                " rows of quantiles. Make `step` longer");
  }
  if (!noises_.empty() && setting.times.back() - setting.times[0] > static_cast<double>(limits::steps))
    throw Error("the run is over the limit of " + std::to_string(limits::steps) + " years of noise");
  for (const Draw& draw : draws_) setting.distributions.push_back(draw.distribution(setting.values));
  for (const Noise& noise : noises_) {
    setting.sigmas.push_back(noise.sigma(setting.values));
    if (!(setting.sigmas.back() >= 0))
      throw Error("the noise of " + model_->system.states[noise.state].name + " must not be negative");
  }
  return setting;
}

void Sampler::set_up(const Setting& setting, std::size_t sample, Run& run) const {
  const Random random(seed_);
  run.problem = problem_.get();
  run.parameters = setting.values;
  run.times = setting.times;
  run.from = setting.times.front();
  run.until = setting.times.back();
  for (std::size_t k = 0; k < draws_.size(); ++k)
    run.parameters[outer_count_ + k] = setting.distributions[k].quantile(random.uniform(sample, draws_[k].stream));
  if (fitted_) {
    if (fitted_->replicates.empty()) throw Error("the fit has no bootstrap replicates to draw from");
    const Numbers& replicate = fitted_->replicates[sample % fitted_->replicates.size()];
    for (const Transfer& transfer : fitted_parameters_) run.parameters[transfer.to] = replicate[transfer.from];
    run.initial = model_->initial(run.parameters, run.from);
    for (const Transfer& transfer : fitted_states_) run.initial[transfer.to] = replicate[transfer.from];
  }
  model_->check(run.parameters);
  if (noises_.empty()) return;
  run.shock = [this, &setting, sample](std::size_t count, std::span<double> states) {
    for (std::size_t k = 0; k < noises_.size(); ++k) {
      const double sigma = setting.sigmas[k];
      states[noises_[k].state] *=
          std::exp(sigma * (Random(seed_).normal(sample, noises_[k].stream, count) - sigma / 2));
    }
  };
}

std::vector<Run> Sampler::run(const Setting& setting, std::size_t first, std::size_t count) const {
  std::vector<Run> runs(count);
  for (std::size_t k = 0; k < count; ++k) {
    try {
      set_up(setting, first + k, runs[k]);
    } catch (const Error& error) {
      runs[k].outcome.status = Outcome::Status::failed;
      runs[k].outcome.message = error.what();
    }
  }
  const auto is_sound = [](const Run& run) { return run.outcome.status == Outcome::Status::done; };
  solvers_.solve(std::span(runs.begin(), std::stable_partition(runs.begin(), runs.end(), is_sound)));
  return runs;
}

}  // namespace ceifa
