#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <set>

#include "input/age_tables.hpp"
#include "input/item.hpp"
#include "input/matrix_file.hpp"
#include "input/named_cells.hpp"

namespace ceifa {

/// The data files that an experiment names. Each is read once, and kept for the copy that goes beside the results.
class DataFiles {
 public:
  struct File {
    std::string copy_name;
    std::shared_ptr<const Source> source;
    std::string sha256;
  };

  /// The CSV text of data frames, each under the name of the file that it stands for.
  using Frames = std::map<std::string, std::string>;

  /// Names are relative to `folder`.
  explicit DataFiles(std::filesystem::path folder = {}, Frames frames = {})
      : folder_(std::move(folder)), frames_(std::move(frames)) {}

  /// Throws InputError if a frame stands for a file that none of these trees names, as the file would be read instead.
  void check_frames_are_named(const std::vector<const Item*>& trees) const;

  /// These read the file that the item names. A model is assembled many times, so what they read is remembered.
  const DataTable& table(const Item& name, const std::string& path, const TableRequest& request);
  const DataMatrix& matrix(const Item& name, const std::string& path, const SheetRequest& request);
  const HeadedRows& headed_rows(const Item& name, const std::string& path, const HeadingsRequest& request);
  const AgeTables& age_tables(const Item& name, const std::string& path, const AgeTablesRequest& request);
  std::shared_ptr<const Source> source(const Item& name, const std::string& path) {
    return files_[open(name, path)].source;
  }
  /// For a key that may also hold a formula: whether its text has the ending of a data file, or names one that is
  /// there.
  bool names_a_file(const Item& item) const;

  /// Keeps an included file or the source of a plugin, for its copy.
  void carry(const std::shared_ptr<const Source>& source);
  /// Of a file that is carried.
  std::string copy_name_of(const Source& source) const;

  const std::vector<File>& files() const { return files_; }

  /// Null unless the item was opened.
  const File* file_named_by(const Item& item) const;
  /// Makes every item that was opened name the copy of its file. Returns the positions of those files.
  std::set<std::size_t> rename_in(Item& tree) const;

 private:
  template <class Request, class Content>
  struct Remembered {
    std::size_t file;
    Request request;
    Content content;
  };

  std::size_t open(const Item& name, const std::string& path);
  /// The one with the file's name as it is written, or else with that name without its folders; null if there is none.
  const Frames::value_type* frame_for(const std::string& file) const;
  bool names_a_frame(const Item& item) const;
  File load(const Item& name, const std::filesystem::path& file) const;
  std::string unused_copy_name(const std::string& name) const;

  template <class Request, class Content, class Read>
  const Content& recall(std::deque<Remembered<Request, Content>>& known, std::size_t file, const Request& request,
                        Read read);

  std::filesystem::path folder_;
  Frames frames_;
  std::vector<File> files_;
  std::map<std::filesystem::path, std::size_t> by_path_;
  std::map<std::pair<const Source*, std::size_t>, std::size_t> by_place_;
  std::deque<Remembered<TableRequest, DataTable>> tables_;
  std::deque<Remembered<SheetRequest, DataMatrix>> matrices_;
  std::deque<Remembered<HeadingsRequest, HeadedRows>> headed_rows_;
  std::deque<Remembered<AgeTablesRequest, AgeTables>> age_tables_;
};

}  // namespace ceifa
