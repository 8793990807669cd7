#include "output/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <ceifa/error.hpp>

namespace ceifa {
namespace {

namespace fs = std::filesystem;

const char* const manifest_name = ".ceifa-files";

fs::file_type type_of(const fs::path& path) {
  std::error_code ignored;
  return fs::symlink_status(path, ignored).type();
}

bool is_absent(const fs::path& path) { return type_of(path) == fs::file_type::not_found; }

bool stays_inside(const fs::path& name) {
  return name.is_relative() && std::ranges::none_of(name, [](const fs::path& part) {
           return part.empty() || part.string().starts_with('.');
         });
}

fs::path unused_name(const fs::path& wanted, const std::string& word) {
  for (int count = 1;; ++count) {
    fs::path name =
        wanted.parent_path() / (wanted.stem().string() + word + std::to_string(count) + wanted.extension().string());
    if (is_absent(name)) return name;
  }
}

void move(const fs::path& from, const fs::path& to) {
  make_folder(to.parent_path());
  std::error_code error;
  fs::rename(from, to, error);
  if (error) throw Error("cannot write " + to.string() + ": " + error.message());
}

}  // namespace

ResultFolder::ResultFolder(fs::path path)
    : path_(std::move(path)), stage_(path_ / ".ceifa-stage"), created_(is_absent(path_)) {
  try {
    make_folder(path_);
    lock_.emplace(path_, O_RDONLY | O_DIRECTORY);
    // A file system without locks, as on some clusters, fails in another way and is used unlocked.
    if (flock(lock_->descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw Error("another run is writing to " + path_.string());
    std::error_code ignored;
    fs::remove_all(stage_, ignored);
    make_folder(stage_);
    read_manifest();
  } catch (const Error& error) {
    throw InputError(replaced(error.what(), "/.ceifa-stage", "") + ". Choose another folder with --out");
  }
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  fs::remove_all(stage_, ignored);
  if (created_) fs::remove(path_, ignored);
}

void ResultFolder::read_manifest() {
  if (type_of(path_ / manifest_name) != fs::file_type::regular) return;
  for (const std::string& line : split(read_file(path_ / manifest_name), '\n')) {
    const auto tab = line.find('\t');
    if (tab != std::string::npos && tab + 1 < line.size() && stays_inside(line.substr(tab + 1)))
      written_.emplace(line.substr(tab + 1), line.substr(0, tab));
  }
}

void ResultFolder::write_manifest(const Manifest& manifest) const {
  std::string text = "The files that Ceifa wrote here, and may replace. Format 1.\n";
  for (const auto& [name, print] : manifest) text.append(print).append("\t").append(name).append("\n");
  write_file(stage_ / manifest_name, text);
  move(stage_ / manifest_name, path_ / manifest_name);
}

bool ResultFolder::is_foreign(const std::string& name) const {
  return !is_absent(path_ / name) && !(written_.contains(name) && type_of(path_ / name) == fs::file_type::regular);
}

std::string ResultFolder::in_the_way(const std::string& name) const {
  return (path_ / name).string() +
         " already exists and Ceifa did not write it, so it is not replaced. Move it, or choose another folder with "
         "--out";
}

void ResultFolder::reserve_file(const std::string& name, std::optional<std::string_view> bytes) const {
  std::error_code ignored;
  if (is_foreign(name) && !(bytes && fs::is_regular_file(path_ / name, ignored) && read_file(path_ / name) == *bytes))
    throw InputError(in_the_way(name));
}

void ResultFolder::reserve_folder(const std::string& name) const {
  if (is_foreign(name) && type_of(path_ / name) != fs::file_type::directory) throw InputError(in_the_way(name));
}

fs::path ResultFolder::staged(const fs::path& name) const {
  make_folder((stage_ / name).parent_path());
  return stage_ / name;
}

ResultFolder::Manifest ResultFolder::placeable() {
  Manifest fresh;
  for (const auto& entry : fs::recursive_directory_iterator(stage_)) {
    if (!entry.is_regular_file()) continue;
    const std::string name = entry.path().lexically_relative(stage_).string();
    const std::string print = fingerprint(entry.path());
    if (!is_foreign(name)) {
      fresh.emplace(name, print);
    } else if (std::error_code ignored;
               !fs::is_regular_file(path_ / name, ignored) || fingerprint(path_ / name) != print) {
      const fs::path shelter = unused_name(path_ / "unplaced", "-");
      move(stage_, shelter);
      throw InputError(in_the_way(name) + ". The new results are in " + shelter.string());
    }
  }
  return fresh;
}

Names ResultFolder::set_aside_edited() {
  Names notices;
  for (auto entry = written_.begin(); entry != written_.end(); entry = written_.upper_bound(entry->first)) {
    const fs::path file = path_ / entry->first;
    if (type_of(file) != fs::file_type::regular) continue;
    const std::string print = fingerprint(file);
    if (std::any_of(entry, written_.upper_bound(entry->first),
                    [&](const auto& known) { return known.second == print; }))
      continue;
    const fs::path kept = unused_name(file, ".edited-");
    move(file, kept);
    notices.push_back(file.string() + " was edited after Ceifa wrote it, so it is kept as " + kept.filename().string());
  }
  return notices;
}

Names ResultFolder::commit() {
  const Manifest fresh = placeable();
  // The last chance to stop. While files move, the list names both generations, so a run that is killed here leaves
  // nothing that the next one will not replace.
  check_interrupt();
  Manifest both = written_;
  both.insert(fresh.begin(), fresh.end());
  write_manifest(both);
  Names notices = set_aside_edited();
  std::error_code ignored;
  for (const auto& [name, print] : written_) {
    const fs::path parent = (path_ / name).parent_path();
    if (fresh.contains(name) || is_foreign(name) ||
        (name.find('/') != std::string::npos && type_of(parent) != fs::file_type::directory))
      continue;
    fs::remove(path_ / name, ignored);
    if (name.find('/') != std::string::npos) fs::remove(parent, ignored);
  }
  for (const auto& [name, print] : fresh) move(stage_ / name, path_ / name);
  write_manifest(fresh);
  fs::remove_all(resume_folder(), ignored);
  return notices;
}

}  // namespace ceifa
