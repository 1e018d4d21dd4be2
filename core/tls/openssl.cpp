#include "tls/openssl.hpp"

#include <dlfcn.h>
#include <openssl/err.h>

#include "mva/error.hpp"

namespace mva::core::tls {
namespace {

void* load_openssl() {
  const std::string name = "libssl.so." + std::to_string(OPENSSL_SHLIB_VERSION);
  void* library = ::dlopen(name.c_str(), RTLD_NOW);
  if (library == nullptr) {
    throw RunError(std::string("parties need OpenSSL, which cannot be loaded (") + ::dlerror() +
                   "); on Debian or Ubuntu, run 'sudo apt-get install libssl3'");
  }
  return library;
}

}  // namespace

void* find_in_openssl(const char* name) {
  static void* const library = load_openssl();
  void* function = ::dlsym(library, name);
  if (function == nullptr) throw RunError(std::string("OpenSSL is too old: it lacks ") + name);
  return function;
}

std::string take_error() {
  const char* reason = MVA_SSL(ERR_reason_error_string)(MVA_SSL(ERR_get_error)());
  MVA_SSL(ERR_clear_error)();
  return reason != nullptr ? reason : "no reason is given";
}

void succeed(bool success) {
  if (!success) throw RunError("OpenSSL has failed: " + take_error());
}

}  // namespace mva::core::tls
