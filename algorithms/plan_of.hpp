#pragma once

#include "agents/protocol.hpp"
#include "algorithms/plan.hpp"

namespace mva::core {

/// The Plan of an algorithm whose agent class is constructed from a `Layout` and an AgentSetup.
template <class Layout, class AgentClass, class Messages>
class PlanOf final : public Plan {
 public:
  explicit PlanOf(Layout layout) : layout_(std::move(layout)) {}
  static std::unique_ptr<Plan> decode(std::string_view bytes) {
    return std::make_unique<PlanOf>(wire::decode<Layout>(bytes));
  }

  std::string encode() const override { return wire::encode(layout_); }
  std::unique_ptr<Algorithm> make_agent(const AgentSetup& setup) const override {
    return std::make_unique<AgentClass>(layout_, setup);
  }
  PayloadPtr decode_message(std::string_view bytes) const override { return Protocol<Messages>::decode(bytes); }

 private:
  Layout layout_;
};

}  // namespace mva::core
