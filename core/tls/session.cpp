#include "tls/session.hpp"

#include <openssl/err.h>

#include <array>

#include "tls/openssl.hpp"

namespace mva::core::tls {
namespace {

constexpr int kRecordBytes = 1 << 14;

Owned<X509> certificate_for(const PrivateKey& key) {
  Owned<X509> certificate(MVA_SSL(X509_new)(), MVA_SSL(X509_free));
  X509* own = certificate.get();
  succeed(own != nullptr);
  X509_NAME* name = MVA_SSL(X509_get_subject_name)(own);
  const auto* text = reinterpret_cast<const unsigned char*>("party");
  succeed(MVA_SSL(X509_NAME_add_entry_by_txt)(name, "CN", MBSTRING_ASC, text, -1, -1, 0) == 1 &&
          MVA_SSL(X509_set_issuer_name)(own, name) == 1 &&
          MVA_SSL(ASN1_INTEGER_set)(MVA_SSL(X509_get_serialNumber)(own), 1) == 1 &&
          MVA_SSL(X509_gmtime_adj)(MVA_SSL(X509_getm_notBefore)(own), 0) != nullptr &&
          MVA_SSL(X509_gmtime_adj)(MVA_SSL(X509_getm_notAfter)(own), 0) != nullptr &&
          MVA_SSL(X509_set_pubkey)(own, key.get()) == 1 && MVA_SSL(X509_sign)(own, key.get(), nullptr) > 0);
  return certificate;
}

}  // namespace

Identity::Identity(const PrivateKey& key)
    : context_(MVA_SSL(SSL_CTX_new)(MVA_SSL(TLS_method)()), MVA_SSL(SSL_CTX_free)) {
  SSL_CTX* context = context_.get();
  succeed(context != nullptr &&
          MVA_SSL(SSL_CTX_ctrl)(context, SSL_CTRL_SET_MIN_PROTO_VERSION, TLS1_3_VERSION, nullptr) == 1 &&
          MVA_SSL(SSL_CTX_set_num_tickets)(context, 0) == 1 &&
          MVA_SSL(SSL_CTX_use_certificate)(context, certificate_for(key).get()) == 1 &&
          MVA_SSL(SSL_CTX_use_PrivateKey)(context, key.get()) == 1);
  MVA_SSL(SSL_CTX_set_verify)(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // It replaces the check of the chain. TLS itself still makes the peer prove that it holds the key.
  const auto verify = [](X509_STORE_CTX* store, void* /*data*/) {
    const auto* ssl = static_cast<const SSL*>(
        MVA_SSL(X509_STORE_CTX_get_ex_data)(store, MVA_SSL(SSL_get_ex_data_X509_STORE_CTX_idx)()));
    Session& session = *static_cast<Session*>(MVA_SSL(SSL_get_ex_data)(ssl, 0));
    session.peer_ = public_key_of(MVA_SSL(X509_get0_pubkey)(MVA_SSL(X509_STORE_CTX_get0_cert)(store)));
    if (!session.peer_.bytes.empty() && session.is_pinned_(session.peer_)) return 1;
    session.failure_ = Session::Failure::key_not_pinned;
    MVA_SSL(X509_STORE_CTX_set_error)(store, X509_V_ERR_CERT_REJECTED);
    return 0;
  };
  MVA_SSL(SSL_CTX_set_cert_verify_callback)(context, verify, nullptr);
}

Session::Session(const Identity& identity, bool connects, IsPinned is_pinned)
    : ssl_(MVA_SSL(SSL_new)(identity.context_.get()), MVA_SSL(SSL_free)), is_pinned_(std::move(is_pinned)) {
  const auto buffer = [] { return MVA_SSL(BIO_new)(MVA_SSL(BIO_s_mem)()); };
  succeed(ssl_ && MVA_SSL(SSL_set_ex_data)(ssl_.get(), 0, this) == 1);
  MVA_SSL(SSL_set_bio)(ssl_.get(), buffer(), buffer());
  connects ? MVA_SSL(SSL_set_connect_state)(ssl_.get()) : MVA_SSL(SSL_set_accept_state)(ssl_.get());
  std::string none;
  receive("", none);
}

void Session::note_failure(int result) {
  const int kind = MVA_SSL(SSL_get_error)(ssl_.get(), result);
  if (kind == SSL_ERROR_WANT_READ) return;
  const bool refused = ERR_GET_REASON(MVA_SSL(ERR_peek_error)()) == SSL_R_SSLV3_ALERT_BAD_CERTIFICATE;
  cause_ = take_error();
  if (failure_ != Failure::none) return;
  failure_ = refused ? Failure::own_key_refused : kind == SSL_ERROR_ZERO_RETURN ? Failure::closed : Failure::other;
}

void Session::receive(std::string_view bytes, std::string& plain) {
  if (failure_ != Failure::none) return;
  MVA_SSL(ERR_clear_error)();
  const int size = static_cast<int>(bytes.size());
  succeed(size == 0 || MVA_SSL(BIO_write)(MVA_SSL(SSL_get_rbio)(ssl_.get()), bytes.data(), size) == size);
  if (!established_) {
    const int result = MVA_SSL(SSL_do_handshake)(ssl_.get());
    if (result != 1) return note_failure(result);
    established_ = true;
  }
  std::array<char, kRecordBytes> record;
  int read = 0;
  while ((read = MVA_SSL(SSL_read)(ssl_.get(), record.data(), kRecordBytes)) > 0) plain.append(record.data(), read);
  note_failure(read);
}

void Session::send(std::string_view plain) {
  if (failure_ != Failure::none || plain.empty()) return;
  MVA_SSL(ERR_clear_error)();
  const int result = MVA_SSL(SSL_write)(ssl_.get(), plain.data(), static_cast<int>(plain.size()));
  if (result <= 0) note_failure(result);
}

void Session::drain(std::string& wire) {
  BIO* out = MVA_SSL(SSL_get_wbio)(ssl_.get());
  const std::size_t size = MVA_SSL(BIO_ctrl_pending)(out);
  if (size == 0) return;
  wire.resize(wire.size() + size);
  succeed(MVA_SSL(BIO_read)(out, &wire[wire.size() - size], static_cast<int>(size)) == static_cast<int>(size));
}

}  // namespace mva::core::tls
