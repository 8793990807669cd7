#pragma once

#include <map>
#include <optional>

#include "input/text.hpp"
#include "output/files.hpp"

namespace ceifa {

/// A folder of results that may also hold a user's own files.
///
/// New files are written to a hidden stage, and take the place of the earlier ones only in commit(). A hidden list
/// says which files Ceifa wrote, with their fingerprints, and no other file is ever replaced or deleted.
class ResultFolder {
 public:
  /// Locks the folder. Throws InputError if it cannot be written or another run is using it.
  explicit ResultFolder(std::filesystem::path path);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  /// Throws InputError if a user's file has this name, unless it already holds these bytes.
  void reserve_file(const std::string& name, std::optional<std::string_view> bytes = std::nullopt) const;
  void reserve_folder(const std::string& name) const;

  /// Where to write the new file of that name.
  std::filesystem::path staged(const std::filesystem::path& name) const;
  /// For what should outlive an interrupted run. commit() removes it.
  std::filesystem::path resume_folder() const { return path_ / ".ceifa-resume"; }
  /// Returns a notice for each earlier result that was edited, and so is kept under another name.
  Names commit();

 private:
  using Manifest = std::multimap<std::string, std::string>;

  void read_manifest();
  void write_manifest(const Manifest& manifest) const;
  bool is_foreign(const std::string& name) const;
  std::string in_the_way(const std::string& name) const;
  Manifest placeable();
  Names set_aside_edited();

  std::filesystem::path path_, stage_;
  std::optional<File> lock_;
  Manifest written_;
  bool created_ = false;
};

}  // namespace ceifa
