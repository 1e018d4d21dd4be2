#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/readers.hpp"
#include "formats/xcsp/formula.hpp"
#include "formats/xcsp/globals.hpp"
#include "formats/xcsp/tuples.hpp"
#include "formats/xcsp/xml.hpp"

namespace mva::core {
namespace xcsp {
namespace {

using Node = pugi::xml_node;
using Names = std::vector<std::string>;

/// What a constraint can refer to: a relation, a predicate or a function.
struct Definition {
  Place place;
  Tuples tuples;
  Amount otherwise = Amount::forbidden();
  std::shared_ptr<const Formula> formula;
};

template <class Map>
Names keys_of(const Map& map) {
  Names keys;
  for (const auto& entry : map) keys.push_back(entry.first);
  std::sort(keys.begin(), keys.end());
  return keys;
}

class Reader {
 public:
  Reader(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options)
      : text_(source.text), xml_(source), builder_(warn, stop, options) {}

  Problem read() {
    const Node root = xml_.root();
    if (std::string_view(root.name()) != "instance")
      xml_.place(root).fail(fmt::format("the root element is <{}>, but XCSP 2.1 has <instance>", root.name()));
    if (std::string_view(root.attribute("format").value()) == "XCSP3")
      xml_.place(root).fail("this is XCSP3; only XCSP 2.1 is supported");
    for (const Node node : root.children("probabilities"))
      xml_.place(node).fail("random variables and their <probabilities> are not supported");
    // DisChoco's GuiPresentation only says how to draw the problem.
    xml_.children(root, {"presentation", "agents", "domains", "variables", "relations", "predicates", "functions",
                         "constraints", "GuiPresentation"});
    if (!root.child("variables")) xml_.place(root).fail("the problem has no <variables>");

    for (const Node node : root.children("presentation")) read_presentation(node);
    for_each("agent", {"name", "id", "description"},
             [&](Node node) { builder_.add_agent(name_of(node), xml_.place(node)); });
    declares_agents_ = !builder_.agents().empty();
    for_each("domain", {"name", "nbValues"}, [&](Node node) { read_domain(node); });
    for_each("variable", {"name", "domain", "agent", "type", "id", "description"},
             [&](Node node) { read_variable(node); });
    for_each("relation", {"name", "arity", "nbTuples", "semantics", "defaultCost"},
             [&](Node node) { read_relation(node); });
    for_each("predicate", {"name"}, [&](Node node) { read_formula(node, true); });
    for_each("function", {"name", "return"}, [&](Node node) { read_formula(node, false); });
    for_each("constraint", {"name", "arity", "scope", "reference", "agent", "model"},
             [&](Node node) { read_constraint(node); });
    read_bound();
    return builder_.finish();
  }

 private:
  void check_attributes(Node node, const Names& known) {
    const std::string stranger(xml_.check_attributes(node, known));
    if (!stranger.empty())
      builder_.warn_once(stranger, xml_.place(node),
                         fmt::format("the attribute {} of <{}> is ignored", quote(stranger), node.name()));
  }

  template <class Read>
  void for_each(const std::string& element, const Names& attributes, Read&& read) {
    const std::string section_name = element + "s";
    for (const Node section : xml_.root().children(section_name.c_str())) {
      for (const Node node : xml_.children(section, {element})) {
        builder_.stop().check();
        check_attributes(node, attributes);
        read(node);
      }
    }
  }

  void read_bound() {
    // This is how convert keeps a bound, for which FRODO's schema has no place.
    constexpr std::string_view kMark = "?>\n<?mva upper-bound ";
    if (const std::size_t at = text_.find("?>"); at != std::string_view::npos && text_.substr(at).starts_with(kMark)) {
      const std::string_view rest = text_.substr(at + kMark.size());
      builder_.set_upper_bound(rest.substr(0, rest.find("?>")), {xml_.place(xml_.root()).file, 2});
    }
    for (const Node node : xml_.root().children("constraints")) {
      const auto bound = node.attribute("maximalCost");
      if (!bound) continue;
      if (!maximises_) builder_.set_upper_bound(bound.value(), xml_.place(node));
      if (cost_in(node, bound.value()).kind != Amount::Kind::finite) continue;
      builder_.warn(xml_.place(node), maximises_ ? "maximalCost is ignored when maximising"
                                                 : "a solution must cost less than maximalCost; FRODO ignores it");
    }
  }

  std::string name_of(Node node) const { return std::string(xml_.required(node, "name")); }

  Amount cost_in(Node node, std::string_view text) const {
    const auto cost = Amount::parse(text);
    if (!cost) xml_.place(node).fail(fmt::format("{} is not a cost", quote(text)));
    return *cost;
  }

  void read_presentation(Node node) {
    if (node != xml_.root().child("presentation")) xml_.place(node).fail("duplicate <presentation>");
    check_attributes(node, {"name", "maximize", "format", "type", "maxConstraintArity", "minViolatedConstraints",
                            "nbSolutions", "solution", "benchmark", "model", "constraintModel", "description"});
    builder_.set_name(node.attribute("name").value());
    const std::string_view written = trim(node.attribute("maximize").as_string("false"));
    const auto maximise = written == "1" || written == "0" ? written == "1" : parse_boolean(written);
    if (!maximise) xml_.place(node).fail(fmt::format("maximize must be true or false, not {}", quote(written)));
    if (written == "1") builder_.warn(xml_.place(node), "maximize=\"1\" is taken as true; FRODO takes it as false");
    maximises_ = *maximise;
    builder_.set_maximise(maximises_);
  }

  void read_domain(Node node) {
    const Place place = xml_.place(node);
    std::string text = xml_.text(node);
    // DCOPSolver gives only the size.
    if (const auto size = parse_integer(node.attribute("nbValues").value()); trim(text).empty() && size > 0)
      text = fmt::format("1..{}", *size);
    std::vector<std::int64_t> values;
    std::unordered_set<std::int64_t> fractions;
    for (const std::string_view word : split_words(text)) {
      const std::size_t dots = word.find("..");
      const auto low = dots == std::string_view::npos ? code_of(word) : parse_integer(word.substr(0, dots));
      if (const auto real = parse_real(word); low && real && *real != std::floor(*real)) fractions.insert(*low);
      const auto high = dots == std::string_view::npos ? low : parse_integer(word.substr(dots + 2));
      if (!low || !high)
        place.fail(fmt::format("{} in a domain is neither a number nor a range such as 1..5", quote(word)));
      if (*high < *low) place.fail(fmt::format("empty domain range {}", quote(word)));
      const std::uint64_t steps = static_cast<std::uint64_t>(*high) - static_cast<std::uint64_t>(*low);
      builder_.reserve_values(static_cast<double>(steps) + 1, count(values), place);
      for (std::uint64_t step = 0; step <= steps; ++step) values.push_back(*low + static_cast<std::int64_t>(step));
    }
    std::unordered_set<std::int64_t> seen;
    if (std::ranges::adjacent_find(values, std::greater_equal()) != values.end()) {
      std::vector<std::int64_t> distinct;
      std::ranges::copy_if(values, std::back_inserter(distinct),
                           [&](std::int64_t value) { return seen.insert(value).second; });
      if (distinct.size() < values.size())
        builder_.warn_once("repeated value", place, "a repeated value of a domain counts once");
      values = std::move(distinct);
    }
    if (!domains_.emplace(name_of(node), std::make_shared<const Integers>(std::move(values), place, fractions)).second)
      place.fail("duplicate domain " + quote(name_of(node)));
  }

  /// Each suggestion compares the name with all others, so only the first few get one.
  void warn_of_undeclared(const std::string& agent, Place place) {
    constexpr int kMostNamed = 5;
    if (++undeclared_ <= kMostNamed)
      return builder_.warn(place, unknown("agent", agent, builder_.agents()) + " (it is added as a new agent)");
    builder_.warn_once("<agents>", place, "more agents are undeclared from here on; they are added too");
  }

  void read_variable(Node node) {
    const Place place = xml_.place(node);
    if (const std::string type = lower(node.attribute("type").as_string("decision")); type != "decision") {
      place.fail(fmt::format("{} is of type {}; only decision variables are supported, not random variables",
                             quote(name_of(node)), quote(type)));
    }
    const std::string domain(xml_.required(node, "domain"));
    const auto found = domains_.find(domain);
    if (found == domains_.end()) place.fail(unknown("domain", domain, keys_of(domains_)));
    Variable variable{name_of(node), found->second->domain(), {}};
    if (const std::string owner(trim(node.attribute("agent").value())); !owner.empty()) {
      if (declares_agents_ && !builder_.has_agent(owner)) warn_of_undeclared(owner, place);
      variable.owner = builder_.agent(owner);
    }
    most_words_ = std::max(most_words_, split_words(variable.name).size());
    builder_.add_variable(std::move(variable), place);
    integers_.push_back(found->second);
  }

  Definition& define(Node node) {
    const auto [entry, is_new] = definitions_.try_emplace(name_of(node));
    if (!is_new) xml_.place(node).fail(fmt::format("duplicate {} {}", node.name(), quote(name_of(node))));
    entry->second.place = xml_.place(node);
    return entry->second;
  }

  void read_relation(Node node) {
    Definition& relation = define(node);
    const std::string semantics = lower(trim(node.attribute("semantics").as_string("soft")));
    std::optional<Amount> fixed_cost;
    if (semantics == "supports" || semantics == "conflicts") {
      fixed_cost = require(semantics == "supports");
      relation.otherwise = require(semantics == "conflicts");
    } else if (semantics != "soft") {
      relation.place.fail(unknown("semantics", semantics, {"soft", "supports", "conflicts"}));
    } else if (const auto otherwise = node.attribute("defaultCost")) {
      relation.otherwise = cost_in(node, otherwise.value());
    }
    relation.tuples =
        parse_tuples(xml_.text(node), fixed_cost, node.first_child() ? xml_.place(node.first_child()) : relation.place);
    if (relation.tuples.costs.empty() && !node.attribute("semantics") && !node.attribute("defaultCost")) {
      builder_.warn_once(
          "no tuples", relation.place,
          fmt::format("the relation {} has no tuples, semantics or defaultCost, so it forbids everything; "
                      "are its costs in another file?",
                      quote(name_of(node))));
    }
    if (parse_integer(node.attribute("nbTuples").value()).value_or(INT64_MAX) < count(relation.tuples.costs))
      builder_.warn_once("nbTuples", relation.place,
                         "there are more tuples than nbTuples says, and all count; FRODO reads only that many");
  }

  void read_formula(Node node, bool hard) {
    Definition& definition = define(node);
    xml_.children(node, {"parameters", "expression"});
    const std::string declared = xml_.text(node.child("parameters"));
    const std::vector<std::string_view> words = split_words(declared);
    std::unordered_map<std::string_view, int> parameters;
    for (std::size_t i = 0; i < words.size(); i += 2) {
      if (words[i] != "int" || i + 1 == words.size())
        definition.place.fail("the parameters must look like 'int X int Y'");
      if (!parameters.emplace(words[i + 1], count(parameters)).second)
        definition.place.fail("duplicate parameter " + quote(words[i + 1]));
    }
    const Node functional = node.child("expression").child("functional");
    if (!functional) definition.place.fail(fmt::format("<{}> has no <expression> with a <functional>", node.name()));
    definition.formula =
        std::make_shared<const Formula>(xml_.text(functional), parameters, xml_.place(functional), &builder_);
    if (definition.formula->is_boolean() != hard) {
      builder_.warn_once(node.name(), definition.place,
                         hard ? "this predicate gives a number, so as in FRODO it is a cost"
                              : "this function gives true or false, so as in FRODO it is a hard constraint");
    }
  }

  /// Splits at spaces, except inside the name of a variable: the longest name wins.
  Names words_of(std::string_view text) const {
    const std::vector<std::string_view> words = split_words(text);
    Names result;
    for (std::size_t i = 0; i < words.size();) {
      std::size_t length = std::min(most_words_, words.size() - i);
      const auto phrase = [&] { return std::string(words[i].begin(), words[i + length - 1].end()); };
      while (length > 1 && !builder_.find_variable(phrase())) --length;
      result.push_back(phrase());
      i += length;
    }
    return result;
  }

  Names parameter_words(Node constraint) const {
    std::string text;
    for (const Node piece : constraint.child("parameters")) {
      if (piece.type() == pugi::node_element) text += fmt::format(" <{} ", piece.name());
      for (const char c : std::string_view(piece.value()))
        text += std::string_view("[]{}").find(c) == std::string_view::npos ? std::string{c} : std::string{' ', c, ' '};
      text += ' ';
    }
    return words_of(text);
  }

  Term variable_term(std::string_view name, Place place) const {
    const int variable = builder_.variable_named(name, place);
    return {variable, integers_[variable]};
  }

  void read_constraint(Node node) {
    const Place place = xml_.place(node);
    const std::string name = name_of(node);
    const std::string reference(xml_.required(node, "reference"));
    builder_.declare_constraint(name, place);
    if (node.first_child() && xml_.children(node, {"parameters"}).size() > 1) place.fail("duplicate <parameters>");
    std::vector<Term> scope;
    for (const std::string& word : words_of(xml_.required(node, "scope"))) scope.push_back(variable_term(word, place));
    const auto term_named = [&](std::string_view word) {
      const auto number = builder_.find_variable(word) ? std::nullopt : parse_integer(word);
      return number ? Term::constant(*number) : variable_term(word, place);
    };

    if (lower(reference).starts_with("global:"))
      return add_global(builder_, {name, reference.substr(7), parameter_words(node), scope, place}, term_named);
    const auto found = definitions_.find(reference);
    if (found == definitions_.end())
      place.fail(unknown("relation, predicate or function", reference, keys_of(definitions_)));
    const Definition& definition = found->second;
    if (!definition.formula) return add_relation(name, std::move(scope), definition, place);

    std::vector<Term> arguments;
    for (const std::string& word : words_of(xml_.text(node.child("parameters")))) arguments.push_back(term_named(word));
    if (!node.child("parameters")) arguments = scope;
    if (arguments.size() != definition.formula->parameters().size()) {
      place.fail(fmt::format("{} takes {} parameters, not {}", quote(reference),
                             definition.formula->parameters().size(), arguments.size()));
    }
    add_formula(builder_, name, std::move(arguments), place, definition.formula);
  }

  void add_relation(const std::string& name, std::vector<Term> terms, const Definition& relation, Place place) {
    const Tuples& tuples = relation.tuples;
    if (!tuples.costs.empty() && tuples.arity != count(terms)) {
      place.fail(fmt::format("the scope of {} has {} variables, but the tuples of its relation have {} values",
                             quote(name), terms.size(), tuples.arity));
    }
    std::vector<int> scope;
    for (const Term& term : terms) scope.push_back(term.variable);
    builder_.add_tuples(name, std::move(scope), place, relation.otherwise, count(tuples.costs),
                        [&relation, terms = std::move(terms)](const auto& list) {
                          const std::int64_t* number = relation.tuples.values.data();
                          std::vector<Value> tuple(terms.size());
                          for (const Amount& cost : relation.tuples.costs) {
                            bool inside = true;  // a relation may serve variables of other domains too
                            for (std::size_t i = 0; i < terms.size(); ++i) {
                              tuple[i] = terms[i].integers->find(*number++);
                              inside = inside && tuple[i] != kNoValue;
                            }
                            if (inside) list(tuple, cost, relation.place);
                          }
                        });
  }

  std::string_view text_;
  Xml xml_;
  bool maximises_ = false;
  ProblemBuilder builder_;
  bool declares_agents_ = false;
  int undeclared_ = 0;
  std::size_t most_words_ = 1;
  std::unordered_map<std::string, std::shared_ptr<const Integers>> domains_;
  std::vector<std::shared_ptr<const Integers>> integers_;  // by variable
  std::unordered_map<std::string, Definition> definitions_;
};

}  // namespace
}  // namespace xcsp

Problem read_xcsp(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options) {
  return xcsp::Reader(source, warn, stop, options).read();
}

}  // namespace mva::core
