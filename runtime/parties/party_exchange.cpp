// Of two parties, the earlier draws their seed and adds its stream.
#include "runtime/parties/party_exchange.hpp"

#include "tls/secrets.hpp"

namespace mva::core {

PartyExchange::PartyExchange(Collectives& collectives, int self)
    : collectives_(collectives), self_(self), seeds_(collectives.size()) {
  for (int later = self + 1; later < parties(); ++later) seeds_[later] = tls::secret_bytes(tls::kSeedBytes);
  const std::vector<std::string> heard = collectives.swap(seeds_);
  for (int earlier = 0; earlier < self; ++earlier)
    wire::expect((seeds_[earlier] = heard[earlier]).size() == tls::kSeedBytes);
}

void PartyExchange::PairMasks::add_to(std::span<std::uint64_t> words) {
  std::vector<std::uint64_t> mask(words.size());
  for (int other = 0; other < exchange_.parties(); ++other) {
    if (other == exchange_.self_) continue;
    tls::expand_seed(exchange_.seeds_[other], purpose_, rounds_, mask);
    for (std::size_t at = 0; at < words.size(); ++at) words[at] += other > exchange_.self_ ? mask[at] : -mask[at];
  }
  ++rounds_;
}

std::uint64_t PartyExchange::PairMasks::secret() {
  return tls::secret_number();
}

std::vector<std::uint64_t> PartyExchange::sum(std::vector<std::uint64_t> own) {
  if (own.empty()) return own;
  of_sums_.add_to(own);
  std::vector<std::uint64_t> sums(own.size());
  for (const std::vector<std::uint64_t>& words : collectives_.gather(own)) {
    wire::expect(words.size() == own.size());
    std::ranges::transform(sums, words, sums.begin(), std::plus<>());
  }
  sums = collectives_.broadcast(std::move(sums));
  wire::expect(sums.size() == own.size());
  return sums;
}

std::vector<std::vector<int>> PartyExchange::publish(std::vector<int> own) {
  std::vector<std::vector<int>> all = collectives_.broadcast(collectives_.gather(own));
  wire::expect(count(all) == parties() && all[self_] == own);
  return all;
}

}  // namespace mva::core
