#include "simd/lanes.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace ceifa::batch {
namespace {

/// Whether a user can expect a round result of it, as of 8^(1/3) or log(8) / log(2), which the vector code may miss.
bool has_exact_values(Op op) { return op == Op::power || op == Op::log; }

}  // namespace

Slot* Arena::make(double value) {
  if (used_ % page == 0) pages_.emplace_back();
  Slot& slot = pages_.back()[used_++ % page];
  slot.lane.fill(value);
  return &slot;
}

Slots Arena::make_many(std::size_t count) {
  Slots slots(count);
  for (Slot*& slot : slots) slot = make();
  return slots;
}

Slot* Arena::constant(double value) {
  Slot*& slot = constants_[std::bit_cast<std::uint64_t>(value)];
  if (slot == nullptr) slot = make(value);
  return slot;
}

std::pair<Slot*, bool> Arena::result_of(Op op, const Node* node, std::array<const Slot*, 3> operands) {
  const auto [entry, is_new] = results_.try_emplace({op, node, operands});
  if (is_new) entry->second = make();
  return {entry->second, is_new};
}

Slot* LaneTape::add_to_setup(const Instruction& step, std::array<const Slot*, 3> operands, Arena& arena) {
  const auto [out, is_new] = arena.result_of(step.op, step.node, operands);
  const Fused manner = has_exact_values(step.op) ? Fused::lane_by_lane : Fused::none;
  if (is_new) setup_.push_back({step, manner, out, operands[0], operands[1], operands[2]});
  return out;
}

LaneTape::LaneTape(const Tape& tape, const Slots& fixed, Arena& arena, bool exact)
    : tape_(tape), homes_(tape.slot_count()), is_read_(tape.slot_count()) {
  for (const std::uint32_t slot : tape.outputs()) is_read_[slot] = true;
  for (const auto* steps : {&tape.setup(), &tape.body()}) {
    for (const Instruction& step : *steps) is_read_[step.a] = is_read_[step.b] = is_read_[step.c] = true;
  }
  std::copy_n(fixed.begin(), tape.fixed_count(), homes_.begin());
  for (std::size_t k = 0; k < tape.constants().size(); ++k)
    homes_[tape.fixed_count() + tape.varying_count() + k] = arena.constant(tape.constants()[k]);
  for (const Instruction& step : tape.setup())
    homes_[step.out] = add_to_setup(step, {homes_[step.a], homes_[step.b], homes_[step.c]}, arena);
  for (Instruction step : tape.body()) {
    if (!exact && step.op == Op::divide && homes_[step.b] != nullptr) {
      const Slot* one = arena.constant(1);
      homes_.push_back(add_to_setup({Op::divide, 0, 0, 0, 0, nullptr}, {one, homes_[step.b], one}, arena));
      step.op = Op::multiply;
      step.b = static_cast<std::uint32_t>(homes_.size() - 1);
    }
    body_.push_back({step});
  }
  exact ? keep_comparisons_exact() : share_logarithms();
  find_conditions();
  pair_exponentials();
  fuse(exact);
  assign_scratch(arena);
}

// A last bit is harmless until it decides a comparison.
void LaneTape::keep_comparisons_exact() {
  std::vector<bool> is_compared(homes_.size());
  for (auto operation = body_.rbegin(); operation != body_.rend(); ++operation) {
    const Instruction& step = operation->source;
    if (step.op != Op::less && step.op != Op::less_equal && !is_compared[step.out]) continue;
    for (const std::uint32_t slot : {step.a, step.b, step.c}) is_compared[slot] = true;
    if (has_exact_values(step.op)) operation->fused = Fused::lane_by_lane;
  }
}

void LaneTape::share_logarithms() {
  std::map<std::uint32_t, Instruction> logarithms;  // By their argument.
  for (const Operation& operation : body_) {
    if (operation.source.op == Op::log) logarithms.emplace(operation.source.a, operation.source);
  }
  std::vector<Operation> body;
  std::set<std::uint32_t> taken;
  for (Operation operation : body_) {
    Instruction& step = operation.source;
    if (step.op == Op::power && !logarithms.contains(step.a)) {
      logarithms[step.a] = {Op::log, static_cast<std::uint32_t>(homes_.size()), step.a, step.a, step.a, step.node};
      homes_.push_back(nullptr);
    }
    if ((step.op == Op::power || step.op == Op::log) && taken.insert(step.a).second)
      body.push_back({logarithms[step.a]});
    if (step.op == Op::power) {
      operation.fused = Fused::power_by_logarithm;
      step.c = logarithms[step.a].out;
    }
    if (step.op != Op::log) body.push_back(operation);
  }
  body_ = std::move(body);
}

void LaneTape::find_conditions() {
  std::vector<bool> is_needed(homes_.size());
  std::vector<std::pair<const Slot*, bool>> sides(homes_.size());
  const auto need = [&](std::uint32_t slot, std::pair<const Slot*, bool> side) {
    sides[slot] = !is_needed[slot] || sides[slot] == side ? side : std::pair<const Slot*, bool>();
    is_needed[slot] = true;
  };
  for (const std::uint32_t output : tape_.outputs()) need(output, {});
  for (auto operation = body_.rbegin(); operation != body_.rend(); ++operation) {
    const Instruction& step = operation->source;
    const auto own = sides[step.out];
    std::tie(operation->condition, operation->is_for_zero) = own;
    const Slot* fixed = step.op == Op::where && own.first == nullptr ? homes_[step.a] : nullptr;
    need(step.a, own);
    need(step.b, fixed != nullptr ? std::pair(fixed, false) : own);
    need(step.c, fixed != nullptr ? std::pair(fixed, true) : own);
  }
}

void LaneTape::pair_exponentials() {
  std::map<std::uint32_t, Operation*> first_by_argument;
  for (Operation& operation : body_) {
    const Instruction& step = operation.source;
    if (step.op != Op::exp && step.op != Op::expm1) continue;
    Operation& first = *first_by_argument.emplace(step.a, &operation).first->second;
    if (first.source.op == step.op) continue;
    first.fused = Fused::exponentials;
    first.less_one = step.out;
    if (step.op == Op::exp) std::swap(first.source.out, *first.less_one);
    operation.absorbed = true;
  }
}

void LaneTape::fuse(bool exact) {
  std::vector<int> uses(homes_.size());
  for (const std::uint32_t slot : tape_.outputs()) uses[slot] += 2;
  for (const Operation& operation : body_) {
    const Instruction& step = operation.source;
    uses[step.a] += step.a == step.b ? 2 : 1;
    uses[step.b] += step.b != step.a ? 1 : 0;
    uses[step.c] += step.c != step.a ? 1 : 0;
  }
  std::vector<Operation*> lone_products(homes_.size());
  for (Operation& operation : body_) {
    Instruction& step = operation.source;
    const bool first = lone_products[step.a] != nullptr;
    Operation* product = lone_products[first ? step.a : step.b];
    const bool adds = step.op == Op::add || step.op == Op::subtract;
    if (product != nullptr && (step.op == Op::multiply || (adds && !exact))) {
      operation.fused = Fused::product;
      if (step.op == Op::add) operation.fused = Fused::multiply_add;
      if (step.op == Op::subtract) operation.fused = first ? Fused::multiply_subtract : Fused::subtract_product;
      step.c = first ? step.b : step.a;
      step.a = product->source.a;
      step.b = product->source.b;
      product->absorbed = true;
    } else if (step.op == Op::multiply && uses[step.out] == 1) {
      lone_products[step.out] = &operation;
    }
  }
  std::erase_if(body_, [](const Operation& operation) { return operation.absorbed; });
}

// A slot is used again once its value has been read for the last time, so a long tape needs few.
void LaneTape::assign_scratch(Arena& arena) {
  std::vector<std::size_t> last_read(homes_.size());
  for (std::size_t k = 0; k < body_.size(); ++k) {
    for (const std::uint32_t slot : {body_[k].source.a, body_[k].source.b, body_[k].source.c}) last_read[slot] = k;
  }
  std::vector<char> is_scratch(homes_.size());
  std::vector<char> is_output(homes_.size());
  for (const std::uint32_t slot : tape_.outputs()) is_output[slot] = 1;
  Slots spare;
  const auto give_home = [&](std::uint32_t result) {
    if (is_output[result] != 0) return;
    if (spare.empty()) spare.push_back(arena.make());
    homes_[result] = spare.back();
    spare.pop_back();
    is_scratch[result] = 1;
  };
  for (std::size_t k = 0; k < body_.size(); ++k) {
    const Instruction& step = body_[k].source;
    give_home(step.out);
    if (body_[k].less_one) give_home(*body_[k].less_one);
    for (const std::uint32_t slot : {step.a, step.b, step.c}) {
      if (last_read[slot] == k && std::exchange(is_scratch[slot], 0) != 0) spare.push_back(homes_[slot]);
    }
  }
}

Listing LaneTape::link(const Slots& varying, const Slots& outputs) const {
  Slots homes = homes_;
  std::ranges::copy(varying, homes.begin() + static_cast<std::ptrdiff_t>(tape_.fixed_count()));
  Listing copies;
  for (std::size_t k = 0; k < outputs.size(); ++k) {
    Slot*& home = homes[tape_.outputs()[k]];
    if (home == nullptr) home = outputs[k];
    if (home != outputs[k]) copies.push_back({{}, Fused::copy, outputs[k], home, home, home});
  }
  Listing listing;
  for (const auto& [step, fused, absorbed, less_one, condition, is_for_zero] : body_) {
    listing.push_back({step, fused, homes[step.out], homes[step.a], homes[step.b], homes[step.c]});
    listing.back().is_result = homes_[step.out] == nullptr || (less_one && homes_[*less_one] == nullptr);
    listing.back().condition = condition;
    listing.back().is_for_zero = is_for_zero;
    if (less_one) listing.back().less_one = homes[*less_one];
  }
  listing.insert(listing.end(), copies.begin(), copies.end());
  return listing;
}

}  // namespace ceifa::batch
