#pragma once

#include <ceifa/error.hpp>
#include <filesystem>
#include <memory>
#include <string>

namespace ceifa {

/// A file, or a piece of the command line, as it was read.
struct Source {
  std::string name;   ///< As messages show it.
  std::string bytes;  ///< Unchanged, for hashes and copies.
  std::string text;   ///< Decoded.
};

/// A position in a source.
struct Place {
  std::shared_ptr<const Source> source;
  std::size_t offset = 0;

  std::size_t line() const;
  /// `FILE:LINE:COLUMN: message`, then the line with a caret under the position.
  std::string describe(const std::string& message) const;
  [[noreturn]] void fail(const std::string& message) const { throw InputError(describe(message)); }
};

/// Throws InputError if the bytes are not text.
std::shared_ptr<const Source> make_source(std::string name, std::string bytes);

/// Reads a file of at most `limit` bytes. If it cannot be opened, the error points at `named_at`.
std::shared_ptr<const Source> read_source(const std::filesystem::path& path, std::size_t limit,
                                          const Place& named_at = {});

}  // namespace ceifa
