// The UAI format of Bayesian and Markov networks, with evidence. The cost is the energy: minus the natural logarithm of
// the product of all factors. An LG file gives the logarithms.
#include <cmath>
#include <numbers>

#include "formats/readers.hpp"
#include "formats/toulbar2/words.hpp"

namespace mva::core {
namespace toulbar2 {
namespace {

constexpr int kDecimals = 7;  // toulbar2's

/// By its digits and its exponent apart, since a factor may be too small for a double.
double logarithm(const Decimal& number) {
  constexpr std::size_t kDigits = 18;
  const double fraction = *parse_real("0." + number.digits.substr(0, kDigits));
  return std::log(fraction) + static_cast<double>(number.whole_digits()) * std::numbers::ln10;
}

Amount energy_of(std::string_view word, bool is_logarithm, Place place) {
  const auto number = Decimal::parse(word);
  if (!number || (is_logarithm ? number->infinite && !number->negative
                               : number->infinite || (number->negative && !number->digits.empty())))
    place.fail(fmt::format("{} is not {}", quote(word),
                           is_logarithm
                               ? "the logarithm of a factor"
                               : "a factor, which is a number from 0 up; a file of logarithms must end in .LG"));
  if (is_logarithm ? number->infinite : number->digits.empty()) return Amount::forbidden();
  const double energy = is_logarithm ? -static_cast<double>(number->units(2 * kDecimals)) / power_of_ten(2 * kDecimals)
                                     : -logarithm(*number);
  const double units = energy * power_of_ten(kDecimals);
  if (std::abs(units) > 1e18) place.fail(fmt::format("{} is too far from 1 for a factor", quote(word)));
  Amount amount{std::llround(units), kDecimals};
  if (const double lost = std::abs(units - std::round(units)); lost > 1e-6)
    amount.rounding = static_cast<float>(lost / power_of_ten(kDecimals));
  return amount;
}

/// Since 2010, a count of samples may come first. The number of words tells.
void read_evidence(const Source& source, ProblemBuilder& builder) {
  Words words(source);
  std::int64_t length = 0;
  for (Words all = words; !all.next().empty();) ++length;
  if (length % 2 == 0) words.integer("the number of samples of evidence, of which there can be only one,", 1, 1);
  for (auto left = words.integer("the number of observed variables", 0, INT32_MAX); left > 0; --left) {
    const auto variable = static_cast<int>(words.integer("a variable index", 0, builder.variable_count() - 1));
    const auto value = words.integer("a value", 0, builder.variable(variable).size() - 1);
    if (length == 3 && variable == 0)
      builder.warn(words.place(), "toulbar2 overlooks evidence that is only about variable 0; we do not");
    builder.add_function(fmt::format("evidence of x{}", variable), {variable}, words.place(),
                         [value](std::span<Amount> entries) {
                           std::ranges::fill(entries, Amount::forbidden());
                           entries[value] = {};
                         });
  }
  words.expect_end("the evidence");
}

}  // namespace
}  // namespace toulbar2

Problem read_uai(const Source& source, const Source* evidence, const Warn& warn, const Stop& stop,
                 const ReadOptions& options) {
  toulbar2::Words words(source);
  ProblemBuilder builder(warn, stop, options);
  builder.set_name(toulbar2::name_of(source));
  if (const std::string_view kind = words.word("MARKOV or BAYES"); lower(kind) != "markov" && lower(kind) != "bayes")
    words.place().fail(fmt::format("a UAI file starts with MARKOV or BAYES, not {}", quote(kind)));
  toulbar2::read_variables(words, words.integer("the number of variables", 0, INT32_MAX), builder);

  const auto factors = words.integer("the number of factors", 0, INT64_MAX);
  builder.expect_functions(static_cast<double>(factors), words.place());
  std::vector<std::vector<int>> scopes;
  while (std::ssize(scopes) < factors) {
    stop.check();
    scopes.emplace_back();
    for (auto left = words.integer("the size of a scope", 0, builder.variable_count()); left > 0; --left)
      scopes.back().push_back(static_cast<int>(words.integer("a variable index", 0, builder.variable_count() - 1)));
  }
  const bool is_logarithm = extension_of(source.name) == "lg";
  for (int f = 0; f < factors; ++f) {
    double tuples = 1;
    for (const int variable : scopes[f]) tuples *= builder.variable(variable).size();
    const auto listed = words.integer("the size of a table", 0, INT64_MAX);
    if (static_cast<double>(listed) != tuples)
      words.place().fail(
          fmt::format("factor {} has {} entries, but its scope has {} tuples", f, listed, show_count(tuples)));
    // The entries are read again when there is room for them.
    builder.add_function(fmt::format("f{}", f), std::move(scopes[f]), words.place(),
                         [own = words, is_logarithm](std::span<Amount> entries) mutable {
                           for (Amount& entry : entries) {
                             const std::string_view word = own.next();
                             entry = toulbar2::energy_of(word, is_logarithm, own.place());
                           }
                         });
    for (auto left = listed; left > 0; --left) words.word("an entry of a table");
  }
  words.expect_end(fmt::format("the {} tables that the file announces", factors));
  if (evidence != nullptr) toulbar2::read_evidence(*evidence, builder);
  return builder.finish();
}

}  // namespace mva::core
