#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace ceifa {

/// SHA-256 (FIPS 180-4), so that `sha256sum` can check the hashes in a result folder.
class Sha256 {
 public:
  Sha256();
  void add(std::string_view bytes);
  /// The hash in hexadecimal. Nothing may be added afterwards.
  std::string finish();

 private:
  void compress(const char* block);

  std::array<std::uint32_t, 8> state_{};
  std::string pending_;
  std::uint64_t length_ = 0;
};

std::string sha256(std::string_view bytes);

}  // namespace ceifa
