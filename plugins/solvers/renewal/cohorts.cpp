#include "cohorts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ceifa::renewal {
namespace {

/// Phases within this of each other are one.
constexpr double same_phase = 1e-8;
/// The oldest cohort is dropped when it is this share of those born in a step.
constexpr double negligible_cohort = 1e-25;
constexpr std::size_t most_known = 64;
constexpr double work_of_a_mean = 150;
constexpr double work_of_a_step = 1000;
/// Stands for zero under a logarithm.
constexpr double least_share = 1e-300;

/// The share of a step that an animal lives, if its hazard over the step is z.
double lived(double z) {
  constexpr double two_terms_suffice = 1e-8;  // The third term of the series is then rounding.
  return z > two_terms_suffice ? -std::expm1(-z) / z : 1 - z / 2;
}

}  // namespace

Cohorts::Cohorts(VitalRates& rates, double start, double width)
    : rates_(rates), start_(start), width_(width), founders_(rates.newborns()) {
  for (auto cohort = static_cast<std::size_t>(std::ceil(rates.oldest() / width)); cohort > 0; --cohort)
    sizes_.push_back(rates.starting(age_of(cohort - 1), age_of(cohort)));
  for (std::size_t pulse = 0; pulse < rates.pulses(); ++pulse)
    next_pulses_.push_back(rates.next_pulse(pulse, start - same_phase * width));
  work_ = work_of_a_mean * static_cast<double>(sizes_.size());
  retire();
}

Cohorts::Fate Cohorts::fate(const Rates& rates, double duration) {
  const double hazard = (rates.mortality + rates.harvest) * duration;
  const double exposure = duration > 0 ? duration * lived(hazard) : 1;
  return {std::exp(-hazard), rates.fertility * exposure, rates.harvest * exposure};
}

// The last entry is for the plus group.
const std::vector<Cohorts::Fate>& Cohorts::fates(double time, double share) {
  std::vector<double> key = rates_.signature(time);
  key.insert(key.end(), {std::round(phase_ / same_phase), std::round(std::log(share + least_share) / same_phase)});
  if (known_.size() >= most_known && !known_.contains(key)) known_.clear();
  std::vector<Fate>& list = known_[key];
  const std::size_t needed = sizes_.size() - first_ + 1;
  work_ += work_of_a_step + static_cast<double>(needed);
  while (list.size() < needed) {
    list.push_back(fate(rates_.mean(time, age_of(list.size()), width_, share * width_), share * width_));
    work_ += work_of_a_mean;
  }
  return list;
}

void Cohorts::step(double share) {
  const double duration = share * width_;
  const double middle = now() + duration / 2;
  const std::vector<Fate>& list = fates(middle, share);
  double births = 0;
  double caught = 0;
  const auto suffer = [&](double& size, const Fate& fate) {
    births += size * fate.births;
    caught += size * fate.caught;
    size *= fate.survives;
  };
  const std::size_t count = sizes_.size() - first_;
  for (std::size_t cohort = 0; cohort < count; ++cohort) suffer(sizes_[sizes_.size() - 1 - cohort], list[cohort]);
  suffer(plus_, list[count]);
  plus_hazard_ -= std::log(std::max(list[count].survives, least_share));
  if (youngest_ > 0) suffer(youngest_, fate(rates_.mean(middle, 0, age_of(0), duration), duration));
  if (founders_ > 0) suffer(founders_, fate(rates_.mean(middle, age_of(steps_), 0, duration), duration));

  // Those born in this step breed in it too, so the births are a fixed point.
  const Rates infant = rates_.mean(middle, 0, duration / 3, duration / 3);
  const double hazard = (infant.mortality + infant.harvest) * duration;
  constexpr double cancels_below = 1e-4;  // There two terms of the series are better than the closed form.
  constexpr double settled = 1e-12;
  const double exposure = duration * (hazard > cancels_below ? (1 - lived(hazard)) / hazard : 0.5 - hazard / 6);
  double recruits = duration * rates_.recruits(births / duration, middle);
  for (int round = 0; infant.fertility > 0 && recruits < HUGE_VAL; ++round) {
    const double before = std::exchange(
        recruits, duration * rates_.recruits((births + infant.fertility * exposure * recruits) / duration, middle));
    too_coarse_ = too_coarse_ || round == 50;
    if (std::abs(recruits - before) <= settled * recruits || too_coarse_) break;
  }
  youngest_ += recruits * lived(hazard);
  yield_ += caught + infant.harvest * exposure * recruits;
  phase_ += share;
  if (!(youngest_ < 1e300) && !too_coarse_)
    throw Error("the population grows without bound: it passes the largest number near t = " +
                to_string(std::round(now() * 100) / 100) + ". Add a recruitment, or end the run earlier");
}

void Cohorts::retire() {
  while (first_ < sizes_.size()) {
    const bool levelled = age_of(sizes_.size() - 1 - first_) >= rates_.plateau();
    if (!levelled && !(rates_.plateau() == HUGE_VAL && sizes_[first_] <= negligible_cohort * sizes_.back())) return;
    retired_.push_back({levelled ? sizes_[first_] : 0, plus_hazard_});
    plus_ += retired_.back().size;
    ++first_;
  }
}

void Cohorts::close_cohort() {
  sizes_.push_back(std::exchange(youngest_, 0));
  phase_ = 0;
  if (++steps_ % 256 == 0) check_interrupt();
  retire();
}

void Cohorts::take_pulses() {
  const double nudge = 2 * same_phase * width_;  // As for a row.
  const double time = now() + nudge;
  for (std::size_t pulse = 0; pulse < next_pulses_.size(); ++pulse) {
    if (next_pulses_[pulse] > time) continue;
    next_pulses_[pulse] = rates_.next_pulse(pulse, time);
    const auto take_from = [&](double& size, double age, double width) {
      const double share = rates_.share_taken(pulse, time, age, width);
      yield_ += share * size;
      size *= 1 - share;
      return share;
    };

    const std::size_t count = sizes_.size() - first_;
    for (std::size_t cohort = 0; cohort < count; ++cohort)
      take_from(sizes_[sizes_.size() - 1 - cohort], age_of(cohort), width_);
    plus_hazard_ -= std::log(std::max(1 - take_from(plus_, age_of(count), width_), least_share));
    take_from(youngest_, 0, age_of(0));
    take_from(founders_, age_of(steps_) + nudge, 0);
    work_ += work_of_a_mean * static_cast<double>(count);
  }
}

void Cohorts::advance_to(double time) {
  while (time - now() > same_phase * width_ && !too_coarse_) {
    take_pulses();
    const double stop = std::min(time, rates_.next_stop(now() + same_phase * width_));
    while (stop - now() > same_phase * width_ && !too_coarse_) {
      const double share = (stop - now()) / width_;
      const bool completes = phase_ + share >= 1 - same_phase;
      step(completes ? 1 - phase_ : share);
      if (completes) close_cohort();
    }
  }
}

std::array<double, 5> Cohorts::row() {
  // Just after the moment, so that a row on a jump shows what follows it.
  const double nudge = 2 * same_phase * width_;
  const double time = now() + nudge;
  const std::vector<Fate>& list = fates(time, 0);
  std::array<double, 5> row{0, 0, 0, 0, yield_};
  const auto add = [&](double size, const Fate& rates) {
    row[0] += size * rates.births;
    row[2] += size;
    row[3] += size * rates.caught;
  };
  const std::size_t count = sizes_.size() - first_;
  for (std::size_t cohort = 0; cohort < count; ++cohort) add(size_of(cohort), list[cohort]);
  add(plus_, list[count]);
  if (youngest_ > 0) add(youngest_, fate(rates_.mean(time, 0, age_of(0), 0), 0));
  if (founders_ > 0) add(founders_, fate(rates_.at(time, age_of(steps_) + nudge), 0));
  row[1] = rates_.recruits(row[0], time);
  return row;
}

double Cohorts::size_of(std::size_t cohort) const {
  if (cohort >= sizes_.size()) return 0;
  const std::size_t index = sizes_.size() - 1 - cohort;
  return index >= first_ ? sizes_[index] : retired_[index].size * std::exp(retired_[index].hazard - plus_hazard_);
}

double Cohorts::density(double age) const {
  const double position = age / width_ - phase_ - 0.5;
  const auto below = static_cast<std::size_t>(std::max(position, 0.0));
  const double share = position - static_cast<double>(below);
  return std::max(0.0, (1 - share) * size_of(below) + share * size_of(below + 1)) / width_;
}

double Cohorts::age_reach() const {
  double total = 0;
  for (std::size_t cohort = 0; cohort < sizes_.size(); ++cohort) total += size_of(cohort);
  std::size_t cohort = sizes_.size();
  constexpr double too_few_to_draw = 1e-3;
  for (double older = 0; cohort > 0; --cohort) {
    older += size_of(cohort - 1);
    if (!(older <= too_few_to_draw * total)) break;
  }
  return age_of(cohort);
}

}  // namespace ceifa::renewal
