// The layout of a block, and the coming and going of its runs.
#include "flow_block.hpp"

#include <algorithm>

#include "stages.hpp"

namespace ceifa::batch {

FlowBlock::FlowBlock(const LaneRun& first)
    : regime_(*first.segment.regime),
      routine_(first.routine.routine_regime()),
      fixed_(arena_.make_many(regime_.rates.fixed_count())) {
  const Problem& problem = *first.agenda.run->problem;
  const LaneTape rates(regime_.rates, fixed_, arena_, false);
  const LaneTape watch(regime_.watch, fixed_, arena_, false);
  const LaneTape inspection(routine_.inspection, fixed_, arena_, false);
  Listing setup;
  for (const LaneTape* tape : {&rates, &watch, &inspection})
    setup.insert(setup.end(), tape->setup().begin(), tape->setup().end());
  setup_ = Program(setup);

  lanes_.states = problem.system().states.size();
  lanes_.base = lanes_.states + problem.system().totals.size();
  lanes_.least_changes = arena_.make_many(problem.options().sensitivities.size());
  for (std::size_t k = 0; k < fixed_.size(); ++k) {
    if (rates.reads(k) || watch.reads(k) || inspection.reads(k)) used_fixed_.push_back(k);
  }

  Slots present{&lanes_.time};
  Slots trial{&lanes_.trial_time};
  for (const char logarithm : regime_.logarithm) {
    const auto& unknown = lanes_.unknowns.emplace_back(
        FlowLanes::Unknown{arena_.make(), arena_.make(), arena_.make(), arena_.make(), {}, {}, {}, logarithm != 0});
    present.push_back(unknown.y);
    trial.push_back(unknown.trial);
  }
  lay_out_stages(lanes_, rates, rates.reads(fixed_.size()), arena_);

  const std::size_t guards = regime_.guards;
  Slots watched = arena_.make_many(2 * guards);
  for (std::size_t g = 0; g < guards; ++g)
    lanes_.guards.push_back(
        {arena_.make(), arena_.make(), watched[g], watched[guards + g], arena_.make(), routine_.is_gap[g] != 0});
  for (const auto& unknown : lanes_.unknowns) watched.push_back(unknown.size);
  trial.push_back(&lanes_.taken);
  lanes_.watch = Program(watch.link(trial, watched));

  lanes_.row = arena_.make_many(problem.row_size());
  switch_gaps_ = arena_.make_many(routine_.inspection.outputs().size() - 2 * guards - problem.row_size());
  watched.resize(2 * guards);
  for (const Slots* part : {&lanes_.row, &switch_gaps_}) watched.insert(watched.end(), part->begin(), part->end());
  lanes_.inspection = Program(inspection.link(present, watched));
  numbers_.resize(std::max(lanes_.base, switch_gaps_.size()));
}

void FlowBlock::advance(std::vector<Handover>& handovers) {
  handovers_ = &handovers;
  choose_kernels();
  fill_empty_lanes();
  settle_changed_lanes();
  if (taken_ == 0) return;
  attend(kernels_->step_until_needed(lanes_, taken_));
  settle_changed_lanes();
}

// The search for a crossing is kept in its lane, so narrower kernels wait until none is under way beyond them.
void FlowBlock::choose_kernels() {
  const Kernels& fitting = kernels_for(load());
  const LaneSet beyond = taken_ & ~first_lanes(fitting.lanes);
  bool is_any_crossing = false;
  for_each_lane(beyond, [&](std::size_t lane) { is_any_crossing |= seats_[lane].crossing.trials > 0; });
  if (is_any_crossing) return;
  for_each_lane(beyond, [&](std::size_t lane) { admit(unseat(lane)); });
  kernels_ = &fitting;
  shadows_ &= first_lanes(fitting.lanes);
}

// A lane for which no run waits stands still on a copy of one that is there, so that it holds no value that is slow or
// wrong to compute on.
void FlowBlock::fill_empty_lanes() {
  for_each_lane(first_lanes(kernels_->lanes) & ~taken_, [&](std::size_t lane) {
    if (waiting_.empty()) return;
    LaneRun* run = seats_[lane].run = waiting_.back();
    waiting_.pop_back();
    seats_[lane].agenda = &run->agenda;
    taken_ |= only(lane);
    shadows_ &= ~only(lane);
    write(*run, lane);
    if (std::exchange(run->has_new_regime, false)) changes_.new_regimes |= only(lane);
  });
  LaneRun& model = *seats_[static_cast<std::size_t>(std::countr_zero(taken_))].run;
  for_each_lane(first_lanes(kernels_->lanes) & ~taken_ & ~shadows_, [&](std::size_t lane) {
    write(model, lane);
    lanes_.step.lane[lane] = 0;
    shadows_ |= only(lane);
  });
}

template <class Copy>
void FlowBlock::for_each_value(Segment& segment, std::size_t lane, Copy copy) {
  copy(segment.time, lanes_.time.lane[lane]);
  copy(segment.stop, lanes_.stop.lane[lane]);
  copy(segment.step, lanes_.step.lane[lane]);
  for (std::size_t i = 0; i < segment.y.size(); ++i) {
    copy(segment.y[i], lanes_.unknowns[i].y->lane[lane]);
    copy(segment.floors[i], lanes_.unknowns[i].floor->lane[lane]);
  }
  const std::size_t count = lanes_.guards.size();
  for (std::size_t g = 0; g < count; ++g) {
    copy(segment.watched[g], lanes_.guards[g].value->lane[lane]);
    copy(segment.watched[count + g], lanes_.guards[g].rate->lane[lane]);
  }
}

void FlowBlock::write(LaneRun& run, std::size_t lane) {
  Segment& segment = run.segment;
  for_each_value(segment, lane, [](double from, double& to) { to = from; });
  write_fixed_inputs(segment, lane);
  for (std::size_t k = 0; k < lanes_.least_changes.size(); ++k)
    lanes_.least_changes[k]->lane[lane] = run.routine.least_changes()[k];
  for (std::size_t g = 0; g < lanes_.guards.size(); ++g) lanes_.guards[g].slack->lane[lane] = segment.slack[g];
  lanes_.tolerance.lane[lane] = run.tolerance;
  lanes_.attempts.lane[lane] = run.attempts;
  lanes_.proposed.lane[lane] = run.proposed_step;
}

void FlowBlock::write_fixed_inputs(const Segment& segment, std::size_t lane) {
  for (const std::size_t k : used_fixed_) fixed_[k]->lane[lane] = segment.fixed[k];
  needs_setup_ = true;
}

LaneRun* FlowBlock::unseat(std::size_t lane) {
  LaneRun* run = seats_[lane].run;
  for_each_value(run->segment, lane, [](double& to, double from) { to = from; });
  run->attempts = lanes_.attempts.lane[lane];
  run->proposed_step = lanes_.proposed.lane[lane];
  taken_ &= ~only(lane);
  --load_;
  return run;
}

}  // namespace ceifa::batch
