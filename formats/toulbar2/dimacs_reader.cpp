// CNF and WCNF, as the Max-SAT evaluations define them, with a `p` line or in the form of 2022 without one. The cost is
// the weight of the clauses that are false.
#include "formats/readers.hpp"
#include "formats/toulbar2/words.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace toulbar2 {
namespace {

class DimacsReader {
 public:
  DimacsReader(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options)
      : words_(source, 'c'), builder_(warn, stop, options), weighted_(extension_of(source.name) != "cnf") {
    builder_.set_name(name_of(source));
  }

  Problem read() {
    if (words_.peek() == "p") read_header();
    std::int64_t clauses = 0;
    // The files of SATLIB end with "%" and a stray 0.
    for (; clauses != announced_ && !words_.peek().empty() && words_.peek() != "%"; ++clauses)
      read_clause(fmt::format("c{}", clauses + 1));
    if (announced_ && clauses < *announced_)
      words_.place().fail(fmt::format("the file ends after {} of {} clauses; is it truncated?", clauses, *announced_));
    if (words_.peek() != "%") words_.expect_end(fmt::format("the {} clauses that the p line announces", clauses));
    if (top_ && soft_total_ >= top_->units(0, Decimal::Rounding::up))
      builder_.warn(header_,
                    "the soft weights add up to the hard one or more; toulbar2 would take that for an upper bound, and "
                    "we do not");
    return builder_.finish();
  }

 private:
  void read_header() {
    words_.next();
    header_ = words_.place();
    // Read by line, since "cnf" would start a comment.
    const std::vector<std::string_view> line = split_words(words_.take_line());
    weighted_ = !line.empty() && line[0] == "wcnf";
    if (line.size() < 3 || line.size() > (weighted_ ? 4 : 3) || (!weighted_ && line[0] != "cnf"))
      header_.fail(
          "expected 'p cnf VARIABLES CLAUSES', or 'p wcnf VARIABLES CLAUSES' and perhaps the weight of a hard clause");
    most_variables_ = to_integer(line[1], "the number of variables", 0, most_variables_, header_);
    announced_ = to_integer(line[2], "the number of clauses", 0, INT64_MAX, header_);
    builder_.expect_functions(static_cast<double>(*announced_), header_);
    if (line.size() == 4) top_ = to_weight(line[3]);
    add_variables_up_to(most_variables_);
  }

  Decimal to_weight(std::string_view text) const {
    const auto weight = Decimal::parse(text);
    if (!weight || text.starts_with('-'))
      words_.place().fail(fmt::format("{} is not the weight of a clause", quote(text)));
    return *weight;
  }

  Amount read_weight() {
    if (!weighted_) return {1};
    const std::string_view word = words_.next();
    if (word == "h") return Amount::forbidden();
    const Decimal weight = to_weight(word);
    if (weight.infinite || (top_ && !(weight < *top_))) return Amount::forbidden();
    soft_total_ = std::min(soft_total_ + weight.units(0), Wide{1} << 120);
    return Amount::of(weight);
  }

  void add_variables_up_to(std::int64_t last) {
    while (builder_.variable_count() < last)
      builder_.add_variable({fmt::format("x{}", builder_.variable_count() + 1), boolean_, {}}, words_.place());
  }

  void read_clause(std::string name) {
    builder_.stop().check();
    const Amount weight = read_weight();
    std::map<int, Value> falsifying;
    bool always_holds = false;
    while (const std::int64_t literal =
               words_.integer("a literal, or the 0 that ends a clause", -most_variables_, most_variables_)) {
      add_variables_up_to(std::abs(literal));
      const Value value = literal > 0 ? 0 : 1;
      always_holds |= falsifying.try_emplace(static_cast<int>(std::abs(literal)) - 1, value).first->second != value;
    }
    if (always_holds) return;
    std::vector<int> scope;
    std::vector<Value> tuple;
    for (const auto& [variable, value] : falsifying) scope.push_back(variable), tuple.push_back(value);
    builder_.add_tuples(
        std::move(name), std::move(scope), words_.place(), {}, 1,
        [tuple = std::move(tuple), weight, place = words_.place()](const auto& list) { list(tuple, weight, place); });
  }

  Words words_;
  ProblemBuilder builder_;
  bool weighted_;
  Place header_;
  Domain boolean_ = counting_domain(2);
  std::int64_t most_variables_ = limits::kFunctions;
  std::optional<std::int64_t> announced_;
  std::optional<Decimal> top_;
  Wide soft_total_ = 0;
};

}  // namespace
}  // namespace toulbar2

Problem read_dimacs(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options) {
  return toulbar2::DimacsReader(source, warn, stop, options).read();
}

}  // namespace mva::core
