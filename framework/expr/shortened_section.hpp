#pragma once

#include <atomic>

#include "expr/branches.hpp"
#include "native/code.hpp"

namespace ceifa {

/// The setup or the body of a tape in fewer steps, for plain numbers: an interpreter spends more on reaching a step
/// than on its arithmetic. The side of a `where` that is not taken is skipped. At first, products are joined to the
/// steps that use them. Once the tape has run long enough, each stretch of arithmetic becomes one step of machine code.
/// The results have the same bits throughout, but other slots may be left unwritten. Threads may share it.
class ShortenedSection {
 public:
  ShortenedSection(std::span<const Instruction> instructions, std::vector<std::uint32_t> results,
                   std::size_t slot_count);

  /// The instructions are those that it was made from.
  void execute(std::span<const Instruction> instructions, double* slots) const {
    is_settled_.load(std::memory_order_acquire) ? execute_steps(settled_steps_, slots) : warm_up(instructions, slots);
  }
  bool has_machine_code() const { return is_settled_ && !code_.stretches().empty(); }

 private:
  enum class Form : std::uint8_t {
    add,
    subtract,
    multiply,
    divide,
    product_times,
    product_plus,
    product_minus,
    less_product,
    sum_of_products,
    other,
    skip_if_zero,  ///< Over the next `b` steps.
    skip_unless_zero,
    machine_code,  ///< The stretch numbered `b`.
  };
  struct Step {
    Form form;
    Op op;
    std::uint32_t out, a, b, c, d;
    const Node* node;
  };
  class Builder;

  void execute_steps(const std::vector<Step>& steps, double* slots) const;
  void warm_up(std::span<const Instruction> instructions, double* slots) const;
  void make_machine_code(const Section& section) const;

  std::vector<std::uint32_t> results_;
  std::size_t slot_count_;
  std::vector<Step> steps_;
  mutable std::atomic<std::size_t> runs_ = 0;  ///< Roughly: threads may lose each other's counts.
  mutable std::atomic<bool> is_being_made_ = false;
  // The last two are written by one thread, and read only once the first is set.
  mutable std::atomic<bool> is_settled_ = false;
  mutable std::vector<Step> settled_steps_;
  mutable native::Code code_;
};

}  // namespace ceifa
