#include "dynamics/counted/event_block.hpp"

#include <map>

#include "simd/row_program.hpp"

namespace ceifa {
namespace {

/// A run comes back after so many, to see whether it should leap.
constexpr double events_in_a_turn = 4096;

const FluxNetwork& network_of(const Problem& problem) {
  return static_cast<const FluxNetwork&>(*problem.compiled().dynamics);
}

}  // namespace

bool EventBlock::suits(const FluxNetwork& network) {
  // Beyond these, an event by itself costs less, as it computes only what it touches.
  constexpr std::size_t most_outputs = 100, most_instructions = 200;
  const Tape& tape = network.tape;
  return !network.has_timed_terms && tape.outputs().size() + tape.varying_count() <= most_outputs &&
         tape.body().size() <= most_instructions && std::ranges::count(tape.body(), Op::call, &Instruction::op) == 0 &&
         std::ranges::count(tape.setup(), Op::call, &Instruction::op) == 0;
}

EventBlock::EventBlock(const Problem& problem)
    : parameters_(arena_.make_many(problem.system().parameters.size())),
      unknowns_(arena_.make_many(network_of(problem).of_unknowns.size())),
      middle_(arena_.make()),
      tape_(network_of(problem).tape, parameters_, arena_, true) {
  const FluxNetwork& network = network_of(problem);
  const std::vector<std::uint32_t>& slots = network.tape.outputs();
  // Outputs that are one term share a slot.
  std::map<std::uint32_t, batch::Slot*> results;
  batch::Slots outputs;
  for (const std::uint32_t slot : slots) {
    if (!results.contains(slot)) results[slot] = arena_.make();
    outputs.push_back(results[slot]);
  }
  lanes_.rates = batch::Program(tape_.link(joined({middle_}, unknowns_), outputs));

  for (std::size_t k = 0; k < network.fluxes.size(); ++k) {
    batch::EventLanes::Flux& flux = lanes_.fluxes.emplace_back(batch::EventLanes::Flux{outputs[k], {}});
    for (const auto& [unknown, amount] : network.fluxes[k].changes)
      flux.changes.push_back({unknowns_[unknown], results.at(amount)});
  }
  for (const State& state : problem.system().states)
    lanes_.states.push_back({unknowns_[lanes_.states.size()], arena_.make(), state.nonnegative ? 0 : -infinity});
  for (std::size_t k = 0; k < network.watchers; ++k)
    lanes_.watchers.push_back({outputs[network.fluxes.size() + k], arena_.make()});
}

void EventBlock::add(EventRun& run) {
  const auto lane = static_cast<std::size_t>(std::countr_one(active_));
  active_ |= batch::only(lane);
  runs_[lane] = &run;
  for (std::size_t k = 0; k < parameters_.size(); ++k) {
    const double value = run.run().parameters[k];
    has_new_parameters_ = std::exchange(parameters_[k]->lane[lane], value) != value || has_new_parameters_;
  }

  LiveRates& rates = run.rates();
  for (std::size_t i = 0; i < unknowns_.size(); ++i) unknowns_[i]->lane[lane] = rates.unknowns()[i];
  for (std::size_t i = 0; i < lanes_.states.size(); ++i) lanes_.states[i].last_alive->lane[lane] = run.last_alive()[i];
  for (std::size_t k = 0; k < lanes_.watchers.size(); ++k) lanes_.watchers[k].seen->lane[lane] = rates.seen[k];
  for (std::size_t k = 0; k < lanes_.generator.size(); ++k) lanes_.generator[k].lane[lane] = run.generator().words[k];
  lanes_.time.lane[lane] = run.time();
  lanes_.stop.lane[lane] = run.next_stop();
  middle_->lane[lane] = run.time_of_seasons();
  lanes_.events_left.lane[lane] = events_in_a_turn;
  lanes_.least_rate.lane[lane] = rates.negative_flux() ? -infinity : LiveRates::least_sound_rate;
}

EventBlock::Halt EventBlock::remove(std::size_t lane) {
  active_ &= ~batch::only(lane);
  EventRun& run = *runs_[lane];
  for (std::size_t i = 0; i < unknowns_.size(); ++i) run.rates().unknowns()[i] = unknowns_[i]->lane[lane];
  for (std::size_t i = 0; i < lanes_.states.size(); ++i) run.last_alive()[i] = lanes_.states[i].last_alive->lane[lane];
  for (std::size_t k = 0; k < lanes_.generator.size(); ++k) run.generator().words[k] = lanes_.generator[k].lane[lane];
  return {&run, lanes_.time.lane[lane], events_in_a_turn - std::exchange(lanes_.events_left.lane[lane], 0)};
}

const std::vector<EventBlock::Halt>& EventBlock::take_events() {
  if (std::exchange(has_new_parameters_, false)) batch::interpret(tape_.setup(), batch::lane_count);
  halts_.clear();
  batch::for_each_lane(lanes_.take_events(active_), [&](std::size_t lane) { halts_.push_back(remove(lane)); });
  return halts_;
}

}  // namespace ceifa
