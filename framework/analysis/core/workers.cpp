#include "analysis/core/workers.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <ceifa/error.hpp>
#include <deque>
#include <future>

namespace ceifa {
namespace {

/// Chunks that each thread may be ahead of the slowest. It bounds the memory.
[[maybe_unused]] constexpr std::size_t chunks_in_flight = 4;

}  // namespace

Workers::Workers(std::size_t threads, const Cluster* cluster, Progress progress)
    : threads_(threads), cluster_(cluster), progress_(std::move(progress)) {}

void Workers::pipeline(std::size_t count, const Compute& compute, const Consume& consume) const {
  const std::size_t threads =
      count < 2 ? 1
                : std::min(count, threads_ > 0 ? threads_ : static_cast<std::size_t>(tbb::info::default_concurrency()));
  if (threads == 1) {
    for (std::size_t chunk = 0; chunk < count; ++chunk) check_interrupt(), consume(chunk, compute(chunk));
    return;
  }
#ifdef __SANITIZE_THREAD__
  // The sanitizer cannot see the locks inside Debian's oneTBB, so it is given plain threads that overlap as freely.
  std::deque<std::future<std::string>> running;
  for (std::size_t done = 0; done < count; ++done, running.pop_front()) {
    while (running.size() < threads && done + running.size() < count)
      running.push_back(std::async(std::launch::async, compute, done + running.size()));
    check_interrupt();
    consume(done, running.front().get());
  }
#else
  using Done = std::pair<std::size_t, std::string>;
  std::size_t next = 0;
  const auto issue = [&](tbb::flow_control& control) {
    check_interrupt();
    if (next == count) control.stop();
    return next++;
  };
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute([&] {
    tbb::parallel_pipeline(
        chunks_in_flight * threads,
        tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, issue) &
            tbb::make_filter<std::size_t, Done>(tbb::filter_mode::parallel,
                                                [&](std::size_t chunk) { return Done(chunk, compute(chunk)); }) &
            tbb::make_filter<Done, void>(tbb::filter_mode::serial_in_order,
                                         [&](const Done& done) { consume(done.first, done.second); }));
  });
#endif
}

void Workers::each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  pipeline(
      count, [&](std::size_t index) { return task(index), std::string(); },
      [](std::size_t /*index*/, const std::string& /*packet*/) {});
}

// Ranks take the chunks in turn. After each chunk of its own, the gatherer receives those of the others.
void Workers::in_order(std::size_t first, std::size_t end, const Compute& compute, const Consume& consume) const {
  const std::size_t ranks = cluster_ != nullptr ? cluster_->size() : 1;
  const std::size_t rank = cluster_ != nullptr ? cluster_->rank() : 0;
  for (std::size_t other = 1; other < ranks && rank == 0; ++other) cluster_->send(other, std::to_string(first));
  if (rank > 0) first = std::stoull(cluster_->receive(0));
  const auto chunk_of = [&](std::size_t turn) { return first + turn * ranks + rank; };
  const auto deliver = [&](std::size_t turn, const std::string& packet) {
    if (rank > 0) return cluster_->send(0, packet);
    for (std::size_t other = 0; other < ranks && chunk_of(turn) + other < end; ++other) {
      other == 0 ? consume(chunk_of(turn), packet) : consume(chunk_of(turn) + other, cluster_->receive(other));
      if (progress_) progress_(chunk_of(turn) + other + 1, end);
    }
  };
  try {
    pipeline(
        first + rank < end ? (end - first - rank + ranks - 1) / ranks : 0,
        [&](std::size_t turn) { return compute(chunk_of(turn)); }, deliver);
  } catch (const Error& error) {
    // The other ranks are in the middle of the work, so this cannot be a failure of one analysis.
    if (ranks > 1) throw std::runtime_error(error.what());
    throw;
  }
}

}  // namespace ceifa
