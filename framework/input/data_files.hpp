#pragma once

#include <map>

#include "input/item.hpp"
#include "input/table.hpp"

namespace ceifa {

/// The data files that an experiment names. Each is read once, and kept for the copy that goes beside the results.
class DataFiles {
 public:
  struct File {
    std::string copy_name;
    std::shared_ptr<const Source> source;
  };

  /// Names are relative to `folder`.
  explicit DataFiles(std::filesystem::path folder = {}) : folder_(std::move(folder)) {}

  /// Reads the file that the item names.
  std::shared_ptr<const Source> open(const Item& name, const std::string& path);
  const std::vector<File>& files() const { return files_; }
  /// Makes every item that was opened name the copy of its file.
  void rename_in(Item& tree) const;

 private:
  std::filesystem::path folder_;
  std::vector<File> files_;
  std::map<std::filesystem::path, std::size_t> by_path_;
  std::map<std::pair<const Source*, std::size_t>, std::size_t> by_place_;
};

/// The value of a `decimal` key, which may be absent.
Decimal read_decimal(const Item* item, const std::string& path);

}  // namespace ceifa
