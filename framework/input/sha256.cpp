#include "input/sha256.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace ceifa {
namespace {

constexpr std::size_t block_bytes = 64;

/// The first 32 bits of the fractional parts of the square or cube roots of the first primes.
template <std::size_t Count>
std::array<std::uint32_t, Count> root_fractions(bool cube) {
  std::array<std::uint32_t, Count> result{};
  std::size_t found = 0;
  for (int candidate = 2; found < Count; ++candidate) {
    bool prime = true;
    for (int divisor = 2; divisor * divisor <= candidate; ++divisor) prime = prime && candidate % divisor != 0;
    if (!prime) continue;
    const double root = cube ? std::cbrt(candidate) : std::sqrt(candidate);
    result[found++] = static_cast<std::uint32_t>(std::ldexp(root - std::floor(root), 32));
  }
  return result;
}

}  // namespace

Sha256::Sha256() : state_(root_fractions<8>(false)) {}

void Sha256::compress(const char* block) {
  static const auto round_constants = root_fractions<64>(true);
  std::array<std::uint32_t, 64> words{};
  for (std::size_t i = 0; i < block_bytes; ++i)
    words[i / 4] = words[i / 4] << 8U | static_cast<unsigned char>(block[i]);
  for (std::size_t i = 16; i < words.size(); ++i) {
    const std::uint32_t far = words[i - 15];
    const std::uint32_t near = words[i - 2];
    words[i] = words[i - 16] + (std::rotr(far, 7) ^ std::rotr(far, 18) ^ far >> 3U) + words[i - 7] +
               (std::rotr(near, 17) ^ std::rotr(near, 19) ^ near >> 10U);
  }
  auto [a, b, c, d, e, f, g, h] = state_;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::uint32_t first = h + (std::rotr(e, 6) ^ std::rotr(e, 11) ^ std::rotr(e, 25)) + ((e & f) ^ (~e & g)) +
                                round_constants[i] + words[i];
    const std::uint32_t second =
        (std::rotr(a, 2) ^ std::rotr(a, 13) ^ std::rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = d + first, d = c, c = b, b = a, a = first + second;
  }
  const std::array mixed{a, b, c, d, e, f, g, h};
  for (std::size_t i = 0; i < mixed.size(); ++i) state_[i] += mixed[i];
}

void Sha256::add(std::string_view bytes) {
  length_ += bytes.size();
  pending_ += bytes;
  std::size_t done = 0;
  for (; done + block_bytes <= pending_.size(); done += block_bytes) compress(pending_.data() + done);
  pending_.erase(0, done);
}

std::string Sha256::finish() {
  const std::uint64_t bits = length_ * 8;
  std::string padding = "\x80";
  while ((length_ + padding.size() + 8) % block_bytes != 0) padding += '\0';
  for (int shift = 56; shift >= 0; shift -= 8) padding += static_cast<char>(bits >> shift);
  add(padding);
  std::string text;
  for (const std::uint32_t word : state_) {
    for (int shift = 28; shift >= 0; shift -= 4) text += "0123456789abcdef"[word >> shift & 15U];
  }
  return text;
}

std::string sha256(std::string_view bytes) {
  Sha256 hash;
  hash.add(bytes);
  return hash.finish();
}

}  // namespace ceifa
