// Runs of a flow in lanes. Each lane has its own time and step, and is refilled when its run ends. A step in which
// something may have happened is thrown away and taken again by the code that takes single runs, so seasons, closures
// and collapse are treated exactly as there. Each regime has a block of its own, and runs move between them.
#include <algorithm>
#include <map>

#include "../dop853.hpp"
#include "batch.hpp"
#include "kernels.hpp"

namespace ceifa::batch {
namespace {

struct Traveller {
  Course course;
  Run* run = nullptr;
  double attempts = 0;
};

bool reads(const Tape& tape, std::size_t slot) {
  return std::ranges::count(tape.outputs(), slot) > 0 || std::ranges::any_of(tape.body(), [&](const Instruction& step) {
           return step.a == slot || step.b == slot || step.c == slot;
         });
}

class Block {
 public:
  Block(const Regime& regime, std::size_t states)
      : fixed_(arena_.make_many(regime.rates.fixed_count())),
        rates_(regime.rates, fixed_, arena_, false),
        watch_(regime.watch, fixed_, arena_, false) {
    lanes_.states = states;
    lanes_.uses_time = reads(regime.rates, regime.rates.fixed_count());
    Slots first{&lanes_.time};
    Slots later{&lanes_.trial_time};
    for (const char logarithm : regime.logarithm) {
      auto& unknown = lanes_.unknowns.emplace_back(
          FlowLanes::Unknown{arena_.make(), arena_.make(), arena_.make(), arena_.make(), {}, logarithm != 0});
      for (Slot*& slope : unknown.slopes) slope = arena_.make();
      first.push_back(unknown.y);
      later.push_back(unknown.trial);
    }
    for (std::size_t stage = 0; stage < dop853::stages; ++stage) {
      Slots slopes;
      for (const auto& unknown : lanes_.unknowns) slopes.push_back(unknown.slopes[stage]);
      lanes_.stages[stage] = rates_.link(stage == 0 ? first : later, slopes);
    }
    Slots watched = arena_.make_many(2 * regime.guards);
    for (std::size_t g = 0; g < regime.guards; ++g)
      lanes_.guards.push_back({arena_.make(), arena_.make(), watched[g], watched[regime.guards + g], arena_.make()});
    for (const auto& unknown : lanes_.unknowns) watched.push_back(unknown.size);
    later.push_back(&lanes_.taken);
    lanes_.watch = watch_.link(later, watched);
    for (std::size_t lane = lane_count; lane > 0; --lane) free_.push_back(lane - 1);
  }

  std::size_t load() const { return lane_count - free_.size() + waiting_.size(); }
  void admit(Traveller* traveller) { waiting_.push_back(traveller); }

  /// Takes steps until some runs need the scalar code, and hands each of them to `attend`.
  template <class Attend>
  void advance(Attend attend) {
    for (; !waiting_.empty() && !free_.empty(); waiting_.pop_back(), free_.pop_back())
      seat(waiting_.back(), free_.back());
    if (!free_.empty()) shadow();
    execute(rates_.setup());
    execute(watch_.setup());
    while (!attempt_step(lanes_)) {
    }
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (lanes_.need.lane[lane] != 0 && seated_[lane] != nullptr)
        attend(unseat(lane), static_cast<Need>(lanes_.need.lane[lane]));
    }
  }

 private:
  template <class Copy>
  void for_each_value(Leg& leg, std::size_t lane, Copy copy) {
    copy(leg.time, lanes_.time.lane[lane]);
    copy(leg.step, lanes_.step.lane[lane]);
    for (std::size_t i = 0; i < leg.y.size(); ++i)
      copy(leg.y[i], lanes_.unknowns[i].y->lane[lane]), copy(leg.floors[i], lanes_.unknowns[i].floor->lane[lane]);
    const std::size_t count = lanes_.guards.size();
    for (std::size_t g = 0; g < count; ++g)
      copy(leg.watched[g], lanes_.guards[g].value->lane[lane]),
          copy(leg.watched[count + g], lanes_.guards[g].rate->lane[lane]);
  }

  void write(Traveller& traveller, std::size_t lane) {
    Leg& leg = traveller.course.leg();
    for_each_value(leg, lane, [](double from, double& to) { to = from; });
    for (std::size_t k = 0; k < fixed_.size(); ++k) fixed_[k]->lane[lane] = leg.fixed[k];
    for (std::size_t g = 0; g < lanes_.guards.size(); ++g) lanes_.guards[g].slack->lane[lane] = leg.slack[g];
    lanes_.stop.lane[lane] = leg.stop;
    lanes_.tolerance.lane[lane] = traveller.course.tolerance();
    lanes_.attempts.lane[lane] = traveller.attempts;
  }

  void seat(Traveller* traveller, std::size_t lane) {
    seated_[lane] = traveller;
    write(*traveller, lane);
  }

  /// An empty lane repeats a step of a run that is there, so that it holds no value that is slow or wrong to compute
  /// on.
  void shadow() {
    Traveller& model = **std::ranges::find_if(seated_, [](const Traveller* traveller) { return traveller != nullptr; });
    for (const std::size_t lane : free_) {
      if (lanes_.need.lane[lane] != 0 || lanes_.tolerance.lane[lane] == 0) write(model, lane);
    }
  }

  Traveller* unseat(std::size_t lane) {
    Traveller* traveller = std::exchange(seated_[lane], nullptr);
    for_each_value(traveller->course.leg(), lane, [](double& to, double from) { to = from; });
    traveller->attempts = lanes_.attempts.lane[lane];
    free_.push_back(lane);
    return traveller;
  }

  Arena arena_;
  Slots fixed_;
  LaneTape rates_, watch_;
  FlowLanes lanes_;
  std::array<Traveller*, lane_count> seated_{};
  std::vector<std::size_t> free_;
  std::vector<Traveller*> waiting_;
};

class Fleet {
 public:
  explicit Fleet(double tolerance) : tolerance_(tolerance) {}

  void solve(std::span<Run> runs) {
    for (auto next = runs.begin();;) {
      Block* fullest = nullptr;
      for (auto& [regime, block] : blocks_)
        fullest = fullest == nullptr || block.load() > fullest->load() ? &block : fullest;
      const std::size_t load = fullest != nullptr ? fullest->load() : 0;
      if (load < lane_count && next != runs.end()) {
        launch(*next++);
      } else if (load > 0) {
        fullest->advance([this](Traveller* traveller, Need need) { attend(traveller, need); });
      } else {
        return;
      }
    }
  }

 private:
  void launch(Run& run) {
    if (idle_.empty()) idle_.push_back(&travellers_.emplace_back(Traveller{Course({.tolerance = tolerance_})}));
    Traveller* traveller = idle_.back();
    idle_.pop_back();
    traveller->run = &run;
    traveller->attempts = 0;
    const bool in_lanes = run.problem->options().sensitivities.empty();
    place(traveller,
          guarded(run, [&] { in_lanes ? traveller->course.start(run) : traveller->course.solve(run, method_); }));
  }

  void attend(Traveller* traveller, Need need) {
    Course& course = traveller->course;
    place(traveller, guarded(*traveller->run, [&] {
            if (need == Need::care) course.advance(method_);
            if (need == Need::arrival) course.arrive();
            if (course.finished() || traveller->attempts < Course::review_interval) return;
            traveller->attempts = 0;
            course.review();
          }));
  }

  void place(Traveller* traveller, bool sound) {
    if (!sound || traveller->course.finished()) return idle_.push_back(traveller);
    const Regime& regime = *traveller->course.leg().regime;
    blocks_.try_emplace(&regime, regime, traveller->run->problem->system().states.size())
        .first->second.admit(traveller);
  }

  double tolerance_;
  dop853::Method method_;
  std::deque<Traveller> travellers_;
  std::vector<Traveller*> idle_;
  std::map<const Regime*, Block> blocks_;
};

}  // namespace

void solve_flows(std::span<Run> runs, double tolerance) { Fleet(tolerance).solve(runs); }

}  // namespace ceifa::batch
