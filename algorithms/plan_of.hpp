// The Plan of an algorithm whose agent class is a Protocol, constructed from a `Layout` and an AgentSetup.
#pragma once

#include "agents/protocol.hpp"
#include "algorithms/plan.hpp"

namespace mva::core {

/// For an algorithm whose agents need to know only their own neighbours.
struct NoLayout {};

template <class AgentClass, class Layout = NoLayout>
class PlanOf final : public Plan {
 public:
  explicit PlanOf(Layout layout) : layout_(std::move(layout)) {}

  static std::unique_ptr<Plan> without_layout(const PlanInput& /*input*/) { return std::make_unique<PlanOf>(Layout{}); }
  static std::unique_ptr<Plan> decode(std::string_view bytes) {
    return std::make_unique<PlanOf>(wire::decode<Layout>(bytes));
  }

  std::string encode() const override { return wire::encode(layout_); }
  std::unique_ptr<Algorithm> make_agent(const AgentSetup& setup) const override {
    if constexpr (std::is_same_v<Layout, NoLayout>) {
      return std::make_unique<AgentClass>(setup);
    } else {
      return std::make_unique<AgentClass>(layout_, setup);
    }
  }
  Payload decode_message(wire::Reader& reader, int type, bool for_many) const override {
    return AgentClass::decode(reader, type, for_many);
  }

 private:
  Layout layout_;
};

}  // namespace mva::core
