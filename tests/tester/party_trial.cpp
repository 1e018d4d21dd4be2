// Runs drawn parties as threads, and all their files in one place. With tampering, one frame is changed on its way:
// then any answer or error will do, but no crash and no hang.
#include <fmt/core.h>

#include <boost/crc.hpp>
#include <cstring>
#include <future>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "formats/pydcop/parties.hpp"
#include "runtime/communication/link.hpp"
#include "runtime/following/party_follower.hpp"
#include "support/dice.hpp"
#include "support/wires.hpp"
#include "tester/party_specimen.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

constexpr std::size_t kTrailerBytes = 16;  // the length of the message, its channel, and a checksum

constexpr int kChanges = 4;

void ignore(const std::string& /*warning*/) {}

/// The checksum is made anew, as a party that meant it would.
void tamper_with(std::string& frame, Dice& dice) {
  std::string trailer = frame.substr(frame.size() - kTrailerBytes);
  frame.resize(frame.size() - kTrailerBytes);
  const std::size_t before = frame.size();
  for (int left = dice.one_of({1, 1, 1, 2, 5}); left > 0 && !frame.empty(); --left) {
    const std::size_t at = dice.below(count(frame));
    const auto write = [&](auto number) {
      std::memcpy(&frame[at], &number, std::min(sizeof(number), frame.size() - at));
    };
    const int kind = dice.below(10);
    if (kind < 4) frame[at] = static_cast<char>(frame[at] + dice.one_of({1, 1, -1, -1, 2, 5, 64, 128}));
    if (kind == 4) frame[at] = static_cast<char>(dice.below(4));
    if (kind == 5 || kind == 6) write(dice.one_of({-1, -2, 0, 1, 7, 1000, INT32_MAX, INT32_MIN}));
    if (kind == 7) write(dice.one_of<double>({NAN, INFINITY, -INFINITY, -1, 1e300, 1e-300}));
    if (kind == 8) write(dice.one_of<Cost>({kForbidden, -kForbidden, INT64_MAX, 0}));
    // A list loses its last items.
    if (kind == 9 && frame[at] > 0 && at + 8 < frame.size())
      --frame[at], frame.erase(at + 8, dice.one_of({1, 4, 8, 16}));
  }
  std::uint64_t length = 0;
  std::memcpy(&length, trailer.data(), sizeof(length));
  length += frame.size() - before;
  std::memcpy(trailer.data(), &length, sizeof(length));
  frame += trailer;
  boost::crc_32_type crc;
  crc.process_bytes(frame.data(), frame.size() - sizeof(std::uint32_t));
  const std::uint32_t checksum = crc.checksum();
  std::memcpy(&frame[frame.size() - sizeof(checksum)], &checksum, sizeof(checksum));
}

class PartyTrial {
 public:
  PartyTrial(std::uint64_t seed, const std::string& folder)
      : dice_(mix(seed, 30)), series_(PartySpecimen::draw(seed, kChanges)), specimen_(series_[0]) {
    write_file(paths_.emplace_back(folder + "/agreement.yaml"), specimen_.agreement);
    for (int party = 0; party < count(specimen_.parties); ++party)
      write_file(paths_.emplace_back(fmt::format("{}/{}.yaml", folder, specimen_.parties[party])),
                 specimen_.files[party]);
    const std::string algorithm =
        specimen_.masks
            ? dice_.one_of({"auto", "prices"})
            : dice_.one_of({"auto", "auto", "auto", "auto", "prices", "prices", "dpop", "afb", "batchbb", "syncbb",
                            "adopt", "anneal", "lns", "dgibbs", "dsa", "mgm", "mgm2", "gdba", "maxsum"});
    proves_ = algorithm == "auto" || algorithm_named(algorithm).proves;
    settings_ = {
        {"algorithm", algorithm}, {"threads", "1"}, {"seed", std::to_string(dice_.below(100))}, {"time_limit", "1"}};
    if (!proves_) settings_.push_back({"iterations", dice_.one_of({"3", "20"})});
    if (!proves_ && dice_.chance(0.3)) settings_.push_back({"gap", "0"});
    if (algorithm == "afb" && dice_.chance(0.5)) settings_.push_back({"lookahead", "30"});
    if (dice_.chance(0.3)) settings_.push_back({"shrink", "off"});
    if (dice_.chance(0.5)) set_thresholds(draw_thresholds(seed));
  }

  std::string check() {
    optimum_ = specimen_.optimum();
    Caller caller;
    caller.job = [&] {
      return Job{Options(std::vector<Setting>{{"threads", "1"}, {"time_limit", "1"}}),
                 [&](const Stop& stop, const ReadOptions& options) {
                   return read_problem_files(paths_, ignore, stop, options);
                 },
                 {}};
    };
    if (const std::string fault = judge({run(*lone_transport(), caller)}); !fault.empty())
      return "in one place, " + fault;
    Wires wires(count(specimen_.parties));
    // Unequal delays let a message overtake the one that caused it.
    if (dice_.chance(0.3))
      wires.delay = [key = dice_.below(1000)](int from, int to) { return mix(mix(key, from), to) % 3 == 0 ? 1e-3 : 0; };
    std::vector<Result> results;
    for (std::future<Result>& result : start(wires)) results.push_back(result.get());
    const std::string fault = judge(results);
    return fault.empty() && dice_.chance(0.3) ? follow() : fault;
  }

  std::string follow() {
    const Job job{Options(settings_), nullptr, {}};
    Follower whole;
    whole.open(
        {Options(std::vector<Setting>{{"threads", "1"}, {"time_limit", "1"}}), nullptr, {}},
        [&](const ReadOptions& how) { return ChangingProblem(read_sources(paths_, ignore), ignore, Stop(), how); },
        ignore);
    std::deque<PartyFollower> parties;
    for (int party = 0; party < count(specimen_.parties); ++party)
      parties.emplace_back(job, read_sources({paths_[0], paths_[party + 1]}, ignore), ignore);
    for (const PartySpecimen& now : series_) {
      specimen_ = now, optimum_ = now.optimum();
      if (!now.change.empty()) {
        const std::string whose = now.changer.empty() ? R"("agreement": true)" : R"("party": ")" + now.changer + '"';
        const std::string line = fmt::format("{{{}, {}}}", whose, now.change);
        errors += "\n" + line;
        whole.change(line, {"changes", 1});
        for (int party = 0; party < count(parties); ++party) {
          if (now.changer.empty() || now.changer == now.parties[party]) parties[party].change(line, {"changes", 1});
        }
      }
      if (const std::string fault = judge({whole.answer(*lone_transport(), {}, [] {})}); !fault.empty())
        return "following in one place, " + fault + errors;
      Wires wires(count(parties));
      auto answers = wires.start_all([&](int party) { return parties[party].answer(wires[party], caller_of(party)); });
      std::vector<Result> results;
      for (auto& answer : answers) results.push_back(answer.get().value());
      if (const std::string fault = judge(results); !fault.empty()) return "following, " + fault + errors;
    }
    return "";
  }

  std::string tamper() {
    settings_.insert(settings_.end(), {{"time_limit", "0.15"}, {"peer_timeout", "0.3"}, {"memory_limit", "200MB"}});
    // Most trials spare the frames that every run begins with.
    const auto channel = static_cast<char>(dice_.one_of(
        {Channel::algorithm, Channel::algorithm, Channel::algorithm, Channel::collective, Channel::control}));
    const int frames = dice_.between(1, 3);
    auto left = static_cast<int>(dice_.magnitude(1, 100 * count(specimen_.parties)));
    Wires wires(count(specimen_.parties));
    wires.tamper = [&](int /*from*/, int /*to*/, std::string& frame) {
      if (frame[frame.size() - kTrailerBytes / 2] == channel && --left <= 0 && left > -frames)
        tamper_with(frame, dice_);
      return true;
    };
    for (std::future<Result>& result : start(wires)) {
      try {
        to_json(result.get());
      } catch (const std::runtime_error&) {
        // It has ended with a message.
      }
    }
    return "";
  }

  std::string describe() const {
    std::string text;
    for (const Setting& setting : settings_) text += fmt::format(" {}={}", setting.key, setting.value);
    return text + "\n" + specimen_.agreement + "---\n" + join(specimen_.files, "---\n");
  }

 private:
  Caller caller_of(int party) const {
    Caller caller;
    caller.is_party = true;
    caller.peer_timeout = Options(settings_).peer_timeout;
    caller.failed = [this, party](const std::string& error) {
      const std::lock_guard lock(mutex_);
      errors += fmt::format("; {}: {}", specimen_.parties[party], error);
    };
    return caller;
  }

  std::vector<std::future<Result>> start(Wires& wires) const {
    return wires.start_all([this, &wires](int party) {
      Caller caller = caller_of(party);
      caller.job = [&] {
        const Party own = pydcop::OpenAgreement(paths_[0], ignore).read_party(paths_[party + 1], ignore, INFINITY);
        return Job{Options(settings_), nullptr, {}, std::make_shared<const Party>(own)};
      };
      return run(wires[party], caller);
    });
  }

  /// One result is of all files, and several are by party.
  std::string judge(const std::vector<Result>& results) const {
    const Result& first = results[0];
    const auto in_own_terms = [&](Cost cost) {
      return (specimen_.maximises ? -1 : 1) * std::stod(first.scale.show(cost));
    };
    PartySpecimen::Values values;
    for (const Result& result : results) {
      if (result.status != first.status || result.standing.cost != first.standing.cost ||
          result.standing.bound != first.standing.bound)
        return "the parties' results differ";
      for (const auto& [name, value, agent] : result.assignment) {
        const bool is_own = name.starts_with('x');
        const std::string key = is_own ? specimen_.parties[&result - results.data()] + "." + name : name;
        if (values.try_emplace(key, std::stod(value.text)).first->second != std::stod(value.text))
          return "they differ in " + name;
      }
    }
    if (first.standing.bound && in_own_terms(*first.standing.bound) > optimum_) return "the bound is false";
    if (first.status == Verdict::infeasible) return optimum_ < INFINITY ? "there is a solution" : "";
    if (proves_ && first.status != Verdict::optimal && first.stop_reason == StopReason::finished &&
        first.algorithm != "anneal" && first.algorithm != "schedule")
      return "it has ended without a proof";
    if (!first.standing.cost) return "";
    if (!std::ranges::equal(values, specimen_.sizes, [](const auto& a, const auto& b) { return a.first == b.first; }))
      return "the results do not have just the problem's variables";
    const double cost = in_own_terms(*first.standing.cost);
    if (cost != specimen_.price(values)) return fmt::format("it says {}, but costs {}", cost, specimen_.price(values));
    if (first.status == Verdict::optimal && cost != optimum_)
      return fmt::format("{} is not the optimum, {}", cost, optimum_);
    values = specimen_.extend(values);
    for (const SharedTotal& total : results.back().totals) {
      if (values.contains(total.name) && values[total.name] != total.value) return "it is wrong about " + total.name;
    }
    return "";
  }

  Dice dice_;
  std::vector<PartySpecimen> series_;
  PartySpecimen specimen_;
  std::vector<std::string> paths_;
  std::vector<Setting> settings_;
  bool proves_ = false;
  double optimum_ = 0;
  mutable std::mutex mutex_;

 public:
  mutable std::string errors;  ///< which the parties keep from each other
};

}  // namespace

std::string run_party_trial(std::uint64_t seed, bool tampers, const std::string& folder) {
  PartyTrial trial(seed, folder);
  std::string fault;
  try {
    fault = tampers ? trial.tamper() : trial.check();
  } catch (const std::exception& error) {
    // The drawn thresholds may leave an algorithm no room.
    const bool is_refusal = (error.what() + trial.errors).find("--memory-limit") != std::string::npos;
    fault = is_refusal ? "" : error.what() + trial.errors;
  }
  return fault.empty() ? "" : fault + ";" + trial.describe();
}

}  // namespace mva::core::test
