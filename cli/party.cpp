// The commands of a party: making its key, and running its file, by itself or as a rank.
#include "cli/party.hpp"

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/console.hpp"
#include "cli/launch.hpp"
#include "formats/pydcop/parties.hpp"
#include "runtime/communication/failure.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/inputs.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/network/meeting.hpp"
#include "runtime/parties/common_options.hpp"
#include "tls/keys.hpp"

namespace mva::core {
namespace {

constexpr std::string_view kPlaceholder = "{party}";

/// Under a launcher, an output that is named for no party is the first one's.
Options options_for(const std::string& name, std::vector<Setting> settings, bool keeps_unnamed) {
  std::erase_if(settings, [&](const Setting& setting) {
    return !keeps_unnamed && is_output(setting.key) && setting.key != "private_output" &&
           setting.value.find(kPlaceholder) == std::string::npos;
  });
  for (Setting& setting : settings) {
    if (option_named(setting.key).kind == OptionSpec::Kind::path) setting.value = for_party(setting.value, name);
  }
  return Options(std::move(settings));
}

Job job_of(const pydcop::OpenAgreement& agreement, const std::string& file, const Arguments& arguments,
           bool keeps_unnamed) {
  const double memory = Options(arguments.settings).memory_limit.value_or(available_memory());
  auto party = std::make_shared<const Party>(agreement.read_party(file, print_warning, memory));
  return {options_for(party->name(), arguments.settings, keeps_unnamed), nullptr, {arguments.files[0], file}, party};
}

}  // namespace

std::string for_party(std::string path, const std::string& name) {
  for (std::size_t at = 0; (at = path.find(kPlaceholder, at)) != std::string::npos; at += name.size())
    path.replace(at, kPlaceholder.size(), name);
  return path;
}

Job job_of_rank(const Arguments& arguments, const RankInfo& rank_info) {
  const auto warn = [&](const std::string& text) { rank_info.rank == 0 ? print_warning(text) : void(); };
  std::optional<pydcop::OpenAgreement> agreement;
  try {
    agreement.emplace(arguments.files[0], warn);
  } catch (const InputError& error) {
    throw CommonError(error.what());
  }
  check_ranks(*agreement->agreement(), rank_info.ranks);
  const std::string& name = agreement->agreement()->parties[rank_info.rank].name;
  Job job = job_of(*agreement, for_party(arguments.files[1], name), arguments, rank_info.rank == 0);
  const bool is_saved = !job.options.output.empty() || !job.options.private_output.empty();
  if (rank_info.rank == 1 && !is_saved)
    print_warning("only the first party's result is printed; --output '{party}.json' saves each one's");
  return job;
}

Job job_of_party(const Arguments& arguments) {
  return job_of(pydcop::OpenAgreement(arguments.files[0], print_warning), arguments.files[1], arguments, true);
}

bool is_rank(const Arguments& arguments, const RankInfo& rank_info) {
  if (Launch::joined() && Options(arguments.settings).key.empty()) return true;
  if (rank_info.ranks > 1) throw InputError("under mpirun, parties talk through MPI; leave out --key");
  if (arguments.files[1].find(kPlaceholder) != std::string::npos)
    throw InputError("{party} in the name of the file needs mpirun, with a rank for each party");
  return false;
}

int solve_as_party(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave) {
  const Options flags(arguments.settings);
  Caller caller;
  caller.is_party = true;
  caller.started = started;
  if (is_rank(arguments, transport.rank_info())) {
    const RankInfo& rank_info = transport.rank_info();
    if (rank_info.rank > 0) caller.failed = [](const std::string& error) { print_error(error); };
    return solve_job([&] { return job_of_rank(arguments, rank_info); }, flags, transport, std::move(caller), leave);
  }
  Job job = job_of_party(arguments);
  caller.cancelled = stop_signalled;
  caller.warn = print_warning;
  if (!flags.quiet) caller.waits = [](const std::string& line) { print_note(line); };
  const std::unique_ptr<Transport> connections = meet(job, caller);
  return solve_job([&] { return job; }, flags, *connections, std::move(caller), leave);
}

int keygen(const Arguments& arguments) {
  print(tls::PrivateKey::generate(arguments.files[0]).public_key().text() + "\n");
  return 0;
}

}  // namespace mva::core
