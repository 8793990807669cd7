#include "assembly/library.hpp"

#include <elf.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/core/demangle.hpp>
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>

namespace ceifa {
namespace {

constexpr std::string_view entry_name = "ceifa_plugin";
constexpr unsigned seconds_to_load = 20;

/// Reads what the host must know before it lets the loader map the file: the loader dies of SIGBUS on a truncated one.
class ElfFile {
 public:
  explicit ElfFile(const std::filesystem::path& file) : stream_(file, std::ios::binary) {
    std::error_code error;
    size_ = std::filesystem::file_size(file, error);
    if (error || !stream_) throw Error("it cannot be read");
    if (size_ == 0) throw Error("it is empty, so it is not a library");
    if (size_ < SELFMAG || std::memcmp(read<std::array<char, SELFMAG>>(0).data(), ELFMAG, SELFMAG) != 0)
      throw Error("it is not a shared library");
    header_ = read<Elf64_Ehdr>(0);
    if (header_.e_ident[EI_CLASS] != ELFCLASS64 || header_.e_type != ET_DYN)
      throw Error("it is not a shared library for this machine");
    for (std::size_t i = 0; i < header_.e_phnum; ++i) {
      const auto segment = read<Elf64_Phdr>(header_.e_phoff + i * sizeof(Elf64_Phdr));
      require(segment.p_offset, segment.p_filesz);
    }
    require(header_.e_shoff, header_.e_shnum * sizeof(Elf64_Shdr));
  }

  /// The first field of the entry, if the file has one.
  std::optional<std::uint32_t> abi() {
    for (std::size_t i = 0; i < header_.e_shnum; ++i) {
      const Elf64_Shdr symbols = section(i);
      if (symbols.sh_type != SHT_DYNSYM) continue;
      const Elf64_Shdr names = section(symbols.sh_link);
      require(names.sh_offset, names.sh_size);
      std::string text(names.sh_size, '\0');
      stream_.seekg(static_cast<std::streamoff>(names.sh_offset)).read(text.data(), std::ssize(text));
      require(symbols.sh_offset, symbols.sh_size);
      std::vector<Elf64_Sym> table(symbols.sh_size / sizeof(Elf64_Sym));
      stream_.seekg(static_cast<std::streamoff>(symbols.sh_offset))
          .read(reinterpret_cast<char*>(table.data()), static_cast<std::streamsize>(table.size() * sizeof(Elf64_Sym)));
      for (const Elf64_Sym& entry : table) {
        if (entry.st_shndx == SHN_UNDEF || entry.st_name >= text.size() || text.c_str() + entry.st_name != entry_name)
          continue;
        const Elf64_Shdr home = section(entry.st_shndx);
        return home.sh_type == SHT_NOBITS ? 0 : read<std::uint32_t>(home.sh_offset + entry.st_value - home.sh_addr);
      }
    }
    return std::nullopt;
  }

 private:
  void require(std::uint64_t offset, std::uint64_t length) const {
    if (offset > size_ || length > size_ - offset) throw Error("it is truncated. Copy it again, or rebuild it");
  }

  template <class T>
  T read(std::uint64_t offset) {
    require(offset, sizeof(T));
    T value{};
    stream_.seekg(static_cast<std::streamoff>(offset)).read(reinterpret_cast<char*>(&value), sizeof(T));
    return value;
  }

  Elf64_Shdr section(std::size_t i) { return read<Elf64_Shdr>(header_.e_shoff + i * sizeof(Elf64_Shdr)); }

  std::ifstream stream_;
  std::uint64_t size_ = 0;
  Elf64_Ehdr header_{};
};

std::string loader_complaint() {
  const char* raw = dlerror();  // NOLINT(concurrency-mt-unsafe): its state is per thread
  const std::string text = raw != nullptr ? raw : "no reason was given";
  const std::string marker = "undefined symbol: ";
  const auto at = text.find(marker);
  if (at == std::string::npos) return "the system could not load it: " + text;
  return "it needs the missing symbol " + boost::core::demangle(text.c_str() + at + marker.size()) +
         ". Define it or link its library, and rebuild";
}

void try_in_child(const std::filesystem::path& file) {
  constexpr int threw = 70;
  const pid_t child = fork();
  if (child < 0) return;
  if (child == 0) {
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    alarm(seconds_to_load);
    std::set_terminate([] { _exit(threw); });
    try {
      // Called through a pointer: dlopen is declared never to throw, and the compiler would drop the handler.
      void* (*volatile load)(const char*, int) = dlopen;
      load(file.c_str(), RTLD_NOW);
    } catch (...) {
      _exit(threw);
    }
    _exit(0);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) check_interrupt();
  if (WIFEXITED(status) && WEXITSTATUS(status) == threw)
    throw Error("the constructor of one of its static objects threw an exception");
  if (status != 0) throw Error("it crashed or hung while it was being loaded");
}

}  // namespace

const PluginEntry& load_library(const std::filesystem::path& file, bool stock) {
  // Never destroyed: objects and exceptions of a plugin outlive any handle to it.
  static auto& loaded = *new std::map<std::filesystem::path, boost::dll::shared_library>;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const auto path = std::filesystem::absolute(file);
  if (!loaded.contains(path)) {
    const auto abi = ElfFile(path).abi();
    if (!abi)
      throw Error(
          "the symbol ceifa_plugin is missing, so it is not a Ceifa plugin. Its source needs CEIFA_PLUGIN(registry) { "
          "... }");
    if (*abi != abi_version) {
      throw Error("it was built for plugin ABI " + std::to_string(*abi) + ", and this Ceifa has ABI " +
                  std::to_string(abi_version) + ". Rebuild it against this version");
    }
    if (!stock) try_in_child(path);
    std::error_code error;
    boost::dll::shared_library library(path, boost::dll::load_mode::rtld_now, error);
    if (error) throw Error(loader_complaint());
    loaded.emplace(path, std::move(library));
  }
  return loaded.at(path).get<const PluginEntry>(entry_name.data());
}

std::filesystem::path stock_plugin_folder() {
  static const char anchor = 0;
  return std::filesystem::weakly_canonical(boost::dll::symbol_location(anchor)).parent_path() / "ceifa" / "plugins";
}

}  // namespace ceifa
