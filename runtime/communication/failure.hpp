// An error as it travels between ranks, and what of it may travel when agents keep their details to themselves.
#pragma once

#include <exception>
#include <string>

#include "base/index.hpp"
#include "mva/error.hpp"

namespace mva::core {

/// A mistake in what all parties have in common, which they may therefore tell each other.
struct CommonError : InputError {
  using InputError::InputError;
};

/// The same for what has happened between them.
struct CommonFailure : RunError {
  using RunError::RunError;
};

/// Ends what a party hears of another's own error.
inline constexpr std::string_view kDetailsStayPrivate = "the details may be private, and stay with it";

struct Failure {
  bool input = false;
  std::string message;
  bool may_travel = false;  ///< between parties
  MVA_FIELDS(input, message)

  static Failure of(const std::exception_ptr& error);
  /// An index out of range may there be another party's doing.
  static Failure of_party(const std::exception_ptr& error);
  std::exception_ptr as_error() const;
  /// Any error may name a private variable, value or cost. This writes the message to a file on this host, in `folder`
  /// if it can, and says only where to look. Stderr would not do: mpirun carries it to whoever launched the job.
  Failure kept_on_host(const std::string& folder, int rank) const;
};

}  // namespace mva::core
