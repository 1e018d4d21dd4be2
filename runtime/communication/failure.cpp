// Turns an exception into a Failure and back, or into a file on this host.
#include "runtime/communication/failure.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "mva/error.hpp"

namespace mva::core {

Failure Failure::of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError& input) {
    return {true, input.what()};
  } catch (const std::bad_alloc&) {
    return {false, "out of memory; set --memory-limit to what this job really has"};
  } catch (const std::exception& other) {
    return {false, other.what()};
  } catch (...) {
    return {false, "an unknown exception"};
  }
}

Failure Failure::of_party(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const CommonError& common) {
    return {true, common.what(), true};
  } catch (const CommonFailure& common) {
    return {false, common.what(), true};
  } catch (const std::runtime_error&) {
    return of(error);
  } catch (const std::bad_alloc&) {
    return of(error);
  } catch (...) {
    return {false, fmt::format("a message from another party does not fit the run, or else this is a bug ({})",
                               of(error).message)};
  }
}

std::exception_ptr Failure::as_error() const {
  return input ? std::make_exception_ptr(InputError(message)) : std::make_exception_ptr(RunError(message));
}

Failure Failure::kept_on_host(const std::string& folder, int rank) const {
  const std::string what = input ? "an input is wrong" : "the run failed";
  for (const bool spare : {false, true}) {
    try {
      if (!spare) make_folder(folder);
      const std::string path = fmt::format("{}/error-rank-{}.txt", spare ? make_temporary_folder() : folder, rank);
      write_file(path, message + "\n");
      return {input, fmt::format("{}; the details may be private, and are in {} on that host", what, path)};
    } catch (const RunError&) {
      continue;
    }
  }
  return {input, fmt::format("{}; the details may be private, and neither {} nor the temporary folder of that host can "
                             "be written",
                             what, folder)};
}

}  // namespace mva::core
