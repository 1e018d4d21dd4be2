// A party's Ed25519 key: the private one in a PEM file, and the public one as a word for the agreement.
#pragma once

#include <memory>
#include <optional>
#include <string>

struct evp_pkey_st;

namespace mva::core::tls {

struct PublicKey {
  /// Nothing unless it is as text() gives it.
  static std::optional<PublicKey> parse(std::string_view text);
  std::string text() const;
  bool operator==(const PublicKey&) const = default;

  std::string bytes;
};

class PrivateKey {
 public:
  /// Into a new file that only its owner can read. Throws InputError if there is one, and else RunError.
  static PrivateKey generate(const std::string& path);
  /// Throws InputError, also if others can read the file.
  static PrivateKey read(const std::string& path);

  PublicKey public_key() const;
  evp_pkey_st* get() const { return key_.get(); }

 private:
  explicit PrivateKey(evp_pkey_st* key);
  std::shared_ptr<evp_pkey_st> key_;
};

}  // namespace mva::core::tls
