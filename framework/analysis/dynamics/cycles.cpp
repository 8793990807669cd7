#include "analysis/dynamics/cycles.hpp"

#include "analysis/dynamics/stability.hpp"

namespace ceifa {
namespace {

constexpr int most_steps = 14;
/// Runs are good to about 1e-11 a step, and a cycle takes many.
constexpr double closed = 1e-10, nearly_closed = 1e-8;
/// A multiplier this near 1 cannot be told from it.
constexpr double neutral = 1e-6;

/// False if the step is impossible or leaves the neighbourhood.
bool newton_step(const Shooting& shooting, const Passage& passage, Cycle& cycle) {
  const std::size_t n = cycle.start.size();
  Linearised miss{moved(passage.end, -1, cycle.start), passage.slopes.block(0, 0, n, n).shifted(-1)};
  hold(miss, shooting.held);
  for (std::size_t i = 0; shooting.section && i < n; ++i) miss.slopes(i, *shooting.section) = passage.velocity[i];
  auto step = solved(miss.slopes, miss.values);
  if (!step) return false;
  const double change = shooting.section ? std::exchange((*step)[*shooting.section], 0) : 0;
  if (std::abs(change) > cycle.period / 3 || scaled_distance(*step, Numbers(n), shooting.scales) > 2) return false;
  cycle.period -= change;
  for (std::size_t i = 0; i < n; ++i) {
    const double next = cycle.start[i] - (*step)[i];
    const bool vanishes = std::abs(next) < 1e-6 * std::abs(cycle.start[i]) ||
                          (shooting.flight.system().states[i].nonnegative && next < 0);
    cycle.start[i] = vanishes ? 0 : next;
  }
  return true;
}

}  // namespace

std::optional<Cycle> refine_cycle(const Shooting& shooting, Cycle guess) {
  double before = infinity;
  for (int count = 0; count < most_steps; ++count) {
    const auto passage = shooting.flight.passage(shooting.values, guess.start, shooting.from, guess.period);
    if (!passage) break;
    const Matrix slopes = shooting.section ? passage->return_slopes(*shooting.section) : passage->slopes;
    guess.multipliers = spectrum_of(slopes.among(free_states(shooting.held)), true, shooting.section ? 1 : 0);
    const double miss = scaled_distance(passage->end, guess.start, shooting.scales);
    if (miss < 1e-4 * closed || (count > 2 && miss < closed) || (miss < nearly_closed && miss > before / 2))
      return guess;
    before = miss;
    const bool is_neutral = !guess.multipliers.empty() && std::abs(guess.multipliers[0] - 1.0) < neutral;
    if (shooting.section && (count < 2 || is_neutral)) {
      const std::size_t j = *shooting.section;
      const double change = (passage->end[j] - guess.start[j]) / passage->velocity[j];
      if (!(std::abs(change) < guess.period / 3)) break;
      guess.period -= change;
      if (count < 2) before = infinity;
    } else if (!is_neutral && !newton_step(shooting, *passage, guess)) {
      break;
    }
  }
  return std::nullopt;
}

bool closes_earlier(const Shooting& shooting, const Cycle& cycle, std::size_t turns) {
  for (std::size_t parts = 2; parts <= turns; ++parts) {
    if (turns % parts != 0) continue;
    const Outcome outcome =
        shooting.flight.sample(shooting.values, cycle.start,
                               Numbers{shooting.from, shooting.from + cycle.period / static_cast<double>(parts)});
    if (outcome.status == Outcome::Status::done && scaled_distance(outcome.last, cycle.start, shooting.scales) < 1e-7)
      return true;
  }
  return false;
}

double fastest_rate(const Complexes& eigenvalues) {
  double fastest = 0;
  for (const Complex value : eigenvalues)
    fastest = std::isfinite(std::abs(value)) ? std::max(fastest, std::abs(value)) : fastest;
  return fastest;
}

// Along an eigenvalue that turns or flips, the quadratic terms cancel over a round, and the cubic ones compete.
double trusted_distance(const Complexes& eigenvalues, bool is_map) {
  const double fastest = fastest_rate(eigenvalues);
  double distance = 1e-3;
  for (const Complex value : eigenvalues) {
    const bool swings = value.imag() != 0 || (is_map && value.real() < 0);
    const double margin = is_map         ? 1 - std::abs(value)
                          : value == 0.0 ? 0
                                         : -value.real() / (swings ? std::abs(value) : fastest);
    if (!(margin > (is_map ? -neutral : 0)) && margin != 0) return -1;
    distance = std::min(distance, swings ? 1e-2 * std::sqrt(std::max(margin, 0.0)) : 1e-3 * margin);
  }
  return std::max(distance, 1e-9);
}

}  // namespace ceifa
