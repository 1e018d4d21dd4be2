// OpenSSL, loaded at its first use, so that a run without parties neither needs it nor starts more slowly.
#pragma once

#include <openssl/ssl.h>

#include <memory>
#include <string>

#include "tls/keys.hpp"

namespace mva::core::tls {

/// Throws RunError.
void* find_in_openssl(const char* name);
/// The oldest that this thread has; it forgets all.
std::string take_error();
/// Throws RunError unless a call has succeeded.
void succeed(bool success);

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// Empty unless it is of our kind.
PublicKey public_key_of(const EVP_PKEY* key);

}  // namespace mva::core::tls

#define MVA_SSL(name)                                                                              \
  [] {                                                                                             \
    static const auto function = reinterpret_cast<decltype(&(name))>(tls::find_in_openssl(#name)); \
    return function;                                                                               \
  }()
