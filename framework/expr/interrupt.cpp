#include <atomic>
#include <ceifa/error.hpp>

namespace ceifa {
namespace {
std::atomic<bool> requested{false};
}

void request_interrupt(bool wanted) noexcept { requested.store(wanted, std::memory_order_relaxed); }

void check_interrupt() {
  if (requested.load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace ceifa
