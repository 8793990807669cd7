#pragma once

#include <algorithm>
#include <memory>
#include <vector>

namespace ceifa::batch {

/// Calls `use` on a T for which `serves` holds, or else on a new one from `make`.
///
/// To lay out a block takes as long as a run, and its machine code longer. So each thread keeps the last few, as a fit
/// goes back and forth between runs with and without sensitivities. One that throws is left half-way, and lost.
template <class T, class Serves, class Make, class Use>
void with_spare(Serves serves, Make make, Use use) {
  constexpr std::size_t most_kept = 3;
  thread_local std::vector<std::unique_ptr<T>> spares;
  const auto found = std::ranges::find_if(spares, [&](const auto& spare) { return serves(*spare); });
  std::unique_ptr<T> taken = found != spares.end() ? std::move(*found) : make();
  std::erase(spares, nullptr);
  use(*taken);
  if (spares.size() >= most_kept) spares.erase(spares.begin());
  spares.push_back(std::move(taken));
}

}  // namespace ceifa::batch
