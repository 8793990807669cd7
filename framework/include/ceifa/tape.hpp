#pragma once

#include <ceifa/expr.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#pragma GCC visibility push(default)
namespace ceifa {

/// `slot[out] = op(slot[a], slot[b], slot[c])`. Operands that the primitive lacks repeat `a`.
struct Instruction {
  Op op;
  std::uint32_t out, a, b, c;
  const Node* node;  ///< Holds the table of a lookup or the code of a call.
};

/// One instruction on numbers.
double apply(const Instruction& instruction, double a, double b, double c);

class ShortenedSection;

/// Formulas compiled to a flat list of instructions, each shared term once.
///
/// Slots are laid out as fixed inputs, varying inputs, constants, and then one slot for each instruction, written once.
/// The tape does not say what a slot holds, so it runs on numbers, on blocks of lanes and on intervals. It is immutable
/// and may be shared by threads.
class Tape {
 public:
  Tape() = default;
  /// Throws Error if an output uses a variable that is not an input.
  Tape(std::span<const Expr> fixed, std::span<const Expr> varying, std::span<const Expr> outputs);

  std::size_t fixed_count() const { return fixed_count_; }
  std::size_t varying_count() const { return varying_count_; }
  std::size_t slot_count() const {
    return fixed_count_ + varying_count_ + constants_.size() + setup_.size() + body_.size();
  }
  const std::vector<double>& constants() const { return constants_; }
  /// Instructions that depend on fixed inputs alone.
  const std::vector<Instruction>& setup() const { return setup_; }
  const std::vector<Instruction>& body() const { return body_; }
  /// The slot of each output.
  const std::vector<std::uint32_t>& outputs() const { return outputs_; }

  /// Evaluates once. An output such as 0 log 0 takes its limit as the inputs that are zero tend to it from above.
  void evaluate(std::span<const double> fixed, std::span<const double> varying, std::span<double> out) const;
  std::vector<double> evaluate(std::span<const double> fixed, std::span<const double> varying = {}) const;

 private:
  void bind(std::span<const double> fixed, double* slots) const;
  void finish(double* slots, std::span<double> out) const;

  std::size_t fixed_count_ = 0;
  std::size_t varying_count_ = 0;
  std::vector<double> constants_;
  std::vector<Instruction> setup_, body_;
  std::vector<std::uint32_t> outputs_;
  std::shared_ptr<const ShortenedSection> shortened_setup_, shortened_body_;
  friend class Evaluator;
};

/// Evaluates a tape many times for the same fixed inputs. One for each thread; the tape must outlive it.
class Evaluator {
 public:
  Evaluator() = default;
  Evaluator(const Tape& tape, std::span<const double> fixed) { bind(tape, fixed); }

  void bind(const Tape& tape, std::span<const double> fixed);
  void operator()(std::span<const double> varying, std::span<double> out);
  /// For tapes whose varying inputs are the time and then the states.
  void operator()(double time, std::span<const double> states, std::span<double> out);

 private:
  const Tape* tape_ = nullptr;
  std::vector<double> slots_;
};

}  // namespace ceifa
#pragma GCC visibility pop
