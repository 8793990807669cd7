#include "expr/branches.hpp"

#include <map>
#include <optional>

#include "expr/node.hpp"
#include "native/code.hpp"

namespace ceifa {
namespace {

/// The sides of the conditions in a section, as a tree. Its root, number 0, stands for what is always needed.
class Sides {
 public:
  struct Side {
    std::size_t parent = 0, depth = 0;
    std::uint32_t condition = 0;
    bool holds = false;
    std::uint32_t known_after = 0;  ///< The last slot of the section that holds a condition on the way to it.
    std::size_t work = 0;           ///< Of its own instructions, and then of those within it too.
  };

  Side& operator[](std::size_t side) { return sides_[side]; }

  std::size_t within(std::size_t parent, std::uint32_t condition, bool holds, bool is_written_here) {
    const auto [entry, is_new] = numbers_.try_emplace({parent, condition, holds}, sides_.size());
    const std::uint32_t known_after = std::max(sides_[parent].known_after, is_written_here ? condition : 0);
    if (is_new) sides_.push_back({parent, sides_[parent].depth + 1, condition, holds, known_after});
    return entry->second;
  }

  /// The innermost side that holds both.
  std::size_t around(std::size_t first, std::size_t second) const {
    while (first != second && first != 0 && second != 0) {
      std::size_t& deeper = sides_[first].depth > sides_[second].depth ? first : second;
      deeper = sides_[deeper].parent;
    }
    return std::min(first, second);
  }

  void add_inner_work() {
    for (std::size_t side = sides_.size(); side-- > 1;) sides_[sides_[side].parent].work += sides_[side].work;
  }

 private:
  std::vector<Side> sides_{1};
  std::map<std::tuple<std::size_t, std::uint32_t, bool>, std::size_t> numbers_;
};

/// For each instruction, the innermost side outside which no result needs it.
std::vector<std::size_t> sides_of_instructions(const Section& section, Sides& sides) {
  const std::span<const Instruction> steps = section.instructions;
  std::vector<bool> is_written_here(section.slot_count);
  for (const Instruction& step : steps) is_written_here[step.out] = true;
  std::vector<std::optional<std::size_t>> needs(section.slot_count);
  for (const std::uint32_t result : section.results) needs[result] = 0;

  std::vector<std::size_t> found(steps.size());
  for (std::size_t k = steps.size(); k-- > 0;) {
    const Instruction& step = steps[k];
    // A step can be skipped only once its conditions are known. Slots are numbered in the order in which they are
    // written.
    std::size_t own = needs[step.out].value_or(0);
    while (own != 0 && sides[own].known_after >= step.out) own = sides[own].parent;
    found[k] = own;
    const std::array operands{step.a, step.b, step.c};
    for (std::size_t i = 0; i < step.node->arity; ++i) {
      const std::size_t need =
          step.op == Op::where && i > 0 ? sides.within(own, step.a, i == 1, is_written_here[step.a]) : own;
      needs[operands[i]] = sides.around(need, needs[operands[i]].value_or(need));
    }
  }
  return found;
}

}  // namespace

std::vector<BranchedLine> branched(const Section& section, std::size_t least_skipped) {
  using enum BranchedLine::Kind;
  const std::span<const Instruction> steps = section.instructions;
  Sides sides;
  const std::vector<std::size_t> needs = sides_of_instructions(section, sides);
  for (std::size_t k = 0; k < steps.size(); ++k)
    sides[needs[k]].work += native::operator_of(steps[k].op) == native::Operator::interpreted ? least_skipped : 1;
  sides.add_inner_work();

  std::vector<BranchedLine> lines;
  std::size_t open = 0;
  const auto move_to = [&](std::size_t side) {
    const std::size_t common = sides.around(open, side);
    for (; open != common; open = sides[open].parent) lines.push_back({end_of_skip});
    lines.resize(lines.size() + sides[side].depth - sides[common].depth);
    auto line = lines.rbegin();
    for (std::size_t inner = side; inner != common; inner = sides[inner].parent)
      *line++ = {sides[inner].holds ? skip_if_zero : skip_unless_zero, nullptr, sides[inner].condition};
    open = side;
  };
  for (std::size_t k = 0; k < steps.size(); ++k) {
    std::size_t side = needs[k];
    while (side != 0 && sides[side].work < least_skipped) side = sides[side].parent;
    move_to(side);
    lines.push_back({instruction, &steps[k]});
  }
  move_to(0);
  return lines;
}

}  // namespace ceifa
