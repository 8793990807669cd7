#include <mpi.h>

#include <ceifa/cluster.hpp>
#include <ceifa/plugin.hpp>
#include <chrono>
#include <cstdlib>
#include <thread>

using namespace ceifa;

namespace {

/// MPI's own waits spin, which would take a core from the threads that compute.
template <class Ready>
void wait_until(Ready ready) {
  while (!ready()) {
    check_interrupt();
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

class Mpi final : public Cluster {
 public:
  Mpi() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  ~Mpi() override { MPI_Finalize(); }

  std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  std::size_t size() const override { return static_cast<std::size_t>(size_); }

  void send(std::size_t to, const std::string& message) const override {
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_CHAR, static_cast<int>(to), 0, MPI_COMM_WORLD);
  }

  std::string receive(std::size_t from) const override {
    MPI_Status status;
    wait_until([&] {
      int arrived = 0;
      MPI_Iprobe(static_cast<int>(from), 0, MPI_COMM_WORLD, &arrived, &status);
      return arrived != 0;
    });
    int length = 0;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string message(static_cast<std::size_t>(length), '\0');
    MPI_Recv(message.data(), length, MPI_CHAR, static_cast<int>(from), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return message;
  }

  [[noreturn]] void abort(int status) const override {
    MPI_Abort(MPI_COMM_WORLD, status);
    std::_Exit(status);
  }

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

CEIFA_PLUGIN(registry) { registry.add<Mpi>("mpi", "Shares the runs of sweeps and risk analyses among MPI ranks"); }
