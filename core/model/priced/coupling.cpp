#include "model/priced/coupling.hpp"

#include <map>
#include <numeric>
#include "base/wire.hpp"

namespace mva::core {

int Coupling::equations() const {
  return is_table() ? std::accumulate(sizes.begin(), sizes.end(), 0) : 1;
}

std::vector<int> Couplings::merge(Couplings other) {
  struct Places {
    int equations = 0;
    int first_equation = 0;
    int index = 0;
  };
  std::map<Coupling::Key, Places> places;
  for (const Couplings* side : {this, &other}) {
    for (const Coupling& coupling : side->all) {
      const int before = std::exchange(places[coupling.key].equations, coupling.equations());
      wire::expect(before == 0 || before == coupling.equations());
    }
  }
  Places next;
  for (auto& [key, place] : places) {
    place.index = next.index++;
    place.first_equation = std::exchange(next.first_equation, next.first_equation + place.equations);
  }
  std::vector<Coupling> merged(places.size());
  std::vector<int> numbers;
  for (Couplings* side : {&other, this}) {
    numbers.resize(side->equations());
    for (const Coupling& coupling : side->all)
      std::iota(&numbers[coupling.first_equation], &numbers[coupling.first_equation] + coupling.equations(),
                places[coupling.key].first_equation);
    for (Coupling& coupling : side->all) {
      const Places& place = places[coupling.key];
      coupling.first_equation = place.first_equation;
      for (Subtotal& subtotal : coupling.subtotals.items) subtotal.equation = numbers[subtotal.equation];
      if (merged[place.index].costs.empty()) merged[place.index] = std::move(coupling);
    }
  }
  all = std::move(merged);
  return numbers;
}

Couplings Couplings::outline() const {
  Couplings outline;
  for (const Coupling& coupling : all) outline.all.push_back({coupling.key, coupling.sizes, coupling.first_equation});
  return outline;
}

Cost Couplings::evaluate(std::vector<Cost> supply, std::vector<Cost>& states) const {
  Cost cost = 0;
  states.clear();
  for (const Coupling& coupling : all) {
    const Cost* own = &supply[coupling.first_equation];
    Cost state = coupling.is_table() ? 0 : *own;
    for (const int size : coupling.sizes) {
      state = state * size + (std::max_element(own, own + size) - own);
      own += size;
    }
    const Value value = coupling.classes.of(states.emplace_back(state));
    cost = add(cost, coupling.costs[value]);
    for (const auto& [equation, amount] : coupling.supplies(value)) supply[equation] += amount;
  }
  return cost;
}

}  // namespace mva::core
