#pragma once
// Machine code for the arithmetic of a tape, on x86-64 with AVX2.
//
// An interpreter loads the operands of each instruction and stores its result. Machine code keeps them in registers.
// It is made only for the stretches of plain arithmetic in a program. The interpreter calls each as one step, and
// itself does what lies between them, such as a logarithm, a table or a user's function. So the code has no call, no
// stack frame and no branch but its loop over lanes, and no exception passes through it. Its results have the
// interpreter's bits, so nothing depends on when it takes over.

#include <array>
#include <ceifa/expr.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace ceifa::native {

enum class Operator : std::uint8_t {
  interpreted,
  copy,
  add,
  subtract,
  multiply,
  divide,
  negate,
  sqrt,
  multiply_add,       ///< a b + c, rounded once.
  multiply_subtract,  ///< a b - c.
  subtract_product,   ///< c - a b.
  positive_part,      ///< max(a, 0).
  /// At least the greater of |a| and b, and less than a millionth more. NaN counts as the greatest.
  greater_magnitude,
  /// The last 12 bits of a, moved to the place of the sign and exponent.
  last_bits_as_exponent,
  add_bits,  ///< As whole numbers.
  minimum,
  maximum,
  less,
  less_equal,
  where,
};

/// `interpreted`, for a primitive that has no machine code.
Operator operator_of(Op op);

/// A place in memory, or a constant.
struct Operand {
  /// `bytes` beyond the address that the code is called with.
  static Operand at(std::int64_t bytes) { return {bytes, false}; }
  static Operand constant(double value);
  bool operator==(const Operand&) const = default;

  std::int64_t bits = 0;
  bool is_constant = true;
};

/// `out = op(in...)`. Operands that the operator lacks are constants, or repeat the first.
struct Assignment {
  Operator op = Operator::interpreted;
  Operand out{};
  std::array<Operand, 3> in{};
  bool is_result = false;  ///< Whether `out` is read after the program. Other values may never reach memory.
};

/// Whether a program of so many steps has been interpreted often enough to repay its machine code.
inline bool repays(std::size_t runs, std::size_t steps) {
  // Assembling a step takes about as long as interpreting it a hundred times, and mapping the memory as long as ten
  // thousand steps. So a short run never waits for the assembler, and no run takes more than twice as long for it.
  constexpr std::size_t runs_to_assemble = 128, steps_to_map = 16384;
  return runs > runs_to_assemble && (runs - runs_to_assemble) * steps > steps_to_map;
}

class Code {
 public:
  using Function = void (*)(void* memory);
  /// The assignments from `first` to just before `end`.
  struct Stretch {
    std::size_t first, end;
    Function function;
  };

  Code() = default;
  /// Each place holds `lanes` numbers side by side: 1, 4, 8 or a multiple of 16. There are no stretches where the
  /// processor is another, or where memory may not be executed.
  Code(std::span<const Assignment> program, std::size_t lanes);

  /// In order. Their functions last as long as any copy of this does.
  const std::vector<Stretch>& stretches() const { return stretches_; }

 private:
  std::shared_ptr<void> memory_;
  std::vector<Stretch> stretches_;
};

}  // namespace ceifa::native
