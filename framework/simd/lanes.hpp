#pragma once

#include <array>
#include <bit>
#include <ceifa/tape.hpp>
#include <deque>
#include <map>
#include <optional>

#include "native/code.hpp"

namespace ceifa::batch {

/// Enough to spread the cost of interpreting an instruction, and few enough for a small model to stay in the L1 cache.
inline constexpr std::size_t lane_count = 64;
/// A few runs wait on each instruction in turn, and those of AVX2 end sooner than those of AVX-512, with the same bits.
inline constexpr std::size_t lanes_of_avx2 = 4;

/// One bit for each lane.
using LaneSet = std::uint64_t;
inline LaneSet only(std::size_t lane) { return LaneSet{1} << lane; }
inline LaneSet first_lanes(std::size_t count) { return ~LaneSet{0} >> (lane_count - count); }
template <class Visit>
void for_each_lane(LaneSet lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<std::size_t>(std::countr_zero(lanes)));
}

/// One number for each run of a block.
struct alignas(64) Slot {
  std::array<double, lane_count> lane{};
  /// With an odd count of cache lines in a slot, the numbers of one lane fall in different sets of the cache.
  std::array<char, 64> padding{};
};

using Slots = std::vector<Slot*>;

/// Owns slots, which never move.
class Arena {
 public:
  Slot* make(double value = 0);
  Slots make_many(std::size_t count);
  /// The one slot of this number, which must not be written.
  Slot* constant(double value);
  /// The one slot of this primitive on these slots, and whether it is new. So tapes share what their setups compute.
  std::pair<Slot*, bool> result_of(Op op, const Node* node, std::array<const Slot*, 3> operands);

 private:
  static constexpr std::size_t page = 64;
  std::deque<std::array<Slot, page>> pages_;
  std::size_t used_ = 0;
  std::map<std::uint64_t, Slot*> constants_;
  std::map<std::tuple<Op, const Node*, std::array<const Slot*, 3>>, Slot*> results_;
};

/// Pairs of primitives that run as one, which saves a store and a load. A function that runs `lane_by_lane` has the
/// very bits of a single run.
enum class Fused : std::uint8_t {
  none,
  lane_by_lane,
  copy,
  product,
  multiply_add,
  multiply_subtract,
  subtract_product,
  exponentials,        ///< exp and expm1 of one argument, as for those that survive and those that die.
  power_by_logarithm,  ///< `c` is the logarithm of `a`, which the derivatives of a power share.
  weighted_sum,
  machine_code,  ///< If it takes exponentials, it leaves the greatest magnitude of their arguments in `a`.
};

struct Term {
  double weight;
  const Slot* slot;
};

struct Step {
  Instruction source;
  Fused fused;
  Slot* out;
  const Slot *a, *b, *c;
  Slot* less_one = nullptr;  ///< The second result of `exponentials`.
  bool is_result = true;     ///< Whether `out` is read after the program, or only by its later steps.
  /// A function that only one side of a fixed condition needs is skipped if no lane takes that side.
  const Slot* condition = nullptr;
  bool is_for_zero = false;
  std::vector<Term> terms{};
  native::Code::Function function = nullptr;
};

using Listing = std::vector<Step>;

/// `lanes` is those of one vector, or a multiple of 16. False if it stopped at machine code whose exponential was
/// out of range.
bool interpret(const Listing& listing, std::size_t lanes);

/// Steps that are run again and again, by one thread. They become machine code once that repays. They
/// must leave their inputs as they are, so that they can be run anew.
class Program {
 public:
  Program() = default;
  explicit Program(Listing listing) : listing_(std::move(listing)) {}

  void run(std::size_t lanes);
  bool has_machine_code(std::size_t lanes) const;

 private:
  /// For one number of lanes.
  struct Version {
    std::size_t lanes, runs = 0;
    native::Code code{};
    std::vector<Slot> scratch{};
    std::optional<Listing> listing{};
  };

  void assemble(Version& version) const;

  Listing listing_;
  std::vector<Version> versions_;
};

/// A tape laid out on slots.
class LaneTape {
 public:
  /// Unless `exact`, multiplications are fused with additions and a division by a fixed number becomes a
  /// multiplication, which changes last bits.
  LaneTape(const Tape& tape, const Slots& fixed, Arena& arena, bool exact);

  /// To be run after the fixed inputs change, and after the setups of earlier tapes in the same arena.
  const Listing& setup() const { return setup_; }
  /// Whether anything depends on this input. The fixed ones come first.
  bool reads(std::size_t input) const { return is_read_[input]; }
  /// The body, reading and writing these slots. Listings of one tape share their scratch slots.
  Listing link(const Slots& varying, const Slots& outputs) const;

 private:
  struct Operation {
    Instruction source;
    Fused fused = Fused::none;
    bool absorbed = false;
    std::optional<std::uint32_t> less_one{};
    const Slot* condition = nullptr;
    bool is_for_zero = false;
  };

  Slot* add_to_setup(const Instruction& step, std::array<const Slot*, 3> operands, Arena& arena);
  void fuse(bool exact);
  void share_logarithms();
  void find_conditions();
  void pair_exponentials();
  void keep_comparisons_exact();
  void assign_scratch(Arena& arena);

  const Tape& tape_;
  Slots homes_;  ///< For each slot of the tape.
  std::vector<bool> is_read_;
  std::vector<Operation> body_;
  Listing setup_;
};

}  // namespace ceifa::batch
