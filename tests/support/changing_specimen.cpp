#include "support/changing_specimen.hpp"

#include <set>

#include "base/text.hpp"
#include "support/dice.hpp"

namespace mva::core::test {
namespace {

using Form = ChangingSpecimen::Rule::Form;

/// Variables are x and one digit.
std::set<std::string> variables_in(const Expression& term) {
  std::set<std::string> names;
  for (std::size_t at = 0; (at = term.text.find('x', at)) != std::string::npos; ++at)
    names.insert(term.text.substr(at, 2));
  return names;
}

Expression formula_of(const ChangingSpecimen::Rule& rule) {
  std::vector<std::string> texts;
  for (const Expression& term : rule.terms) texts.push_back(term.text);
  const Expression sum{"sum([" + join(texts, ", ") + "])", [terms = rule.terms](const Named& values) {
                         double all = 0;
                         for (const Expression& term : terms) all += term.value(values);
                         return all;
                       }};
  const Expression limit = number(rule.limit);
  return rule.form == Form::at_most    ? required(is_at_most(sum, limit))
         : rule.form == Form::at_least ? required(is_at_most(limit, sum))
         : rule.form == Form::distance ? distance_of(sum, limit)
         : rule.form == Form::square   ? sum * sum
                                       : sum;
}

Expression cost_of(const ChangingSpecimen::Rule& rule) {
  if (rule.form != Form::apart) return formula_of(rule);
  return {"", [rule](const Named& values) -> double {
            for (auto a = rule.terms.begin(); a != rule.terms.end(); ++a) {
              for (auto b = rule.terms.begin(); b != a; ++b) {
                if (std::abs(a->value(values) - b->value(values)) < rule.limit) return INFINITY;
              }
            }
            return 0;
          }};
}

class ChangeDraw {
 public:
  ChangeDraw(std::uint64_t seed, ChangingSpecimen::Kind kind)
      : dice_(mix(seed, 31)),
        is_given_(kind == ChangingSpecimen::Kind::given),
        only_costs_(kind == ChangingSpecimen::Kind::costs) {}

  ChangingSpecimen start() {
    own_.maximises = dice_.chance(0.2);
    agents_ = only_costs_ ? dice_.between(2, 3) : dice_.between(1, 5);
    has_sums_ = dice_.chance(0.5);
    for (const char* name : {"d0", "d1", "d2"}) set_domain(name);
    entries_["domains"]["prices"] = R"({"values": [-1, 0, 1, 2, 3, 4]})";
    if (!is_given_) own_.externals["price"] = 1;
    if (!is_given_) entries_["external_variables"]["price"] = R"({"domain": "prices", "initial_value": 1})";
    for (int left = dice_.between(only_costs_ ? 6 : 2, 7); left > 0; --left) set_variable(fmt::format("x{}", left));
    for (int left = dice_.between(only_costs_ ? 4 : 1, 10); left > 0; --left) set_constraint(fmt::format("c{}", left));
    own_.text = write(own_.maximises ? R"("objective": "max")" : R"("objective": "min")");
    return own_;
  }

  ChangingSpecimen change() {
    ChangingSpecimen before = own_;
    std::string removal;
    own_.is_refused = false;
    if (!only_costs_ && dice_.chance(0.2)) removal = R"("remove": {)" + remove() + "}";
    for (int left = removal.empty() ? dice_.one_of({0, 1, 1, 1, 1, 2, 3}) : 0; left > 0; --left) edit();
    // These show only after the rest of the change has been taken in.
    if (dice_.chance(0.07)) {
      entries_["constraints"]["wrong"] =
          fmt::format(R"({{"type": "intention", "function": "{}"}})", dice_.one_of({"nobody + 1", "1 +", "1 / 0"}));
      own_.is_refused = true;
    }
    for (const auto& [name, variable] : own_.variables) {
      if (variable.fixed && std::ranges::count(own_.domains[variable.domain], *variable.fixed) == 0)
        own_.is_refused = true;
    }
    if (own_.is_refused) own_ = std::move(before), own_.is_refused = true;
    own_.text = write(removal);
    return own_;
  }

 private:
  std::string write(const std::string& first) {
    std::vector<std::string> sections(first.empty() ? 0 : 1, first);
    for (const auto& [section, entries] : std::exchange(entries_, {})) {
      std::vector<std::string> texts;
      for (const auto& [name, text] : entries) texts.push_back(fmt::format(R"("{}": {})", name, text));
      sections.push_back(fmt::format(R"("{}": {{{}}})", section, join(texts, ", ")));
    }
    return "{" + join(sections, ", ") + "}";
  }

  std::string any_of(const auto& map) { return std::next(map.begin(), dice_.below(count(map)))->first; }
  Expression any_variable() {
    const std::string name = any_of(own_.variables);
    return named(name, name);
  }
  Expression weight() {
    if (!is_given_ && dice_.chance(0.15)) return named("price", "price");
    return number(dice_.between(-3, 9) * (dice_.chance(0.04) ? dice_.one_of({0.5, 0.25, 100.0}) : 1));
  }
  std::string signed_text(const Expression& cost) const { return own_.maximises ? "-(" + cost.text + ")" : cost.text; }

  void write_domain(const std::string& name) {
    std::vector<std::string> texts;
    for (const int value : own_.domains.at(name)) texts.push_back(std::to_string(value));
    entries_["domains"][name] = R"({"values": [)" + join(texts, ", ") + "]}";
  }

  void set_domain(const std::string& name) {
    std::vector<int>& values = own_.domains[name] = {0, 1, 2, 3, 4};
    dice_.shuffle(values);
    values.resize(only_costs_ ? 3 : dice_.one_of({1, 2, 2, 3, 3, 3, 4}));
    if (dice_.chance(0.8)) std::ranges::sort(values);
    write_domain(name);
  }

  void set_variable(const std::string& name) {
    const bool is_new = !own_.variables.contains(name);
    ChangingSpecimen::Declared& variable = own_.variables[name];
    if (is_new || (!only_costs_ && dice_.chance(0.2))) variable.domain = any_of(own_.domains);
    if (is_new || (!only_costs_ && dice_.chance(0.1))) variable.agent = fmt::format("a{}", dice_.below(agents_));
    if (is_given_) write_domain(variable.domain);
    variable.cost.reset();
    if (!is_given_ && dice_.chance(0.7))
      variable.cost = number(dice_.one_of({1, only_costs_ ? 5 : 1})) * weight() *
                      distance_of(named(name, name), number(dice_.below(5)));
    const std::string cost = variable.cost ? R"(, "cost_function": ")" + signed_text(*variable.cost) + '"' : "";
    entries_["variables"][name] =
        fmt::format(R"({{"domain": "{}", "agent": "{}"{}}})", variable.domain, variable.agent, cost);
  }

  Expression term(bool may_join) {
    const Expression x = any_variable();
    const Expression y = may_join ? any_variable() : number(dice_.below(5));
    const Expression size = weight();
    return size * dice_.one_of({x, x * y, unequal(x, y), distance_of(x, y), is_at_most(x, y)});
  }

  void set_constraint(const std::string& name) {
    ChangingSpecimen::Rule& rule = own_.constraints[name] = {};
    if (count(own_.variables) > 1 && dice_.chance(0.08)) {
      std::set<std::string> starts;
      for (int left = dice_.between(2, 4); left > 0 || count(starts) < 2; --left) starts.insert(any_of(own_.variables));
      rule = {Form::apart, {}, dice_.one_of({1, 1, 2})};
      std::vector<std::string> tasks;
      for (const std::string& start : starts) {
        rule.terms.push_back(named(start, start));
        tasks.push_back(fmt::format(R"({{"start": "{}", "duration": {}}})", start, rule.limit));
      }
      entries_["constraints"][name] = R"({"type": "no_overlap", "tasks": [)" + join(tasks, ", ") + "]}";
      return;
    }
    const bool is_sum = has_sums_ && dice_.chance(0.4);
    if (is_sum || dice_.chance(0.15))
      rule.form = dice_.one_of({Form::at_most, Form::at_most, Form::at_least, Form::distance, Form::square});
    rule.limit = rule.form == Form::at_least ? dice_.between(-5, 5) : dice_.between(5, is_sum ? 50 : 20);
    for (int left = is_sum ? dice_.between(3, 7) : 1; left > 0; --left)
      rule.terms.push_back(term(dice_.chance(is_sum ? 0.05 : 0.8)));
    entries_["constraints"][name] = R"({"type": "intention", "function": ")" + signed_text(formula_of(rule)) + "\"}";
  }

  void edit() {
    if (only_costs_ && dice_.chance(0.8)) return set_variable(any_of(own_.variables));
    const int choice = only_costs_ ? 6 : dice_.below(12);
    const std::string name = fmt::format("x{}", dice_.below(8));
    if (choice == 0 && !is_given_) return set_domain(any_of(own_.domains));
    if (choice == 1 && !is_given_) {
      entries_["external_variables"]["price"] = fmt::format("{}", own_.externals["price"] = dice_.between(-1, 4));
    } else if (choice < 5 && !(is_given_ && own_.variables.contains(name))) {
      set_variable(name);
    } else if (choice < 7) {
      const std::string fixed = any_of(own_.variables);
      ChangingSpecimen::Declared& variable = own_.variables[fixed];
      const std::vector<int>& values = own_.domains[variable.domain];
      variable.fixed = variable.fixed ? std::nullopt : std::optional(values[dice_.below(count(values))]);
      entries_["fix"][fixed] = variable.fixed ? std::to_string(*variable.fixed) : "null";
    } else {
      set_constraint(fmt::format("c{}", dice_.between(1, 11)));
    }
  }

  std::string remove() {
    if (!own_.constraints.empty() && (is_given_ || dice_.chance(0.5))) {
      const std::string name = any_of(own_.constraints);
      own_.constraints.erase(name);
      return R"("constraints": [")" + name + "\"]";
    }
    if (is_given_) return "";
    const std::string chosen = any_of(own_.variables);
    const std::string agent = dice_.chance(0.7) ? own_.variables[chosen].agent : "";
    std::erase_if(own_.variables,
                  [&](const auto& entry) { return entry.first == chosen || entry.second.agent == agent; });
    own_.is_refused = own_.variables.empty();
    const auto reads = [&](const Expression& term, bool kept) {
      return std::ranges::any_of(variables_in(term),
                                 [&](const std::string& name) { return own_.variables.contains(name) == kept; });
    };
    std::vector<std::string> with_it;
    for (auto entry = own_.constraints.begin(); entry != own_.constraints.end();) {
      std::vector<Expression>& terms = entry->second.terms;
      const auto any_reads = [&](bool kept) {
        return std::ranges::any_of(terms, [&](const Expression& term) { return reads(term, kept); });
      };
      const bool is_stranded = std::ranges::any_of(
          terms, [&](const Expression& term) { return reads(term, false) && (agent.empty() || reads(term, true)); });
      const bool is_named = is_stranded && dice_.chance(0.9);
      if (is_named) with_it.push_back('"' + entry->first + '"');
      own_.is_refused = own_.is_refused || (is_stranded && !is_named);
      const bool goes = is_named || (any_reads(false) && !any_reads(true));
      std::erase_if(terms, [&](const Expression& term) { return reads(term, false); });
      entry = goes ? own_.constraints.erase(entry) : std::next(entry);
    }
    return fmt::format(R"("{}": ["{}"], "constraints": [{}])", agent.empty() ? "variables" : "agents",
                       agent.empty() ? chosen : agent, join(with_it, ", "));
  }

  Dice dice_;
  bool is_given_;
  bool only_costs_;
  int agents_ = 1;
  bool has_sums_ = false;
  ChangingSpecimen own_;
  std::map<std::string, std::map<std::string, std::string>> entries_;  // by section and name
};

std::function<double(const Named&)> pricer(const ChangingSpecimen& specimen) {
  std::vector<Expression> costs;
  for (const auto& [name, variable] : specimen.variables) {
    if (variable.fixed)
      costs.push_back(required(is_at_most(distance_of(named(name, name), number(*variable.fixed)), number(0))));
    if (variable.cost) costs.push_back(*variable.cost);
  }
  for (const auto& [name, rule] : specimen.constraints) costs.push_back(cost_of(rule));
  return [costs](const Named& values) {
    double all = 0;
    for (auto cost = costs.begin(); cost != costs.end() && all < INFINITY; ++cost) all += cost->value(values);
    return all;
  };
}

}  // namespace

std::vector<ChangingSpecimen> ChangingSpecimen::draw(std::uint64_t seed, int changes, Kind kind) {
  ChangeDraw draw(seed, kind);
  std::vector<ChangingSpecimen> all{draw.start()};
  while (count(all) <= changes) all.push_back(draw.change());
  return all;
}

double ChangingSpecimen::price(Named values) const {
  for (const auto& [name, variable] : variables) {
    if (std::ranges::count(domains.at(variable.domain), values.at(name)) == 0) return INFINITY;
  }
  values.insert(externals.begin(), externals.end());
  return pricer(*this)(values);
}

double ChangingSpecimen::optimum(const Named& plan, double charge) const {
  const auto price_of = pricer(*this);
  Named values = externals;
  const std::function<double(decltype(variables.begin()))> least_from = [&](auto next) {
    if (next == variables.end()) return price_of(values) + (charge > 0 ? charge * differences(plan, values) : 0);
    double least = INFINITY;
    for (const int value : domains.at(next->second.domain))
      values[next->first] = value, least = std::min(least, least_from(std::next(next)));
    return least;
  };
  return least_from(variables.begin());
}

int differences(const Named& plan, const Named& values) {
  return static_cast<int>(std::ranges::count_if(
      plan, [&](const auto& old) { return values.contains(old.first) && values.at(old.first) != old.second; }));
}

}  // namespace mva::core::test
