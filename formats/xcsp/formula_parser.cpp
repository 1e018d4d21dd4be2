#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/xcsp/formula.hpp"
#include "model/limits.hpp"

namespace mva::core::xcsp {

/// FRODO's `add` has two operands, so a long sum nests deeply. It becomes one node, and nothing here recurses.
class Formula::Parser {
 public:
  Parser(Formula& formula, std::string_view text, const std::unordered_map<std::string_view, int>& parameters)
      : nodes_(formula.nodes_),
        place_(formula.place_),
        text_(text),
        parameters_(parameters),
        lacks_bracket(std::ranges::count(text, '(') == std::ranges::count(text, ')') + 1) {}

  void run() {
    do {
      std::string_view word = take_word();
      for (; take('('); word = take_word()) open(word);
      finish(leaf(word));
      while (!brackets_.empty() && !has_another_operand()) close();
    } while (!brackets_.empty());
    if (trim(text_).empty()) return;
    place_.fail(lacks_bracket ? "a ')' is missing in the expression"
                              : fmt::format("unexpected {} after the expression", quote(trim(text_))));
  }

 private:
  struct Bracket {
    std::string_view word;
    bool merged;  // into the node that was open
    int operands = 0;
  };

  static int operands_of(Operator op) { return op <= Operator::logical_not ? 1 : op == Operator::choose ? 3 : 2; }
  static bool is_chain(Operator op) { return op >= Operator::add && op <= Operator::logical_or; }

  bool take(char wanted) {
    text_ = trim(text_);
    if (!text_.starts_with(wanted)) return false;
    text_.remove_prefix(1);
    return true;
  }

  std::string_view take_word() {
    text_ = trim(text_);
    const std::string_view word = text_.substr(0, text_.find_first_of("(), \t\n"));
    text_.remove_prefix(word.size());
    return word;
  }

  void open(std::string_view word) {
    static const std::vector<std::string> names{"neg", "abs", "not", "add", "mul", "min", "max", "and",
                                                "or",  "sub", "div", "mod", "pow", "eq",  "ne",  "ge",
                                                "gt",  "le",  "lt",  "xor", "iff", "if"};
    const auto name = std::ranges::find(names, word);
    if (name == names.end()) place_.fail(unknown("operator", word, names));
    const auto op = static_cast<Operator>(name - names.begin());
    brackets_.push_back({word, is_chain(op) && !open_.empty() && open_.back().op == op});
    if (!brackets_.back().merged) open_.push_back({op});
    if (count(open_) > limits::kNesting)
      place_.fail(fmt::format("the expression nests past the limit of {} levels", limits::kNesting));
  }

  /// Where a bracket is missing, only the operators' own numbers of operands can tell where.
  bool has_another_operand() {
    ++brackets_.back().operands;
    return (!lacks_bracket || brackets_.back().operands < operands_of(open_.back().op)) && take(',');
  }

  void close() {
    const Bracket bracket = brackets_.back();
    brackets_.pop_back();
    if (!take(')') && !lacks_bracket)
      place_.fail(fmt::format("a ')' is missing after the operands of {}", quote(bracket.word)));
    const int wanted = operands_of(open_.back().op);
    if (is_chain(open_.back().op) ? bracket.operands < wanted : bracket.operands != wanted)
      place_.fail(fmt::format("{} takes {} operands, not {}", quote(bracket.word), wanted, bracket.operands));
    if (bracket.merged) return;
    Node node = std::move(open_.back());
    open_.pop_back();
    describe(node);
    finish(std::move(node));
  }

  void describe(Node& node) {
    const bool lazy =
        node.op == Operator::choose || node.op == Operator::logical_and || node.op == Operator::logical_or;
    for (const int operand : node.operands) {
      node.varies = node.varies || nodes_[operand].varies;
      node.divides = node.divides || nodes_[operand].divides;
      guards_division = guards_division || (lazy && operand != node.operands[0] && nodes_[operand].divides);
    }
    const Node& last = nodes_[node.operands.back()];
    node.divides = node.divides || (is_division(node.op) && (last.op != Operator::constant || last.number == 0));
    // FRODO works out constants with Java's %.
    if (node.op == Operator::mod && !node.varies) node.op = Operator::remainder;
    node.boolean = node.op == Operator::choose ? last.boolean && nodes_[node.operands[1]].boolean
                                               : lazy || node.op == Operator::logical_not ||
                                                     (node.op >= Operator::eq && node.op <= Operator::iff);
  }

  Node leaf(std::string_view word) const {
    if (const auto found = parameters_.find(word); found != parameters_.end())
      return {Operator::parameter, found->second, {}, false, true};
    if (const auto number = parse_integer(word)) return {Operator::constant, *number};
    if (lower(word) == "true" || lower(word) == "false")
      return {Operator::constant, lower(word) == "true" ? 1 : 0, {}, true};
    std::vector<std::string> names(parameters_.size());
    for (const auto& [name, place] : parameters_) names[place] = name;
    place_.fail(word.empty() ? "an operand is missing in the expression" : unknown("parameter", word, names));
  }

  void finish(Node node) {
    if (!open_.empty()) open_.back().operands.push_back(count(nodes_));
    nodes_.push_back(std::move(node));
  }

  std::vector<Node>& nodes_;
  Place place_;
  std::string_view text_;
  const std::unordered_map<std::string_view, int>& parameters_;
  std::vector<Bracket> brackets_;
  std::vector<Node> open_;

 public:
  bool lacks_bracket;
  bool guards_division = false;
};

Formula::Formula(std::string_view text, const std::unordered_map<std::string_view, int>& parameters, Place place,
                 ProblemBuilder* builder)
    : text_(text), parameters_(parameters.size()), place_(place) {
  for (const auto& [name, at] : parameters) parameters_[at] = name;
  Parser parser(*this, text, parameters);
  parser.run();
  if (builder == nullptr) return;
  if (parser.lacks_bracket)
    builder->warn_once("bracket", place,
                       "a ')' is missing; as in FRODO, each operator takes its least number of operands");
  if (parser.guards_division)
    builder->warn_once("divisor", place,
                       "a divisor of 0 does no harm here in a branch that is not taken; FRODO would forbid that tuple");
}

}  // namespace mva::core::xcsp
