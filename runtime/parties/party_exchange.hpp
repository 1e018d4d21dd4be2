// The sums and lists that parties exchange outside an algorithm, and the masks that hide their terms.
#pragma once

#include "agents/masks.hpp"
#include "model/parties/exchange.hpp"
#include "runtime/communication/collectives.hpp"

namespace mva::core {

class PartyExchange final : public Exchange {
 public:
  /// Collective. Each pair agrees on a seed, directly.
  PartyExchange(Collectives& collectives, int self);

  int parties() const override { return collectives_.size(); }
  std::vector<std::uint64_t> sum(std::vector<std::uint64_t> own) override;
  std::vector<std::vector<int>> publish(std::vector<int> own) override;

  Masks& masks_for_an_algorithm() { return of_algorithm_; }

 private:
  class PairMasks final : public Masks {
   public:
    PairMasks(const PartyExchange& exchange, std::uint32_t purpose) : exchange_(exchange), purpose_(purpose) {}
    void add_to(std::span<std::uint64_t> words) override;
    std::uint64_t secret() override;

   private:
    const PartyExchange& exchange_;
    std::uint32_t purpose_;
    std::uint64_t rounds_ = 0;
  };

  Collectives& collectives_;
  int self_;
  std::vector<std::string> seeds_;  // by party
  // A stop may find some parties a round ahead in an algorithm, so these two count apart.
  PairMasks of_sums_{*this, 0};
  PairMasks of_algorithm_{*this, 1};
};

}  // namespace mva::core
