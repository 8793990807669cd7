// Instructions of x86-64 for the assignments, encoded by Xbyak. The registers are a cache of the places in memory.
// When one is needed, the value that is read again last gives way, which is the rule of Belady (1966).
#include "native/assembler.hpp"

#ifdef __x86_64__
#include <xbyak/xbyak.h>

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

namespace ceifa::native {
namespace {

using Xbyak::Xmm;

constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
constexpr int value_registers = 14, choice_register = 14, mask_register = 15;
constexpr std::size_t avx2_lanes = 4, avx512_lanes = 8, most_lanes_in_a_turn = 16;

/// An instruction reaches 2 GB from a register, so each of these points at one region of memory. A function may change
/// them freely.
constexpr std::array region_registers{Xbyak::util::rax, Xbyak::util::rdx, Xbyak::util::rsi, Xbyak::util::r8,
                                      Xbyak::util::r9,  Xbyak::util::r10, Xbyak::util::r11};
constexpr std::int64_t reach_of_a_region = std::int64_t{1} << 30;
constexpr Xbyak::Reg64 memory_register = Xbyak::util::rdi, turns_register = Xbyak::util::rcx;

bool compares(const Assignment& assignment) { return assignment.op >= Operator::minimum; }

std::size_t arity_of(Operator op) {
  if (op == Operator::copy || op == Operator::negate || op == Operator::sqrt || op == Operator::positive_part ||
      op == Operator::last_bits_as_exponent)
    return 1;
  return op == Operator::where || (op >= Operator::multiply_add && op <= Operator::subtract_product) ? 3 : 2;
}

/// When the result and the operands of an assignment are read next.
struct NextReads {
  std::size_t out = never;
  std::array<std::size_t, 3> in{never, never, never};
};

std::vector<NextReads> next_reads(std::span<const Assignment> loop) {
  std::map<std::pair<std::int64_t, bool>, std::size_t> reads;
  const auto next_read = [&](Operand operand) -> std::size_t& {
    return reads.try_emplace({operand.bits, operand.is_constant}, never).first->second;
  };
  std::vector<NextReads> all(loop.size());
  for (std::size_t k = loop.size(); k-- > 0;) {
    all[k].out = std::exchange(next_read(loop[k].out), never);
    for (std::size_t i = 0; i < arity_of(loop[k].op); ++i) all[k].in[i] = next_read(loop[k].in[i]);
    for (std::size_t i = 0; i < arity_of(loop[k].op); ++i) next_read(loop[k].in[i]) = k;
  }
  return all;
}

/// Each assignment for so many vectors in turn. They do not depend on each other, so one runs while another waits.
std::vector<Assignment> interleaved(std::span<const Assignment> loop, std::size_t vectors, std::size_t bytes_in_one) {
  std::vector<Assignment> all;
  for (Assignment assignment : loop) {
    for (std::size_t vector = 0; vector < vectors; ++vector) {
      all.push_back(assignment);
      assignment.out.bits += static_cast<std::int64_t>(bytes_in_one);
      for (Operand& operand : assignment.in)
        operand.bits += operand.is_constant ? 0 : static_cast<std::int64_t>(bytes_in_one);
    }
  }
  return all;
}

/// Xbyak's own would make its buffer executable.
struct PlainMemory final : Xbyak::Allocator {
  bool useProtect() const override { return false; }
};

/// It throws Xbyak::Error for what cannot be encoded.
class Assembler final : Xbyak::CodeGenerator {
 public:
  Assembler(std::size_t lanes, Instructions instructions, PlainMemory& memory)
      : CodeGenerator(Xbyak::DEFAULT_MAX_CODE_SIZE, Xbyak::AutoGrow, &memory),
        lanes_(lanes),
        widest_(std::min(lanes, instructions == Instructions::avx512 ? avx512_lanes : avx2_lanes)) {}

  void add_function(const Loops& loops) {
    align();
    entries_.push_back(getSize());
    for (const std::vector<Assignment>& loop : loops) add_loop(loop);
    if (lanes_ > 1) vzeroupper();  // Else the caller's plain instructions wait on the upper halves.
    ret();
  }

  Assembled finish() {
    align(avx512_lanes * sizeof(double));
    for (auto& [bits, label] : constants_) {
      L(label);
      for (std::size_t lane = 0; lane < std::max<std::size_t>(widest_, 2); ++lane) dq(static_cast<std::uint64_t>(bits));
    }
    ready();
    return {{getCode(), getCode() + getSize()}, entries_};
  }

 private:
  struct Register {
    Operand holds;
    std::size_t next_read = never;  ///< `never` if it is free.
    bool is_stored = true;
  };

  bool is_scalar() const { return width_ == 1; }

  void add_loop(std::span<const Assignment> loop) {
    // Four vectors suit the long, thin chain of an exponential. Elsewhere so many would not stay in the registers.
    const bool is_a_chain = std::ranges::count(loop, Operator::last_bits_as_exponent, &Assignment::op) > 0;
    const std::size_t most_interleaved = is_a_chain ? 4 : 2;
    // AVX-512 compares into registers of another kind.
    width_ = std::ranges::any_of(loop, compares) ? std::min(widest_, avx2_lanes) : widest_;
    const std::size_t vectors = std::min({most_interleaved, lanes_ / width_, most_lanes_in_a_turn / width_});
    const std::size_t turns = lanes_ / (vectors * width_);
    const std::vector<Assignment> turn = interleaved(loop, vectors, width_ * sizeof(double));
    const std::vector<NextReads> reads = next_reads(turn);

    point_at_regions(loop);
    Xbyak::Label start;
    if (turns > 1) mov(turns_register, turns);
    L(start);
    for (now_ = 0; now_ < turn.size(); ++now_) add_assignment(turn[now_], reads[now_]);
    if (turns == 1) return;
    for (std::size_t k = 0; k < regions_.size(); ++k)
      add(region_registers.at(k), static_cast<std::uint32_t>(vectors * width_ * sizeof(double)));
    dec(turns_register);
    jnz(start, T_NEAR);
  }

  // Memory.

  std::size_t region_of(Operand place) const {
    const auto is_near = [&](std::int64_t start) { return std::abs(place.bits - start) < reach_of_a_region; };
    return static_cast<std::size_t>(std::ranges::find_if(regions_, is_near) - regions_.begin());
  }

  void point_at_regions(std::span<const Assignment> loop) {
    regions_.clear();
    for (const Assignment& assignment : loop) {
      for (const Operand place : {assignment.out, assignment.in[0], assignment.in[1], assignment.in[2]}) {
        if (place.is_constant || region_of(place) < regions_.size()) continue;
        if (regions_.size() == region_registers.size()) throw Xbyak::Error(Xbyak::ERR_OFFSET_IS_TOO_BIG);
        mov(region_registers.at(regions_.size()), static_cast<std::uint64_t>(place.bits));
        add(region_registers.at(regions_.size()), memory_register);
        regions_.push_back(place.bits);
      }
    }
  }

  Xbyak::Address memory_of(Operand operand) {
    if (operand.is_constant) return ptr[rip + constants_[operand.bits]];
    const std::size_t region = region_of(operand);
    return ptr[region_registers.at(region) + static_cast<std::size_t>(operand.bits - regions_[region])];
  }
  Xbyak::Address constant(double value) { return memory_of(Operand::constant(value)); }

  void load(const Xmm& to, Operand from) { is_scalar() ? vmovsd(to, memory_of(from)) : vmovupd(to, memory_of(from)); }
  void store(Operand to, const Xmm& from) { is_scalar() ? vmovsd(memory_of(to), from) : vmovupd(memory_of(to), from); }

  // Registers.

  Xmm vector(int number) const {
    if (width_ == avx512_lanes) return Xmm(number, Xmm::ZMM, 512);
    return is_scalar() ? Xmm(number) : Xmm(number, Xmm::YMM, 256);
  }
  Xmm vector(const Register* entry) const { return vector(static_cast<int>(entry - registers_.data())); }

  Register* least_needed() { return &*std::ranges::max_element(registers_, {}, &Register::next_read); }
  Register* holder_of(Operand operand) {
    const auto holds_it = [&](const Register& entry) { return entry.next_read != never && entry.holds == operand; };
    const auto found = std::ranges::find_if(registers_, holds_it);
    return found != registers_.end() ? &*found : nullptr;
  }
  void give(Register* entry, const Register& value) {
    if (entry->next_read != never && !entry->is_stored) store(entry->holds, vector(entry));
    *entry = value;
  }

  /// Null if it stays in memory, as it does when all the registers hold values that are read sooner.
  Register* register_with(Operand operand, std::size_t wanted_at) {
    if (Register* holder = holder_of(operand)) return holder;
    Register* entry = least_needed();
    if (entry->next_read <= wanted_at) return nullptr;
    give(entry, {operand, now_});
    load(vector(entry), operand);
    return entry;
  }

  // Assignments.

  void add_assignment(Assignment assignment, NextReads reads) {
    const Operator op = assignment.op;
    const std::size_t arity = arity_of(op);
    // Only the second operand may stay in memory.
    const bool commutes = op == Operator::add || op == Operator::multiply || (arity == 3 && op != Operator::where);
    const bool is_second_read_sooner = holder_of(assignment.in[1]) != nullptr || reads.in[1] < reads.in[0];
    if (commutes && holder_of(assignment.in[0]) == nullptr && is_second_read_sooner) {
      std::swap(assignment.in[0], assignment.in[1]);
      std::swap(reads.in[0], reads.in[1]);
    }
    std::array<Register*, 3> in{};
    for (std::size_t i = 0; i < arity; ++i)
      in[i] = register_with(assignment.in[i], i == 1 && !compares(assignment) ? reads.in[i] : now_);

    // An operand that is not read again leaves its register to the result.
    Register* out = nullptr;
    for (std::size_t i = 0; i < arity; ++i) {
      if (in[i] == nullptr) continue;
      in[i]->next_read = reads.in[i];
      if (reads.in[i] == never) out = in[i];
    }
    if (out == nullptr) out = least_needed();
    give(out, {assignment.out, reads.out, assignment.is_result});

    const auto operand = [&](std::size_t i) { return vector(i < arity ? in[i] : in[0]); };
    if (compares(assignment)) {
      compare(op, vector(out), operand(0), operand(1), operand(2));
    } else if (arity > 1 && in[1] == nullptr) {
      compute(op, vector(out), operand(0), memory_of(assignment.in[1]), operand(2));
    } else {
      compute(op, vector(out), operand(0), operand(1), operand(2));
    }
    if (assignment.is_result) store(assignment.out, vector(out));
  }

  /// Here and below, `out` may be the register of an operand.
  void compute(Operator op, const Xmm& out, const Xmm& a, const Xbyak::Operand& b, const Xmm& c) {
    switch (op) {
      case Operator::copy: return vmovapd(out, a);
      case Operator::add: return is_scalar() ? vaddsd(out, a, b) : vaddpd(out, a, b);
      case Operator::subtract: return is_scalar() ? vsubsd(out, a, b) : vsubpd(out, a, b);
      case Operator::multiply: return is_scalar() ? vmulsd(out, a, b) : vmulpd(out, a, b);
      case Operator::divide: return is_scalar() ? vdivsd(out, a, b) : vdivpd(out, a, b);
      case Operator::negate: return vxorpd(out, a, constant(-0.0));
      case Operator::sqrt: return is_scalar() ? vsqrtsd(out, a, a) : vsqrtpd(out, a);
      case Operator::positive_part:
        vxorpd(vector(mask_register), vector(mask_register), vector(mask_register));
        vmaxpd(out, vector(mask_register), a);
        return vaddpd(out, out, vector(mask_register));  // Turns -0 into 0.
      // The next three work on bits, which leaves the multipliers free.
      case Operator::last_bits_as_exponent: return vpsllq(out, a, 52);
      case Operator::add_bits: return vpaddq(out, a, b);
      case Operator::greater_magnitude:
        vandpd(vector(mask_register), a, memory_of({std::numeric_limits<std::int64_t>::max(), true}));
        return vpmaxud(out, vector(mask_register), b);
      default: return fuse(op, out, a, b, c);
    }
  }

  /// These instructions overwrite an operand. Their digits say which two are multiplied, and which is added.
  void fuse(Operator op, const Xmm& out, const Xmm& a, const Xbyak::Operand& b, const Xmm& c) {
    if (is_scalar()) throw Xbyak::Error(Xbyak::ERR_BAD_COMBINATION);  // A single run rounds each product.
    if (out != c && (out == a || out == b)) {
      const Xbyak::Operand& factor = out == a ? b : a;
      if (op == Operator::multiply_add) return vfmadd132pd(out, c, factor);
      return op == Operator::multiply_subtract ? vfmsub132pd(out, c, factor) : vfnmadd132pd(out, c, factor);
    }
    if (out != c) vmovapd(out, c);
    if (op == Operator::multiply_add) return vfmadd231pd(out, a, b);
    op == Operator::multiply_subtract ? vfmsub231pd(out, a, b) : vfnmadd231pd(out, a, b);
  }

  /// A NaN passes through each of these, as it does in the interpreter. A scalar takes the same instructions, and its
  /// second lane is never stored.
  void compare(Operator op, const Xmm& out, const Xmm& a, const Xmm& b, const Xmm& c) {
    const Xmm choice = vector(choice_register);
    const Xmm mask = vector(mask_register);
    if (op == Operator::less || op == Operator::less_equal) {
      op == Operator::less ? vcmplt_oqpd(mask, a, b) : vcmple_oqpd(mask, a, b);
      vandpd(choice, mask, constant(1));
      vcmpunordpd(mask, a, b);
      return vblendvpd(out, choice, constant(std::numeric_limits<double>::quiet_NaN()), mask);
    }
    if (op == Operator::minimum) vminpd(choice, a, b);
    if (op == Operator::maximum) vmaxpd(choice, a, b);
    if (op == Operator::where) {
      vcmpeqpd(mask, a, constant(0));
      vblendvpd(choice, b, c, mask);
    }
    vcmpunordpd(mask, a, a);
    vblendvpd(out, choice, a, mask);
  }

  std::size_t lanes_, widest_;
  std::map<std::int64_t, Xbyak::Label> constants_;
  std::vector<std::size_t> entries_;

  // Of the present loop.
  std::size_t width_ = 1;
  std::size_t now_ = 0;
  std::vector<std::int64_t> regions_;
  std::array<Register, value_registers> registers_{};
};

}  // namespace

Assembled assemble(const std::vector<Loops>& functions, std::size_t lanes, Instructions instructions) {
  PlainMemory memory;
  try {
    Assembler assembler(lanes, instructions, memory);
    for (const Loops& loops : functions) assembler.add_function(loops);
    return assembler.finish();
  } catch (const Xbyak::Error&) {
    return {};
  }
}

}  // namespace ceifa::native
#else

ceifa::native::Assembled ceifa::native::assemble(const std::vector<Loops>& /*functions*/, std::size_t /*lanes*/,
                                                 Instructions /*instructions*/) {
  return {};
}

#endif
