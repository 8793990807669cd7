// The table of shared nodes, and what each primitive means on numbers.
#include "expr/node.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <mutex>
#include <unordered_set>

#include "expr/compute.hpp"

namespace ceifa {
namespace {

bool same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return std::ranges::equal(a, b, {}, std::bit_cast<std::uint64_t, double>, std::bit_cast<std::uint64_t, double>);
}

struct Identity {
  std::size_t operator()(const Node& node) const {
    constexpr std::size_t mixer = 0x9E3779B97F4A7C15;
    std::size_t hash = static_cast<std::size_t>(node.op) ^ std::bit_cast<std::uint64_t>(node.value);
    for (const Node* operand : node.operands) hash = std::rotl(hash * mixer, 29) ^ std::hash<const Node*>{}(operand);
    return node.op == Op::symbol ? std::hash<std::string>{}(node.name) : hash;
  }

  bool operator()(const Node& a, const Node& b) const {
    if (a.op != b.op || a.operands != b.operands || a.name != b.name || a.function != b.function) return false;
    if (std::bit_cast<std::uint64_t>(a.value) != std::bit_cast<std::uint64_t>(b.value)) return false;
    return a.steps == b.steps || (a.steps->name == b.steps->name && same_bits(a.steps->breaks, b.steps->breaks) &&
                                  same_bits(a.steps->values, b.steps->values));
  }
};

}  // namespace

Expr intern(Node node) {
  // Never destroyed: nodes hold code of plugins, whose own statics may be gone at exit.
  static auto& table = *new std::unordered_set<Node, Identity, Identity>;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  return Expr(*table.insert(std::move(node)).first);
}

double Steps::at(double x) const {
  if (std::isnan(x)) return x;
  return values[static_cast<std::size_t>(std::ranges::upper_bound(breaks, x) - breaks.begin())];
}

double compute(Op op, const Node* node, double a, double b, double c) { return compute_inline(op, node, a, b, c); }

}  // namespace ceifa
