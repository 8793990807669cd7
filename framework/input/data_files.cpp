#include "input/data_files.hpp"

#include <algorithm>

#include "input/data_frame.hpp"
#include "input/limits.hpp"
#include "input/sha256.hpp"

namespace ceifa {
namespace {

/// These keys were about the file that a data frame stands for.
void forget_the_file(SheetRequest& request) {
  request.sheet.clear();
  request.decimal = Decimal::detect;
}
void forget_the_file(TableRequest& request) { forget_the_file(request.file); }
void forget_the_file(HeadingsRequest& request) { forget_the_file(request.file); }
void forget_the_file(AgeTablesRequest& request) { forget_the_file(request.file); }

}  // namespace

std::string DataFiles::unused_copy_name(const std::string& name) const {
  const auto is_taken = [&](const std::string& copy) {
    const std::string lower = lower_case(copy);
    const bool is_hidden_or_like_a_folder = copy.starts_with('.') || copy.find('.') == std::string::npos;
    return is_hidden_or_like_a_folder || index_of({"experiment.yaml", "results.json", "report.html"}, lower) ||
           std::ranges::any_of(files_, [&](const File& other) { return lower_case(other.copy_name) == lower; });
  };
  std::string copy = name;
  for (int count = 1; is_taken(copy); ++count) copy = "data" + std::to_string(count) + "." + name;
  return copy;
}

const DataFiles::Frames::value_type* DataFiles::frame_for(const std::string& file) const {
  auto found = frames_.find(file);
  if (found == frames_.end()) found = frames_.find(std::filesystem::path(file).filename().string());
  return found != frames_.end() ? &*found : nullptr;
}

void DataFiles::check_frames_are_named(const std::vector<const Item*>& trees) const {
  std::map<const Frames::value_type*, std::set<std::filesystem::path>> named;
  for (std::vector<const Item*> waiting = trees; !frames_.empty() && !waiting.empty();) {
    const Item& item = *waiting.back();
    waiting.pop_back();
    if (item.is_scalar()) named[frame_for(item.text)].insert(std::filesystem::path(item.text).lexically_normal());
    for (const Item& inner : item.items) waiting.push_back(&inner);
  }
  for (const auto& frame : frames_) {
    if (named[&frame].empty())
      throw InputError("data: the experiment names no file '" + frame.first + "' for this data frame to stand for");
    if (named[&frame].size() > 1)
      throw InputError("data: several files are called '" + frame.first + "'. Give the name with its folder");
  }
}

DataFiles::File DataFiles::load(const Item& name, const std::filesystem::path& file) const {
  const auto* frame = frame_for(name.text);
  if (frame == nullptr) {
    const auto source = make_data_source(file.string(), read_bytes(file, limits::data_bytes, name.place));
    return {unused_copy_name(file.filename().string()), source, sha256(source->bytes)};
  }
  if (frame->second.size() > limits::data_bytes)
    name.place.fail("as text, the data frame is over the size limit of " +
                    std::to_string(limits::data_bytes / 1'000'000) + " MB");
  const auto source = std::make_shared<Source>(*make_source(frame->first, unmistakable_csv(frame->second)));
  source->is_data_frame = true;
  const std::string copy = file.filename().string() + (file.extension() == ".csv" ? "" : ".csv");
  return {unused_copy_name(copy), source, sha256(source->bytes)};
}

std::size_t DataFiles::open(const Item& name, const std::string& path) {
  const auto file = name.as_path(folder_, path, "the name of a file");
  const auto key = file.lexically_normal();
  if (!by_path_.contains(key)) {
    files_.push_back(load(name, file));
    by_path_[key] = files_.size() - 1;
  }
  return by_place_[{name.place.source.get(), name.place.offset}] = by_path_[key];
}

void DataFiles::carry(const std::shared_ptr<const Source>& source) {
  if (!copy_name_of(*source).empty()) return;
  const std::string name = std::filesystem::path(source->name).filename().string();
  files_.push_back({unused_copy_name(name), source, sha256(source->bytes)});
}

std::string DataFiles::copy_name_of(const Source& source) const {
  const auto known = std::ranges::find_if(files_, [&](const File& file) { return file.source->name == source.name; });
  return known != files_.end() ? known->copy_name : "";
}

template <class Request, class Content, class Read>
const Content& DataFiles::recall(std::deque<Remembered<Request, Content>>& known, std::size_t file,
                                 const Request& request, Read read) {
  for (const auto& entry : known) {
    if (entry.file == file && entry.request == request) return entry.content;
  }
  Request applying = request;
  if (files_[file].source->is_data_frame) forget_the_file(applying);
  known.push_back({file, request, read(files_[file].source, applying)});
  return known.back().content;
}

const DataTable& DataFiles::table(const Item& name, const std::string& path, const TableRequest& request) {
  return recall(tables_, open(name, path), request, read_table);
}

const DataMatrix& DataFiles::matrix(const Item& name, const std::string& path, const SheetRequest& request) {
  return recall(matrices_, open(name, path), request, read_matrix);
}

const HeadedRows& DataFiles::headed_rows(const Item& name, const std::string& path, const HeadingsRequest& request) {
  return recall(headed_rows_, open(name, path), request, read_headed_rows);
}

const AgeTables& DataFiles::age_tables(const Item& name, const std::string& path, const AgeTablesRequest& request) {
  return recall(age_tables_, open(name, path), request, read_age_tables);
}

bool DataFiles::names_a_file(const Item& item) const {
  if (!item.is_scalar() || parse_number(item.text)) return false;
  const std::string ending = lower_case(std::filesystem::path(item.text).extension().string());
  std::error_code unreadable;
  return index_of({".csv", ".dat", ".tsv", ".txt", ".xlsx"}, ending) || frame_for(item.text) != nullptr ||
         std::filesystem::is_regular_file(item.as_path(folder_, item.key, "the name of a file"), unreadable);
}

bool DataFiles::names_a_frame(const Item& item) const {
  const auto found = by_place_.find({item.place.source.get(), item.place.offset});
  return item.is_scalar() && found != by_place_.end() && files_[found->second].source->is_data_frame;
}

const DataFiles::File* DataFiles::file_named_by(const Item& item) const {
  const auto found = by_place_.find({item.place.source.get(), item.place.offset});
  return item.is_scalar() && found != by_place_.end() ? &files_[found->second] : nullptr;
}

std::set<std::size_t> DataFiles::rename_in(Item& tree) const {
  std::set<std::size_t> named;
  if (const File* file = file_named_by(tree)) {
    tree.text = file->copy_name;
    named.insert(static_cast<std::size_t>(file - files_.data()));
  }
  if (std::ranges::any_of(tree.items, [&](const Item& item) { return names_a_frame(item); }))
    std::erase_if(tree.items, [](const Item& item) { return item.key == "sheet" || item.key == "decimal"; });
  for (Item& item : tree.items) named.merge(rename_in(item));
  return named;
}

}  // namespace ceifa
