// What a message costs: agents pass tokens round a ring through the real runtime, and do nothing else. The time is that
// of a whole run over its messages, so it includes counting, the simulated clock and flow control.
#include <benchmark/benchmark.h>

#include "algorithms/plan_of.hpp"
#include "generators/generators.hpp"
#include "runtime/run.hpp"

namespace mva::core {
namespace {

constexpr int kAgents = 64;
constexpr std::int64_t kMessages = 4'096'000;

/// Like an estimate or a gain.
struct Numbers {
  static constexpr auto kType = "NUMBERS";
  std::int64_t hops_left = 0;
  Cost a = 0;
  Cost b = 0;
  MVA_FIELDS(hops_left, a, b)
};

/// Like a VALUE message, whose list is allocated.
struct List {
  static constexpr auto kType = "LIST";
  std::int64_t hops_left = 0;
  std::vector<Binding> values = {{InterfaceId(0), 0}, {InterfaceId(1), 0}};
  MVA_FIELDS(hops_left, values)
};

template <class Token, int kTokens>
class Relay : public Protocol<Relay<Token, kTokens>, Token> {
 public:
  explicit Relay(const AgentSetup& setup) : Protocol<Relay, Token>(setup.mailbox), id_(setup.subproblem.agent) {}

  Demand start() override {
    if (id_ < kTokens) pass(kMessages / kTokens);
    if (id_ >= kTokens) this->mailbox_.finish();
    return {};
  }
  /// Each token ends where it began.
  Demand on(const Token& token, AgentId /*from*/) {
    token.hops_left > 0 ? pass(token.hops_left) : this->mailbox_.finish();
    return {};
  }
  Demand act(Supply& /*supply*/) override { return {}; }

 private:
  void pass(std::int64_t hops) { this->send(AgentId((id_ + 1) % kAgents), Token{hops - 1}); }

  int id_;
};

template <class Token, int kTokens>
void message_within_a_rank(benchmark::State& state) {
  using RelayPlan = PlanOf<Relay<Token, kTokens>>;
  static const std::string name = Token::kType + std::to_string(kTokens);
  static const AlgorithmKind kind{name, false, false, {}, RelayPlan::without_layout, RelayPlan::decode};
  add_algorithm(kind);
  Caller caller;
  caller.job = [] {
    const auto problem = [](const Stop& /*stop*/, const ReadOptions& /*options*/) {
      return generator_named("coloring").generate({{"nodes", kAgents}, {"agents", kAgents}}, 1);
    };
    return Job{Options({{"algorithm", name}, {"threads", "1"}}), problem, {}};
  };
  double messages = 0;
  for ([[maybe_unused]] auto round : state)
    messages += static_cast<double>(run(*lone_transport(), caller).messages.external);
  state.counters["each"] = benchmark::Counter(messages, benchmark::Counter::kIsRate | benchmark::Counter::kInvert);
}

BENCHMARK_TEMPLATE(message_within_a_rank, Numbers, 1)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK_TEMPLATE(message_within_a_rank, Numbers, kAgents)->UseRealTime()->Unit(benchmark::kMillisecond);
BENCHMARK_TEMPLATE(message_within_a_rank, List, kAgents)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace mva::core
