#include "algorithms/batchbb/admission.hpp"

namespace mva::core::batchbb {

bool assigns_just(const search::Batch& batch, std::span<const AgentId> agents, const Layout::Candidate& candidate,
                  const Inspector& inspector) {
  if (batch.size() == 0) return true;
  std::vector<search::Word> used(1);
  for (int variable = 0; variable < count(candidate.field_of); ++variable) {
    if (candidate.lines.canonical_forms[variable].variable != variable ||
        std::ranges::count(agents, inspector.skeleton().owner(variable)) == 0)
      continue;
    const search::Field field = candidate.field_of[variable];
    if (field.word >= batch.words()) return false;
    used.resize(std::max(count(used), field.word + 1));
    used[field.word] |= field.mask << field.shift;
    for (std::size_t row = 0; row < batch.size(); ++row) {
      if (batch.value(row, field) >= inspector.size_of(variable)) return false;
    }
  }
  if (batch.words() != count(used)) return false;
  for (int word = 0; word < batch.words(); ++word) {
    const auto has_more = [&](search::Word bits) { return (bits & ~used[word]) != 0; };
    if (std::ranges::any_of(std::span(batch.column(word), batch.size()), has_more)) return false;
  }
  return std::ranges::all_of(std::span(batch.bounds(), batch.size()), is_cost);
}

}  // namespace mva::core::batchbb
