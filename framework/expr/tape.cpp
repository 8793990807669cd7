#include <algorithm>
#include <ceifa/error.hpp>
#include <ceifa/tape.hpp>

#include "expr/compute.hpp"
#include "expr/graph.hpp"
#include "expr/limit.hpp"
#include "expr/shortened_section.hpp"

namespace ceifa {
namespace {

/// Whole powers up to this are multiplied out: it is faster than pow, and loses at most a few last bits.
constexpr double largest_unrolled_power = 16;

constexpr std::size_t most_slots_on_the_stack = 256;

Expr whole_power(Expr base, int exponent) {
  if (exponent == 1) return base;
  const Expr half = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

Exprs without_simple_powers(std::span<const Expr> outputs) {
  return transformed(outputs, [](const Node& node, const Exprs& operands) {
    const double exponent = node.op == Op::power ? operands[1].number().value_or(0) : 0;
    const double size = std::abs(exponent);
    if (size != 0.5 && (size < 1 || size > largest_unrolled_power || size != std::floor(size)))
      return rebuild(node, operands);
    const Expr power = size == 0.5 ? sqrt(operands[0]) : whole_power(operands[0], static_cast<int>(size));
    return exponent < 0 ? 1 / power : power;
  });
}

/// The slots that the outputs and the body read, which the setup must leave written.
std::vector<std::uint32_t> read_after_setup(const Tape& tape) {
  std::vector<bool> is_read(tape.slot_count());
  for (const std::uint32_t output : tape.outputs()) is_read[output] = true;
  for (const Instruction& step : tape.body()) is_read[step.a] = is_read[step.b] = is_read[step.c] = true;
  std::vector<std::uint32_t> slots;
  for (const Instruction& step : tape.setup()) {
    if (is_read[step.out]) slots.push_back(step.out);
  }
  return slots;
}

}  // namespace

double apply(const Instruction& instruction, double a, double b, double c) {
  return compute(instruction.op, instruction.node, a, b, c);
}

Tape::Tape(std::span<const Expr> fixed, std::span<const Expr> varying, std::span<const Expr> outputs)
    : fixed_count_(fixed.size()), varying_count_(varying.size()) {
  std::vector<const Node*> order = post_order(outputs);
  const bool has_powers = std::ranges::count(order, Op::power, &Node::op) > 0;
  const Exprs lowered = has_powers ? without_simple_powers(outputs) : Exprs(outputs.begin(), outputs.end());
  if (has_powers) order = post_order(lowered);
  NodeMap<std::uint32_t> slot(order.size() + fixed.size() + varying.size());
  std::uint32_t next = 0;
  for (const Expr input : fixed) slot[&input.node()] = next++;
  for (const Expr input : varying) slot[&input.node()] = next++;
  for (const Node* node : order) {
    if (node->op == Op::symbol && !slot.contains(node)) throw Error("the formula cannot use '" + node->name + "' here");
    if (node->op == Op::lag)
      throw Error(to_string(Expr(*node)) +
                  " needs the past of a run. Define it under `outputs`, and use that in a run");
    if (node->op != Op::constant) continue;
    slot[node] = next++;
    constants_.push_back(node->value);
  }
  std::vector<bool> moves(next);
  std::fill_n(moves.begin() + static_cast<std::ptrdiff_t>(fixed.size()), varying.size(), true);
  for (const Node* node : order) {
    if (node->arity == 0) continue;
    const auto operand = [&](std::size_t i) { return slot.at(node->operands[i < node->arity ? i : 0]); };
    const Instruction step{node->op, next, operand(0), operand(1), operand(2), node};
    moves.push_back(moves[step.a] || moves[step.b] || moves[step.c]);
    (moves.back() ? body_ : setup_).push_back(step);
    slot[node] = next++;
  }
  for (const Expr output : lowered) outputs_.push_back(slot.at(&output.node()));
  if (!setup_.empty())
    shortened_setup_ = std::make_shared<ShortenedSection>(setup_, read_after_setup(*this), slot_count());
  if (!body_.empty()) shortened_body_ = std::make_shared<ShortenedSection>(body_, outputs_, slot_count());
}

void Tape::evaluate(std::span<const double> fixed, std::span<const double> varying, std::span<double> out) const {
  const auto evaluate_in = [&](double* slots) {
    bind(fixed, slots);
    for (std::size_t i = 0; i < varying_count_; ++i) slots[fixed_count_ + i] = varying[i];
    finish(slots, out);
  };
  if (slot_count() <= most_slots_on_the_stack) {
    std::array<double, most_slots_on_the_stack> slots;  // NOLINT(cppcoreguidelines-pro-type-member-init): written first
    return evaluate_in(slots.data());
  }
  // Taken rather than borrowed, in case an opaque function evaluates a tape of its own.
  thread_local std::vector<double> spare;
  std::vector<double> slots = std::move(spare);
  slots.resize(std::max(slots.size(), slot_count()));
  evaluate_in(slots.data());
  spare = std::move(slots);
}

std::vector<double> Tape::evaluate(std::span<const double> fixed, std::span<const double> varying) const {
  std::vector<double> out(outputs_.size());
  evaluate(fixed, varying, out);
  return out;
}

void Tape::bind(std::span<const double> fixed, double* slots) const {
  for (std::size_t i = 0; i < fixed_count_; ++i) slots[i] = fixed[i];
  for (std::size_t i = 0; i < constants_.size(); ++i) slots[fixed_count_ + varying_count_ + i] = constants_[i];
  if (shortened_setup_) shortened_setup_->execute(setup_, slots);
}

void Tape::finish(double* slots, std::span<double> out) const {
  if (shortened_body_) shortened_body_->execute(body_, slots);
  bool undefined = false;
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    out[i] = slots[outputs_[i]];
    undefined |= std::isnan(out[i]);
  }
  if (undefined) take_limits(*this, {slots, slot_count()}, out.first(outputs_.size()));
}

void Evaluator::bind(const Tape& tape, std::span<const double> fixed) {
  tape_ = &tape;
  if (slots_.size() < tape.slot_count()) slots_.resize(tape.slot_count());
  tape.bind(fixed, slots_.data());
}

void Evaluator::operator()(std::span<const double> varying, std::span<double> out) {
  double* inputs = slots_.data() + tape_->fixed_count();
  for (std::size_t i = 0; i < tape_->varying_count(); ++i) inputs[i] = varying[i];
  tape_->finish(slots_.data(), out);
}

void Evaluator::operator()(double time, std::span<const double> states, std::span<double> out) {
  double* inputs = slots_.data() + tape_->fixed_count();
  inputs[0] = time;
  for (std::size_t i = 1; i < tape_->varying_count(); ++i) inputs[i] = states[i - 1];
  tape_->finish(slots_.data(), out);
}

}  // namespace ceifa
