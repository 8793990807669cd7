// The hand-over of a program on lanes from the interpreter to machine code.
#include <algorithm>
#include <numbers>

#include "expr/node.hpp"
#include "simd/exponential.hpp"
#include "simd/lanes.hpp"

namespace ceifa::batch {
namespace {

using native::Operand;
using enum native::Operator;

Operand place_of(const Slot* slot) {
  return slot != nullptr ? Operand::at(std::bit_cast<std::int64_t>(slot)) : Operand();
}

/// Steps as assignments that give the interpreter's bits.
class Translation {
 public:
  static constexpr std::size_t scratch_slots = 6;

  /// The first scratch slot gets the greatest magnitude of any exponential's argument so far. Each exponential reads
  /// it, so it is in memory at the end of every stretch.
  explicit Translation(std::span<const Slot> scratch) : scratch_(scratch) {}

  void add_step(const Step& step) {
    const Operand out = place_of(step.out);
    const std::array in{place_of(step.a), place_of(step.b), place_of(step.c)};
    const Op op = step.source.op;
    switch (step.fused) {
      case Fused::none:
        if (op == Op::exp) {
          add_exponentials(step.a, step.out, nullptr);
        } else if (op == Op::expm1) {
          add_exponentials(step.a, nullptr, step.out);
        } else if (op == Op::maximum && (*step.source.node)[1].number() == 0) {
          assign(out, positive_part, in);
        } else {
          assign(out, native::operator_of(op), in);
        }
        break;
      case Fused::exponentials: add_exponentials(step.a, step.out, step.less_one); break;
      case Fused::power_by_logarithm:
        assign(out, multiply, {in[1], in[2]});
        add_exponentials(step.out, step.out, nullptr);
        break;
      case Fused::copy: assign(out, copy, in); break;
      case Fused::multiply_add: assign(out, multiply_add, in); break;
      case Fused::multiply_subtract: assign(out, multiply_subtract, in); break;
      case Fused::subtract_product: assign(out, subtract_product, in); break;
      case Fused::product:
        assign(out, multiply, {in[0], in[1]});
        assign(out, multiply, {out, in[2]});
        break;
      case Fused::weighted_sum:
        assign(out, multiply, {Operand::constant(step.terms[0].weight), place_of(step.terms[0].slot)});
        for (const Term& term : std::span(step.terms).subspan(1))
          assign(out, multiply_add, {Operand::constant(term.weight), place_of(term.slot), out});
        break;
      case Fused::lane_by_lane:
      case Fused::machine_code: assign(out, interpreted, in); break;
    }
    for (native::Assignment& own : std::span(assignments).subspan(steps.size()))
      own.is_result |= step.is_result && (own.out == out || own.out == place_of(step.less_one));
    steps.resize(assignments.size(), &step);
  }

  std::vector<native::Assignment> assignments;
  std::vector<const Step*> steps;  ///< Of each assignment.

 private:
  void assign(Operand out, native::Operator op, const std::array<Operand, 3>& in) {
    assignments.push_back({op, out, in});
  }

  void add_exponentials(const Slot* argument, const Slot* exp, const Slot* expm1) {
    using namespace simd::exp_series;
    const auto number = Operand::constant;
    const Operand x = place_of(argument);
    const Operand greatest = place_of(&scratch_[0]);
    const Operand power = place_of(&scratch_[1]);
    const Operand r = place_of(&scratch_[2]);
    const Operand square = place_of(&scratch_[3]);
    const Operand even = place_of(&scratch_[4]);
    const Operand odd = place_of(&scratch_[5]);

    assign(greatest, greater_magnitude, {x, std::exchange(has_exponentials_, true) ? greatest : number(0)});
    assignments.back().is_result = true;
    assign(power, multiply_add, {x, number(std::numbers::log2e), number(rounder)});
    const Operand k = square;
    assign(k, subtract, {power, number(rounder)});
    assign(r, subtract_product, {k, number(log_two_high), x});
    assign(r, subtract_product, {k, number(log_two_low), r});
    assign(power, last_bits_as_exponent, {power});
    assign(square, multiply, {r, r});
    for (std::size_t term = coefficients.size() - 2; term > 0; term -= 2) {
      const bool is_first = term == coefficients.size() - 2;
      assign(even, multiply_add,
             {is_first ? number(coefficients[term]) : even, square, number(coefficients[term - 2])});
      assign(odd, multiply_add,
             {is_first ? number(coefficients[term + 1]) : odd, square, number(coefficients[term - 1])});
    }
    const Operand rest = even;
    assign(rest, multiply_add, {odd, r, even});
    assign(rest, multiply_add, {square, rest, r});
    if (exp != nullptr) {
      assign(odd, add, {rest, number(1)});
      assign(place_of(exp), add_bits, {odd, power});
    }
    if (expm1 == nullptr) return;
    assign(power, add_bits, {power, number(1)});
    assign(odd, subtract, {power, number(1)});
    assign(place_of(expm1), multiply_add, {power, rest, odd});
  }

  std::span<const Slot> scratch_;
  bool has_exponentials_ = false;
};

}  // namespace

void Program::assemble(Version& version) const {
  version.scratch.resize(Translation::scratch_slots);
  Translation translation(version.scratch);
  for (const Step& step : listing_) translation.add_step(step);
  version.code = native::Code(translation.assignments, version.lanes);
  if (version.code.stretches().empty()) {
    version.listing = listing_;
    return;
  }

  Listing& shorter = version.listing.emplace();
  std::size_t next = 0;
  for (const native::Code::Stretch& stretch : version.code.stretches()) {
    for (; next < stretch.first; ++next) shorter.push_back(*translation.steps[next]);
    const std::span own = std::span(translation.assignments).subspan(stretch.first, stretch.end - stretch.first);
    const bool has_exponentials = std::ranges::count(own, greater_magnitude, &native::Assignment::op) > 0;
    shorter.push_back({{}, Fused::machine_code, nullptr, has_exponentials ? version.scratch.data() : nullptr, {}, {}});
    shorter.back().function = stretch.function;
    next = stretch.end;
  }
  for (; next < translation.steps.size(); ++next) shorter.push_back(*translation.steps[next]);
}

void Program::run(std::size_t lanes) {
  const auto known = std::ranges::find(versions_, lanes, &Version::lanes);
  Version& version = known != versions_.end() ? *known : versions_.emplace_back(Version{lanes});
  if (!version.listing && native::repays(++version.runs, listing_.size())) assemble(version);
  if (!version.listing || !interpret(*version.listing, lanes)) interpret(listing_, lanes);
}

bool Program::has_machine_code(std::size_t lanes) const {
  const auto known = std::ranges::find(versions_, lanes, &Version::lanes);
  return known != versions_.end() && !known->code.stretches().empty();
}

}  // namespace ceifa::batch
