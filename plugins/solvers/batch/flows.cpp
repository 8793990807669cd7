// Runs of a flow in lanes. Each regime has a block of its own, and runs move between them. A step in which something
// unusual may have happened is thrown away and taken again by the code that takes single runs, so events and
// collapse are treated exactly as there.
#include <algorithm>

#include "../dop853.hpp"
#include "batch.hpp"
#include "flow_block.hpp"
#include "simd/prefetch.hpp"
#include "spares.hpp"

namespace ceifa::batch {
namespace {

using Task = Handover::Task;

/// Many switches make more regimes than there is memory for, so beyond this the blocks that are empty are dropped.
constexpr std::size_t most_blocks = 64;

/// A block takes 7 kB for each unknown. With more tangents than this, runs are made one by one.
constexpr std::size_t most_tangents = 5000;

class LaneScheduler {
 public:
  LaneScheduler(const Problem& problem, double tolerance) : problem_(problem.id()), tolerance_(tolerance) {}

  bool serves(const Problem& problem, double tolerance) const {
    return problem.id() == problem_ && tolerance == tolerance_;
  }

  void solve(std::span<Run> runs) {
    for (auto next = runs.begin();;) {
      const auto fullest = std::ranges::max_element(blocks_, {}, &FlowBlock::load);
      const std::size_t load = fullest != blocks_.end() ? (*fullest)->load() : 0;
      if (load < lane_count && next != runs.end()) {
        launch(*next++);
      } else if (load > 0) {
        handovers_.clear();
        (*fullest)->advance(handovers_);
        for (const Handover& handover : handovers_) attend(*handover.run, handover.task);
      } else {
        return;
      }
    }
  }

 private:
  void launch(Run& run) {
    if (idle_.empty()) idle_.push_back(&lane_runs_.emplace_back(tolerance_));
    LaneRun& lane_run = *idle_.back();
    idle_.pop_back();
    OdeIntegrator& integrator = lane_run.integrator;
    const bool in_lanes = run.problem->options().sensitivities.empty() || run.problem->row_size() <= most_tangents;
    const bool is_sound = guarded(run, [&] { in_lanes ? integrator.start(run) : integrator.solve(run, method_); });
    simd::prefetch(run.outcome.rows);
    lane_run.tolerance = integrator.tolerance();
    lane_run.proposed_step = std::numeric_limits<double>::infinity();
    lane_run.attempts = 0;
    place(lane_run, is_sound);
  }

  void attend(LaneRun& lane_run, Task task) {
    if (task == Task::none) return place(lane_run, true);
    OdeIntegrator& integrator = lane_run.integrator;
    Run& run = *lane_run.agenda.run;
    const auto do_task = [&] {
      if (task == Task::step) integrator.advance(method_);
      if (task == Task::arrival) integrator.arrive();
      if (task == Task::restart) lane_run.routine.restart();
      if (integrator.finished() || lane_run.attempts < OdeIntegrator::review_interval) return;
      lane_run.attempts = 0;
      integrator.review();
    };
    const bool has_failed = run.outcome.status != Outcome::Status::done;
    place(lane_run, !has_failed && guarded(run, do_task));
  }

  void place(LaneRun& lane_run, bool is_sound) {
    if (!is_sound || (!lane_run.has_new_regime && lane_run.integrator.finished())) return idle_.push_back(&lane_run);
    for (const auto& block : blocks_) {
      if (block->is_of(lane_run.segment.regime)) return block->admit(&lane_run);
    }
    if (blocks_.size() >= most_blocks) std::erase_if(blocks_, [](const auto& block) { return block->load() == 0; });
    blocks_.emplace_back(std::make_unique<FlowBlock>(lane_run))->admit(&lane_run);
  }

  std::size_t problem_;
  double tolerance_;
  dop853::Method method_;
  std::deque<LaneRun> lane_runs_;
  std::vector<LaneRun*> idle_;
  std::vector<std::unique_ptr<FlowBlock>> blocks_;
  std::vector<Handover> handovers_;
};

}  // namespace

void solve_flows(std::span<Run> runs, double tolerance) {
  const Problem& problem = *runs[0].problem;
  with_spare<LaneScheduler>([&](const LaneScheduler& spare) { return spare.serves(problem, tolerance); },
                            [&] { return std::make_unique<LaneScheduler>(problem, tolerance); },
                            [&](LaneScheduler& scheduler) { scheduler.solve(runs); });
}

}  // namespace ceifa::batch
