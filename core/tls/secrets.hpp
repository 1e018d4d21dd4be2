// Random numbers that others cannot guess.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace mva::core::tls {

inline constexpr std::size_t kSeedBytes = 32;

std::string secret_bytes(std::size_t bytes);
std::uint64_t secret_number();
/// ChaCha20's stream. Whoever has the seed gets the same words for the same two numbers.
void expand_seed(const std::string& seed, std::uint32_t purpose, std::uint64_t round, std::span<std::uint64_t> words);

}  // namespace mva::core::tls
