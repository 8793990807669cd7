// Away from every switch the modes follow from the gaps. On a switch, or at an empty stock, the choices are tried in
// turn until one is found that the motion it causes does not contradict.
#include "solving/chooser.hpp"

#include <algorithm>
#include <cmath>

namespace ceifa {
namespace {

/// A gap within this share of its terms is on the switch: ten times what a step may be in error.
constexpr double on_switch = 1e-9;
/// A curved switch is slid along with some drift.
constexpr double still_sliding = 1e-6;
constexpr std::size_t most_trials = 2000;

}  // namespace

void Chooser::reset(const Regimes& regimes, std::size_t problem_id) {
  if (problem_id != problem_id_) fields_.clear(), compiled_.clear();
  regimes_ = &regimes;
  problem_id_ = problem_id;
  name_.clear();
}

const Field& Chooser::field() {
  for (const auto& [name, known] : fields_) {
    if (name == name_) return *known;
  }
  return *fields_.emplace_back(name_, &regimes_->field(name_)).second;
}

const CompiledRegime& Chooser::regime(const std::string& name) {
  for (const CompiledRegime* known : compiled_) {
    if (known->name == name) return *known;
  }
  return *compiled_.emplace_back(&regimes_->regime(name));
}

bool Chooser::is_open(std::size_t position) const {
  return std::ranges::any_of(open_, [&](const Choice& choice) { return choice.position == position; });
}

// A gap may use the modes of earlier switches, so the modes settle in at most as many rounds as there are switches.
void Chooser::settle(std::span<const double> fixed) {
  const std::size_t count = regimes_->switches().size();
  probed_.resize(2 * count);
  for (bool changed = count > 0; changed;) {
    for (std::size_t k = 0; k < count; ++k) inputs_[inputs_.size() - count + k] = name_[k] == letter::off ? 0 : 1;
    regimes_->probe().evaluate(fixed, inputs_, probed_);
    changed = false;
    for (std::size_t k = 0; k < count; ++k) {
      const char side = probed_[k] >= 0 ? letter::on : letter::off;
      if (name_[k] != side && !is_open(k)) name_[k] = side, changed = true;
    }
  }
}

std::size_t Chooser::objections(std::span<const double> fixed) {
  const Field& candidate = field();
  const std::size_t count = candidate.guards.size();
  tested_.resize(2 * count);
  candidate.test.evaluate(fixed, inputs_, tested_);
  std::size_t found = 0;
  for (std::size_t g = 0; g < count; ++g) {
    const Guard& guard = candidate.guards[g];
    const bool on_edge = (guard.kind == Guard::Kind::gap && is_open(guard.index)) ||
                         (guard.kind == Guard::Kind::floor && is_open(regimes_->switches().size() + guard.index));
    const bool pushes = guard.kind == Guard::Kind::slide || guard.kind == Guard::Kind::refill;
    if ((on_edge && tested_[count + g] < 0) || (pushes && tested_[g] < 0)) ++found;
  }
  return found;
}

void Chooser::pick(std::span<const double> fixed) {
  std::size_t combinations = 1;
  for (const Choice& choice : open_) combinations = std::min(most_trials, combinations * choice.letters.size());
  std::string best = name_;
  std::size_t best_score = SIZE_MAX;
  for (std::size_t trial = 0; trial < combinations && best_score > 0; ++trial) {
    std::size_t rest = trial;
    for (const Choice& choice : open_)
      name_[choice.position] = choice.letters[rest % choice.letters.size()], rest /= choice.letters.size();
    settle(fixed);
    const std::size_t score =
        objections(fixed) * name_.size() * 2 + static_cast<std::size_t>(std::ranges::count(name_, letter::sliding));
    if (score < best_score) best_score = score, best = name_;
  }
  name_ = best;
}

const Field& Chooser::choose(const System& system, std::span<const double> fixed, std::span<double> states,
                             const Guard* failed) {
  const auto& switches = regimes_->switches();
  previous_ = name_;
  name_.assign(switches.size(), letter::on).append(states.size(), letter::plain);
  inputs_.assign(1 + states.size() + switches.size(), 0);
  std::ranges::copy(states, inputs_.begin() + 1);
  open_.clear();
  settle(fixed);
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (states[i] != 0 || !system.states[i].nonnegative) continue;
    const bool was_emptied = !previous_.empty() && previous_[switches.size() + i] == letter::emptied;
    // Past the end of a series nothing speaks for either, and an empty stock stays empty.
    if (was_emptied && (failed == nullptr || failed->kind != Guard::Kind::refill)) {
      open_.push_back({switches.size() + i, {letter::emptied, letter::plain}});
    } else if (!switches.empty() || !field().per_head[i]) {
      open_.push_back({switches.size() + i, {letter::plain, letter::emptied}});
    }
  }
  for (std::size_t k = 0; k < switches.size(); ++k) {
    const bool slid = !previous_.empty() && previous_[k] == letter::sliding;
    const bool crossed = failed != nullptr && failed->index == k &&
                         (failed->kind == Guard::Kind::gap || failed->kind == Guard::Kind::slide);
    if (!crossed && !(std::abs(probed_[k]) <= (slid ? still_sliding : on_switch) * size(k))) continue;
    open_.push_back({k, {name_[k], name_[k] == letter::on ? letter::off : letter::on}});
    if (switches[k].jumps) open_.back().letters += letter::sliding;
  }
  if (open_.empty()) return field();
  pick(fixed);
  for (std::size_t k = 0; k < switches.size(); ++k) {
    const auto& level = regimes_->level(k);
    if (level && name_[k] == letter::sliding) states[level->first] -= probed_[k] / level->second;
  }
  return field();
}

}  // namespace ceifa
