// Follows drawn changes, on ranks that are threads, and compares every answer with brute force on the changed problem.
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "runtime/following/follower.hpp"
#include "support/changing_specimen.hpp"
#include "support/dice.hpp"
#include "support/wires.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

class ChangeTrial {
  using Kind = ChangingSpecimen::Kind;

 public:
  explicit ChangeTrial(std::uint64_t seed)
      : dice_(mix(seed, 32)),
        kind_(dice_.one_of({Kind::any, Kind::any, Kind::any, Kind::any, Kind::given, Kind::costs, Kind::costs})),
        series_(ChangingSpecimen::draw(seed, dice_.between(3, 12), kind_)),
        followers_(dice_.one_of({1, 1, 1, 2, 3})),
        charge_(dice_.one_of({0.0, 0.0, 0.0, 0.0, 0.5, 3.0})) {
    const std::string algorithm =
        kind_ == Kind::costs ? dice_.one_of({"prices", "prices", "afb", "syncbb", "dpop"})
                             : dice_.one_of({"auto",   "auto",   "auto",   "auto",   "dpop",   "dpop", "dpop",
                                             "dpop",   "prices", "prices", "prices", "prices", "afb",  "batchbb",
                                             "syncbb", "adopt",  "anneal", "lns",    "dgibbs", "mgm2", "maxsum"});
    proves_ = algorithm == "auto" || algorithm_named(algorithm).proves;
    settings_ = {{"algorithm", algorithm},
                 {"threads", dice_.one_of({"1", "1", "1", "2"})},
                 {"seed", std::to_string(dice_.below(100))},
                 {"time_limit", "1"}};
    if (!proves_) settings_.insert(settings_.end(), {{"iterations", "5"}, {"gap", "0"}});
    if (dice_.chance(0.3)) settings_.push_back({"shrink", "off"});
    if (dice_.chance(0.5)) settings_.push_back({"pool_agents", "off"});
    if (dice_.chance(0.15)) settings_.push_back({"table", "eager"});
    if (dice_.chance(0.05)) settings_.push_back({"reformulation", dice_.one_of({"compilation", "decomposition"})});
    if (charge_ > 0) settings_.push_back({"change_cost", fmt::format("{}", charge_)});
    Choices turned = dice_.chance(0.6) ? draw_thresholds(seed) : Choices();
    // Rows are pruned only where a search solves them one by one.
    if (kind_ == Kind::costs) {
      for (const char* name : {"all_rows_work", "bits_worth_pruning", "values_compared"}) turned[name] = "0";
      for (const char* name : {"values_switched", "cache_share"}) turned.erase(name);
      std::erase_if(settings_, [](const Setting& own) { return own.key == "table" || own.key == "shrink"; });
      settings_.push_back({"local_solver", dice_.one_of({"auto", "dfbnb"})});
    }
    set_thresholds(turned);
    story = fmt::format("{} ranks{}", followers_.size(), kind_ == Kind::given ? ", given" : "");
    for (const Setting& setting : settings_) story += fmt::format(" {}={}", setting.key, setting.value);
  }

  std::string check() {
    const Warn ignore = [](const std::string& /*warning*/) {};
    const std::vector<Source> sources{{"problem.yaml", series_[0].text}};
    const auto read = [&](const ReadOptions& how) {
      return kind_ == Kind::given ? ChangingProblem(read_problem(sources, ignore, Stop(), how), ignore, how)
                                  : ChangingProblem(sources, ignore, Stop(), how);
    };
    for (const ChangingSpecimen& now : series_) {
      story += "\n" + now.text;
      if (&now == series_.data()) {
        followers_[0].open({Options(settings_), nullptr, {}}, read, ignore);
      } else {
        try {
          followers_[0].change(now.text, {"changes", 1});
          if (now.is_refused) return "a bad change is taken";
        } catch (const InputError&) {
          if (!now.is_refused) throw;
        }
      }
      if (dice_.chance(0.1)) continue;  // edits add up
      if (std::string fault = judge(now, answer()); !fault.empty()) return fault;
    }
    return "";
  }

  std::string story;

 private:
  Result answer() {
    Caller caller;
    // What an interrupted answer leaves half done must not pass for done in the next.
    std::atomic<std::int64_t> left = dice_.chance(0.15) ? static_cast<std::int64_t>(dice_.magnitude(1, 2000)) : -1;
    story += left < 0 ? "\n  answered" : "\n  interrupted";
    if (left >= 0) caller.interrupt = [&] { return --left <= 0 ? Interruption::stop : Interruption::none; };
    if (followers_.size() == 1) return followers_[0].answer(*lone_transport(), caller, [] {});
    Wires wires(count(followers_));
    return wires.start_all([&](int rank) { return followers_[rank].answer(wires[rank], caller, [] {}); })[0].get();
  }

  std::string judge(const ChangingSpecimen& now, const Result& result) {
    const auto in_own_terms = [&](Cost cost) { return (now.maximises ? -1 : 1) * std::stod(result.scale.show(cost)); };
    const double optimum = now.optimum(plan_, charge_);
    if (result.standing.bound && in_own_terms(*result.standing.bound) > optimum) return "the bound is false";
    if (result.status == Verdict::infeasible) return optimum < INFINITY ? "there is a solution" : "";
    if (proves_ && result.status != Verdict::optimal && result.stop_reason == StopReason::finished &&
        result.algorithm != "anneal" && result.algorithm != "schedule")
      return "it has ended without a proof";
    if (!result.standing.cost) return "";
    Named values;
    for (const auto& [name, value, agent] : result.assignment) values[name] = std::stod(value.text);
    if (!std::ranges::equal(values, now.variables, [](const auto& a, const auto& b) { return a.first == b.first; }))
      return "the result does not have just the problem's variables";
    const double cost = in_own_terms(result.cost().value());
    const int changed = differences(plan_, values);
    if (cost != now.price(values)) return fmt::format("it says {}, but costs {}", cost, now.price(values));
    if (result.changes.variables != changed) return fmt::format("{} values have changed", changed);
    if (in_own_terms(*result.standing.cost) != cost + charge_ * changed) return "the cost with changes is wrong";
    if (result.status == Verdict::optimal && cost + charge_ * changed != optimum)
      return fmt::format("{} is not the optimum, {}", cost + charge_ * changed, optimum);
    plan_ = std::move(values);
    return "";
  }

  Dice dice_;
  Kind kind_;
  std::vector<ChangingSpecimen> series_;
  std::deque<Follower> followers_;  // by rank
  double charge_;
  std::vector<Setting> settings_;
  bool proves_ = false;
  Named plan_;
};

}  // namespace

std::string run_change_trial(std::uint64_t seed) {
  ChangeTrial trial(seed);
  std::string fault;
  try {
    fault = trial.check();
  } catch (const std::exception& error) {
    // The drawn thresholds may leave an algorithm no room.
    fault = std::string_view(error.what()).find("--memory-limit") != std::string_view::npos ? "" : error.what();
  }
  return fault.empty() ? "" : fault + "; " + trial.story;
}

}  // namespace mva::core::test
