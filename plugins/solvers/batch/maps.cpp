// Runs of a map in lanes, all at the same step. A step that empties a stock, reaches a limit or gives no number is
// taken again for that lane by the code that takes single runs.
#include <algorithm>
#include <ceifa/map_iterator.hpp>

#include "batch.hpp"
#include "kernels.hpp"
#include "spares.hpp"

namespace ceifa::batch {
namespace {

constexpr std::size_t steps_between_interrupts = 65536;

class Block {
 public:
  explicit Block(const Problem& problem)
      : problem_(problem.id()),
        tape_(MapIterator::step_tape(problem)),
        fixed_(arena_.make_many(tape_.fixed_count())),
        step_(tape_, fixed_, arena_, true) {
    for (Slots& y : lanes_.y) y = arena_.make_many(tape_.outputs().size());
    for (std::size_t side = 0; side < 2; ++side) {
      Slots inputs{&lanes_.time};
      inputs.insert(inputs.end(), lanes_.y[side].begin(), lanes_.y[side].end());
      lanes_.programs[side] = Program(step_.link(inputs, lanes_.y[1 - side]));
    }
    lanes_.uses_time = step_.reads(tape_.fixed_count());
    lanes_.low = arena_.make_many(tape_.outputs().size());
    lanes_.high = arena_.make_many(tape_.outputs().size());
  }

  bool is_of(const Problem& problem) const { return problem.id() == problem_; }

  /// The runs must share their times.
  void solve(std::span<Run> runs) {
    runs_ = runs;
    kernels_ = &kernels_for(runs.size());
    count_ = 0;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      live_[lane] = lane < runs.size() && guarded(runs[lane], [&] { iterations_[lane].start(runs[lane]); }) &&
                    !iterations_[lane].finished();
      if (live_[lane]) write(lane, true);
    }
    lanes_.time.lane.fill(runs[0].from);
    for (bool changed = true;;) {
      const auto leader = static_cast<std::size_t>(std::ranges::find(live_, true) - live_.begin());
      if (leader == lane_count) return;
      if (changed) shadow(leader);
      const std::size_t stop = iterations_[leader].next_stop();
      count_ += kernels_->iterate(lanes_, std::min(stop - count_, steps_between_interrupts));
      check_interrupt();
      changed = false;
      for (std::size_t lane = 0; lane < kernels_->lanes; ++lane) {
        const bool quiet = is_quiet(lane);
        if (live_[lane] && (!quiet || count_ == stop)) attend(lane, quiet);
        changed = changed || runs[0].redraw || (!live_[lane] && (!quiet || count_ == stop));
      }
    }
  }

 private:
  bool is_quiet(std::size_t lane) const {
    for (std::size_t i = 0; i < lanes_.low.size(); ++i) {
      const double y = lanes_.y[lanes_.current][i]->lane[lane];
      if (!(y > lanes_.low[i]->lane[lane] && y <= lanes_.high[i]->lane[lane])) return false;
    }
    return true;
  }

  void attend(std::size_t lane, bool quiet) {
    MapIterator& iteration = iterations_[lane];
    const Slots& source = lanes_.y[quiet ? lanes_.current : 1 - lanes_.current];
    for (std::size_t i = 0; i < source.size(); ++i) iteration.y()[i] = source[i]->lane[lane];
    const bool sound = guarded(runs_[lane], [&] {
      iteration.moved_to(quiet ? count_ : count_ - 1);
      if (!quiet) iteration.advance();
    });
    live_[lane] = sound && !iteration.finished();
    const bool is_redrawn = static_cast<bool>(runs_[lane].redraw);
    if (live_[lane] && (!quiet || runs_[lane].shock || is_redrawn)) write(lane, is_redrawn);
  }

  void write(std::size_t lane, bool with_parameters) {
    for (std::size_t k = 0; with_parameters && k < fixed_.size(); ++k)
      fixed_[k]->lane[lane] = runs_[lane].parameters[k];
    for (std::size_t i = 0; i < lanes_.low.size(); ++i) {
      lanes_.y[lanes_.current][i]->lane[lane] = iterations_[lane].y()[i];
      std::tie(lanes_.low[i]->lane[lane], lanes_.high[i]->lane[lane]) = iterations_[lane].quiet_range(i);
    }
  }

  /// An empty lane repeats a run that is there.
  void shadow(std::size_t leader) {
    for (const Slots* slots : {&fixed_, &lanes_.y[lanes_.current], &lanes_.low, &lanes_.high}) {
      for (Slot* slot : *slots) {
        for (std::size_t lane = 0; lane < kernels_->lanes; ++lane)
          slot->lane[lane] = slot->lane[live_[lane] ? lane : leader];
      }
    }
    interpret(step_.setup(), kernels_->lanes);
  }

  std::size_t problem_;
  const Tape& tape_;
  Arena arena_;
  Slots fixed_;
  LaneTape step_;
  MapLanes lanes_;
  std::span<Run> runs_;
  const Kernels* kernels_ = nullptr;
  std::size_t count_ = 0;
  std::array<MapIterator, lane_count> iterations_;
  std::array<bool, lane_count> live_{};
};

bool in_step(const Run& a, const Run& b) {
  return a.from == b.from && a.until == b.until && a.times.data() == b.times.data() &&
         a.times.size() == b.times.size() && !a.shock == !b.shock && !a.redraw == !b.redraw && !b.records_jumps;
}

void solve_in_groups(Block& block, std::span<Run> runs) {
  while (!runs.empty()) {
    if (runs[0].records_jumps) {  // Lanes would step over them.
      guarded(runs[0], [&] { MapIterator().solve(runs[0]); });
      runs = runs.subspan(1);
      continue;
    }
    std::size_t count = 1;
    while (count < std::min(lane_count, runs.size()) && in_step(runs[0], runs[count])) ++count;
    block.solve(runs.first(count));
    runs = runs.subspan(count);
  }
}

}  // namespace

void solve_maps(std::span<Run> runs) {
  const Problem& problem = *runs[0].problem;
  with_spare<Block>([&](const Block& spare) { return spare.is_of(problem); },
                    [&] { return std::make_unique<Block>(problem); },
                    [&](Block& block) { solve_in_groups(block, runs); });
}

}  // namespace ceifa::batch
