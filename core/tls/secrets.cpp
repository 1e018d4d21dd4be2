#include "tls/secrets.hpp"

#include <openssl/rand.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "tls/openssl.hpp"

namespace mva::core::tls {

std::string secret_bytes(std::size_t bytes) {
  std::string secret(bytes, '\0');
  succeed(MVA_SSL(RAND_bytes)(reinterpret_cast<unsigned char*>(secret.data()), static_cast<int>(bytes)) == 1);
  return secret;
}

std::uint64_t secret_number() {
  std::uint64_t number = 0;
  std::memcpy(&number, secret_bytes(sizeof(number)).data(), sizeof(number));
  return number;
}

void expand_seed(const std::string& seed, std::uint32_t purpose, std::uint64_t round, std::span<std::uint64_t> words) {
  constexpr std::size_t kWordsAtOnce = 1 << 20;
  std::array<unsigned char, 16> start{};  // the counter of blocks, and then the nonce
  std::memcpy(&start[4], &purpose, sizeof(purpose));
  std::memcpy(&start[8], &round, sizeof(round));
  const Owned<EVP_CIPHER_CTX> cipher(MVA_SSL(EVP_CIPHER_CTX_new)(), MVA_SSL(EVP_CIPHER_CTX_free));
  succeed(cipher && seed.size() == kSeedBytes &&
          MVA_SSL(EVP_EncryptInit_ex)(cipher.get(), MVA_SSL(EVP_chacha20)(), nullptr,
                                      reinterpret_cast<const unsigned char*>(seed.data()), start.data()) == 1);
  std::ranges::fill(words, 0);
  for (std::size_t at = 0; at < words.size(); at += kWordsAtOnce) {
    auto* bytes = reinterpret_cast<unsigned char*>(&words[at]);
    int size = static_cast<int>(std::min(kWordsAtOnce, words.size() - at) * sizeof(std::uint64_t));
    succeed(MVA_SSL(EVP_EncryptUpdate)(cipher.get(), bytes, &size, bytes, size) == 1);
  }
}

}  // namespace mva::core::tls
