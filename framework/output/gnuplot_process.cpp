#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ceifa/error.hpp>
#include <chrono>
#include <csignal>
#include <thread>

#include "output/files.hpp"
#include "output/gnuplot.hpp"

namespace ceifa {

namespace {

constexpr std::chrono::seconds patience(60);

/// False if the process had to be killed.
bool wait_for(pid_t child, int& status) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) return kill(child, SIGKILL), waitpid(child, &status, 0), false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace

bool run_gnuplot(const std::filesystem::path& script, const std::filesystem::path& drawing) {
  const std::filesystem::path log = drawing.string() + ".log";
  const File input(script, O_RDONLY);
  const File output(drawing, O_WRONLY | O_CREAT | O_TRUNC);
  const File errors(log, O_WRONLY | O_CREAT | O_TRUNC);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  std::string program = "gnuplot";
  std::string no_user_settings = "-d";
  std::array<char*, 3> arguments{program.data(), no_user_settings.data(), nullptr};
  pid_t child = 0;
  const bool started = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  const bool in_time = !started || wait_for(child, status);
  const std::string said = read_file(log);
  std::filesystem::remove(log);
  // gnuplot does not notice a full disk.
  const bool is_cut =
      started && drawing.extension() == ".svg" && read_file(drawing).rfind("</svg>") == std::string::npos;
  if (started && status == 0 && !is_cut) return true;
  std::filesystem::remove(drawing);
  check_interrupt();
  if (!started) return false;
  if (!in_time) throw Error("gnuplot was stopped at its limit of " + std::to_string(patience.count()) + " seconds");
  const Names lines = split(trimmed(said), '\n');
  throw Error("gnuplot failed: " + (trimmed(said).empty() ? "it wrote no whole drawing. Is the disk full?"
                                                          : std::string(trimmed(lines.back()))));
}

}  // namespace ceifa
