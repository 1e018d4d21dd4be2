#include "tester/party_specimen.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "support/dice.hpp"

namespace mva::core::test {
namespace {

class PartyDraw {
 public:
  explicit PartyDraw(std::uint64_t seed) : dice_(mix(seed, 29)) {}

  const PartySpecimen& start() {
    const std::array<std::string, 5> names{"ann", "bob", "cy", "di", "ed"};
    own_.parties.assign(names.begin(), names.begin() + dice_.one_of({1, 2, 2, 3, 3, 3, 4, 5}));
    dice_.shuffle(own_.parties);
    own_.maximises = dice_.chance(0.2);
    own_.masks = count(own_.parties) >= 3 && dice_.chance(0.35);
    own_.agreement = fmt::format(
        "objective: {}\nparties: [{}]\nmask_totals: {}\ndomains:\n  d2: {{values: [0, 1]}}\n  d3: {{values: [0 .. "
        "2]}}\n"
        "  d4: {{values: [0 .. 3]}}\n",
        own_.maximises ? "max" : "min", join(own_.parties, ", "), own_.masks);
    draw_totals();
    own_.agreement += "variables:\n";
    for (int left = dice_.between(0, 4); left > 0; --left)
      public_.push_back(declare(own_.agreement, fmt::format("p{}", left), "", pick(own_.parties)));
    own_.agreement += "constraints:\n";
    for (int left = public_.empty() ? 0 : dice_.between(0, 5); left > 0; --left)
      constrain(own_.agreement, of_variables(public_));
    for (int left = totals_.empty() ? 0 : dice_.between(1, 3); left > 0; --left)
      constrain(own_.agreement, of_totals(public_));
    scopes_[""].variables = public_;
    for (const std::string& party : own_.parties) own_.files.push_back(draw_file(party));
    return own_;
  }

  const PartySpecimen& change() {
    own_.changer = dice_.chance(0.25) ? "" : pick(own_.parties);
    const Scope& scope = scopes_[own_.changer];
    own_.change = "";
    if (!scope.constraints.empty() && dice_.chance(0.2)) {
      const int at = scope.constraints.back();
      scopes_[own_.changer].constraints.pop_back();
      own_.costs[at] = number(0);
      own_.change = fmt::format(R"("remove": {{"constraints": ["c{}"]}})", at);
    } else if (scope.contributes && !totals_.empty() && dice_.chance(0.4)) {
      const std::string total = fmt::format("load_{}", dice_.below(count(totals_)));
      const Expression& term = own_.contributions[total][own_.changer] = amount(scope.variables);
      own_.change = fmt::format(R"("contributions": {{"{}": "{}"}})", total, term.text);
    } else if (!scope.variables.empty()) {
      const bool is_new = scope.constraints.empty() || dice_.chance(0.3);
      const int at = is_new ? count(own_.costs) : pick(scope.constraints);
      if (is_new) own_.costs.emplace_back(), scopes_[own_.changer].constraints.push_back(at);
      own_.costs[at] =
          !totals_.empty() && dice_.chance(0.3) ? of_totals(scope.variables) : of_variables(scope.variables);
      own_.change = fmt::format(R"("constraints": {{"c{}": {{"type": "intention", "function": "{}"}}}})", at,
                                signed_text(own_.costs[at]));
    }
    return own_;
  }

 private:
  /// A party's file, or the agreement.
  struct Scope {
    std::vector<Expression> variables;
    std::vector<int> constraints;
    bool contributes = false;  // to each total by itself
  };

  template <class T>
  T pick(const std::vector<T>& items) {
    return items[dice_.below(count(items))];
  }
  Expression weight() {
    return number(dice_.between(-3, 9) * (dice_.chance(0.1) ? dice_.one_of({0.5, 0.25, 10.0}) : 1));
  }
  Expression limit() { return number(dice_.between(1, 25)); }

  void draw_totals() {
    const int totals = dice_.between(0, 2);
    is_family_ = totals == 2 && dice_.chance(0.5);
    own_.agreement +=
        is_family_ ? "totals: [load: 2]\n" : std::array{"", "totals: [load_0]\n", "totals: [load_0, load_1]\n"}[totals];
    for (int at = 0; at < totals; ++at) {
      const std::string name = fmt::format("load_{}", at);
      totals_.push_back(named(is_family_ && dice_.chance(0.7) ? fmt::format("load[{}]", at) : name, name));
      own_.contributions[name];
    }
  }

  Expression declare(std::string& file, const std::string& name, const std::string& prefix, const std::string& owner) {
    const int size = own_.sizes[prefix + name] = tuples_ > 500 ? 2 : dice_.between(2, 4);
    tuples_ *= size;
    file += fmt::format("  {}: {{domain: d{}, agent: {}}}\n", name, size, owner);
    return named(name, prefix + name);
  }

  std::string signed_text(const Expression& cost) const { return own_.maximises ? "-(" + cost.text + ")" : cost.text; }

  void constrain(std::string& file, const Expression& cost) {
    const std::string text = signed_text(cost);
    scopes_[own_.changer].constraints.push_back(count(own_.costs));
    file += fmt::format("  c{}: {{type: intention, function: \"{}\"}}\n", own_.costs.size(), text);
    own_.costs.push_back(cost);
  }

  Expression linear(const std::vector<Expression>& variables) {
    Expression sum = weight() * pick(variables);
    for (int left = dice_.between(0, 3); left > 0; --left) sum = sum + weight() * pick(variables);
    return dice_.chance(0.3) ? sum + weight() : sum;
  }

  Expression of_variables(const std::vector<Expression>& variables) {
    const Expression x = pick(variables);
    const Expression y = pick(variables);
    switch (dice_.below(9)) {
      case 0:
        return x.text == y.text ? weight() : required(unequal(x, y));
      case 1:
        return x.text == y.text ? weight()
                                : required(either(is_at_most(x + number(1), y), is_at_most(y + number(2), x)));
      case 2:
        return required(is_at_most(linear(variables), limit()));
      case 3:
        return weight() * distance_of(x, y);
      case 4:
        return weight() * x * y + weight() * unequal(x, pick(variables));
      case 5:
        return distance_of(linear(variables), limit());
      default:
        return linear(variables);
    }
  }

  Expression of_totals(const std::vector<Expression>& variables) {
    const Expression total = pick(totals_);
    const Expression other = variables.empty() || dice_.chance(0.3) ? pick(totals_) : pick(variables);
    switch (dice_.below(9)) {
      case 0:
        return total * total;
      case 1:
        return weight() * distance_of(total, limit());
      case 2:
        return required(is_at_most(total + weight() * other, limit()));
      case 3:
        return weight() * distance_of(total, other);
      case 4:
        return weight() * is_at_most(limit(), total) * other;
      case 5:
        return required(is_at_most(number(dice_.between(-5, 8)), total));
      case 6:
        if (is_family_) {
          const Expression most = limit();
          return required({"all(x <= " + most.text + " for x in load)",
                           is_at_most(greater_of(totals_[0], totals_[1]), most).value});
        }
        return weight() * total;
      default:
        return required(is_at_most(total, limit()));
    }
  }

  Expression amount(const std::vector<Expression>& variables) {
    if (dice_.chance(0.7)) return linear(variables);
    return dice_.chance(0.5) ? greater_of(linear(variables), number(2)) + pick(variables)
                             : weight() * unequal(pick(variables), pick(variables));
  }

  std::string draw_file(const std::string& party) {
    std::string file = "party: " + party + "\nvariables:\n";
    std::vector<Expression> variables;
    for (int left = own_.sizes.empty() ? 2 : tuples_ > 3000 ? 0 : dice_.between(0, 3); left > 0; --left)
      variables.push_back(declare(file, fmt::format("x{}", left), party + ".", party));
    std::ranges::copy_if(public_, std::back_inserter(variables),
                         [&](const Expression& /*variable*/) { return dice_.chance(0.4); });
    if (variables.empty()) return file;
    scopes_[own_.changer = party].variables = variables;
    file += "constraints:\n";
    for (int left = dice_.between(0, 4); left > 0; --left) constrain(file, of_variables(variables));
    if (!totals_.empty() && dice_.chance(0.15)) constrain(file, of_totals(variables));
    file += "contributions:\n";
    if (is_family_ && dice_.chance(0.3)) {
      const Expression size = weight();
      const Expression x = pick(variables);
      for (const int at : {0, 1}) own_.contributions[fmt::format("load_{}", at)][party] = size * unequal(x, number(at));
      return file + fmt::format("  load: \"{} * ({} != index)\"\n", size.text, x.text);
    }
    scopes_[party].contributes = true;
    for (auto& [name, terms] : own_.contributions) {
      if (dice_.chance(0.8)) file += fmt::format("  {}: \"{}\"\n", name, (terms[party] = amount(variables)).text);
    }
    return file;
  }

  Dice dice_;
  PartySpecimen own_;
  std::vector<Expression> public_;
  std::vector<Expression> totals_;
  std::map<std::string, Scope> scopes_;
  bool is_family_ = false;
  double tuples_ = 1;
};

}  // namespace

std::vector<PartySpecimen> PartySpecimen::draw(std::uint64_t seed, int changes) {
  PartyDraw draw(seed);
  std::vector<PartySpecimen> all{draw.start()};
  while (count(all) <= changes) all.push_back(draw.change());
  return all;
}

PartySpecimen::Values PartySpecimen::extend(Values values) const {
  for (const auto& [name, terms] : contributions) {
    double total = 0;
    for (const auto& [party, term] : terms) total += term.value(values);
    values[name] = total;
  }
  return values;
}

double PartySpecimen::price(Values values) const {
  values = extend(std::move(values));
  double cost = 0;
  for (auto formula = costs.begin(); formula != costs.end() && cost < INFINITY; ++formula)
    cost += formula->value(values);
  return cost;
}

double PartySpecimen::optimum() const {
  Values values;
  for (const auto& entry : sizes) values[entry.first] = 0;
  double least = INFINITY;
  for (auto digit = values.begin(); digit != values.end();) {
    least = std::min(least, price(values));
    for (digit = values.begin(); digit != values.end() && ++digit->second == sizes.at(digit->first); ++digit)
      digit->second = 0;
  }
  return least;
}

}  // namespace mva::core::test
