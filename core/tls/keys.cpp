#include "tls/keys.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <cstring>

#include "base/files.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"
#include "tls/openssl.hpp"

namespace mva::core::tls {
namespace {

constexpr std::string_view kPrefix = "ed25519:";
constexpr std::size_t kKeyBytes = 32;
constexpr int kLargestFile = 1 << 14;

}  // namespace

std::optional<PublicKey> PublicKey::parse(std::string_view text) {
  text = trim(text);
  if (!text.starts_with(kPrefix) || text.size() != kPrefix.size() + 2 * kKeyBytes) return std::nullopt;
  PublicKey key;
  for (const char* at = text.data() + kPrefix.size(); key.bytes.size() < kKeyBytes; at += 2) {
    unsigned char byte = 0;
    if (std::from_chars(at, at + 2, byte, 16).ptr != at + 2) return std::nullopt;
    key.bytes += static_cast<char>(byte);
  }
  return key;
}

std::string PublicKey::text() const {
  std::string text(kPrefix);
  for (const char byte : bytes) text += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return text;
}

PublicKey public_key_of(const EVP_PKEY* key) {
  std::string bytes(kKeyBytes, '\0');
  std::size_t size = bytes.size();
  const bool fits =
      key != nullptr && MVA_SSL(EVP_PKEY_is_a)(key, "ED25519") == 1 &&
      MVA_SSL(EVP_PKEY_get_raw_public_key)(key, reinterpret_cast<unsigned char*>(bytes.data()), &size) == 1;
  return {fits ? bytes : ""};
}

PrivateKey::PrivateKey(evp_pkey_st* key) : key_(key, MVA_SSL(EVP_PKEY_free)) {}

PublicKey PrivateKey::public_key() const {
  return public_key_of(get());
}

PrivateKey PrivateKey::generate(const std::string& path) {
  PrivateKey key(MVA_SSL(EVP_PKEY_Q_keygen)(nullptr, nullptr, "ED25519"));
  const Owned<BIO> memory(MVA_SSL(BIO_new)(MVA_SSL(BIO_s_mem)()), MVA_SSL(BIO_free_all));
  succeed(key.get() != nullptr && memory &&
          MVA_SSL(PEM_write_bio_PrivateKey)(memory.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr) == 1);
  std::string text(kLargestFile, '\0');
  text.resize(std::max(MVA_SSL(BIO_read)(memory.get(), text.data(), kLargestFile), 0));

  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0 && errno == EEXIST)
    throw InputError(printable(path) + " exists, and a key is never overwritten; choose another name");
  int error = file < 0 ? errno : write_all(file, text);
  if (error == 0 && ::fsync(file) != 0) error = errno;
  if (file >= 0) ::close(file);
  if (error == 0) return key;
  if (file >= 0) ::unlink(path.c_str());
  throw RunError(fmt::format("cannot write {}: {}", printable(path), std::strerror(error)));
}

PrivateKey PrivateKey::read(const std::string& path) {
  const auto refuse = [&](std::string_view cause) { return InputError(fmt::format("{}: {}", printable(path), cause)); };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  struct stat status {};
  if (!file || ::fstat(::fileno(file.get()), &status) != 0) throw refuse(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) throw refuse("it is a folder, and no key");
  if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0)
    throw refuse(fmt::format("a private key must be readable by its owner alone; run 'chmod 600 {}'", printable(path)));
  std::string text(kLargestFile, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  const Owned<BIO> memory(MVA_SSL(BIO_new_mem_buf)(text.data(), static_cast<int>(text.size())), MVA_SSL(BIO_free_all));
  const auto no_password = [](char* /*buffer*/, int /*size*/, int /*writes*/, void* /*data*/) { return -1; };
  PrivateKey key(MVA_SSL(PEM_read_bio_PrivateKey)(memory.get(), nullptr, no_password, nullptr));
  take_error();
  if (key.public_key().bytes.empty()) throw refuse("this is no private key of the kind that 'mva-agent keygen' writes");
  return key;
}

}  // namespace mva::core::tls
