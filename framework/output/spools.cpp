#include "output/spools.hpp"

#include <fcntl.h>

#include <ceifa/error.hpp>

#include "result/csv.hpp"

namespace ceifa {
namespace {

namespace fs = std::filesystem;

/// Visits the whole lines of the text, and returns the rest.
std::string_view visit_lines(std::string_view text, const std::function<void(std::string_view)>& visit) {
  for (auto end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
    visit(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  return text;
}

}  // namespace

void MemorySpool::read(const std::string& table, const std::function<void(std::string_view)>& visit) {
  const std::string_view text = texts_[table];
  visit_lines(text.substr(text.find('\n') + 1), visit);
}

Table MemorySpool::table(const std::string& name) {
  const std::string_view text = texts_[name];
  Names columns;
  for (const Value& cell : csv::parse_line(text.substr(0, text.find('\n')))) columns.push_back(value_text(cell));
  Table table(name, columns);
  read(name, [&](std::string_view line) { table.add_row(csv::parse_line(line)); });
  return table;
}

// A checkpoint is a line with the key and each table's name and size, and then the analysis's state.
std::string FileSpool::resume() {
  known_key_ = key_();
  std::error_code error;
  const std::string saved = fs::exists(folder_ / "checkpoint", error) ? read_file(folder_ / "checkpoint") : "";
  const Names words = split(saved.substr(0, saved.find('\n')), ' ');
  bool usable = !words.empty() && words[0] == known_key_ && saved.find('\n') != std::string::npos;
  for (std::size_t k = 1; usable && k + 1 < words.size(); k += 2) {
    const auto size = static_cast<std::size_t>(std::max(0.0, parse_number(words[k + 1]).value_or(0)));
    usable = size > 0 && words[k].find('/') == std::string::npos && fs::file_size(path_of(words[k]), error) >= size &&
             !error;
    if (usable) fs::resize_file(path_of(words[k]), sizes_[words[k]] = size, error);
    usable = usable && !error;
  }
  if (usable) return saved.substr(saved.find('\n') + 1);
  sizes_.clear();
  fs::remove_all(folder_, error);
  make_folder(folder_);
  return {};
}

void FileSpool::append(const std::string& table, std::string_view text) {
  auto file = files_.find(table);
  if (file == files_.end()) file = files_.try_emplace(table, path_of(table), O_WRONLY | O_CREAT | O_APPEND).first;
  file->second.write(text);
  sizes_[table] += text.size();
}

void FileSpool::checkpoint(const std::string& state) {
  std::string text = known_key_;
  for (const auto& [table, size] : sizes_) text += " " + table + " " + std::to_string(size);
  write_file(folder_ / "next", text + "\n" + state);
  fs::rename(folder_ / "next", folder_ / "checkpoint");
}

void FileSpool::read(const std::string& table, const std::function<void(std::string_view)>& visit) {
  File file(path_of(table), O_RDONLY);
  std::string rest;
  bool past_header = false;
  for (auto part = file.read(); !part.empty(); part = file.read()) {
    check_interrupt();
    rest += part;
    rest = std::string(
        visit_lines(rest, [&](std::string_view line) { past_header ? visit(line) : void(past_header = true); }));
  }
}

void FileSpool::deliver(const std::string& table, const fs::path& to) {
  if (auto file = files_.extract(table)) file.mapped().close();
  std::error_code error;
  fs::create_hard_link(path_of(table), to, error);
  if (error) fs::copy_file(path_of(table), to, error);
  if (error) throw Error("cannot write " + to.string() + ": " + error.message());
}

}  // namespace ceifa
