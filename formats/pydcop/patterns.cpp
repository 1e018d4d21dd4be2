#include "formats/pydcop/patterns.hpp"

#include <bit>
#include <cctype>

#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

constexpr std::size_t kLongestText = 1000;
constexpr double kMostTuples = 1 << 16;
constexpr std::size_t kMostPatterns = 2000;

bool is_in_word(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

bool is_keyword(std::string_view word) {
  static const auto keywords = split_words(
      "False None True and as assert async await break class continue def del elif else except finally for from global "
      "if import in is lambda nonlocal not or pass raise return try while with yield");
  return std::ranges::find(keywords, word) != keywords.end();
}

bool is_reflection(std::string_view word) {
  return word == "locals" || word == "globals" || word == "vars" || word == "eval";
}

/// As an attribute, or as the name of an argument.
bool may_be_no_variable(std::string_view before, std::string_view after) {
  before = trim(before);
  after = trim(after);
  return before.ends_with('.') || (after.starts_with('=') && !after.starts_with("=="));
}

void append_number(std::string& key, std::uint64_t number) {
  key.append(std::bit_cast<std::array<char, sizeof(number)>>(number).data(), sizeof(number));
}

}  // namespace

std::optional<Pattern> Pattern::of(std::string_view text, const Context& context) {
  if (text.size() > kLongestText) return std::nullopt;
  Pattern pattern;
  std::string word;
  double tuples = 1;
  for (std::size_t at = 0; at < text.size(); at += word.size()) {
    const std::string_view rest = text.substr(at);
    const bool infinity = rest.starts_with("'inf'") || rest.starts_with("\"inf\"");
    word = rest.substr(
        0, infinity ? 5 : std::max<std::size_t>(std::ranges::find_if_not(rest, is_in_word) - rest.begin(), 1));
    const char first = word[0];
    if ((!infinity && std::string_view("'\"\\#$").find(first) != std::string_view::npos) || (first & 0x80) != 0 ||
        is_reflection(word))
      return std::nullopt;
    const bool is_number = std::isdigit(static_cast<unsigned char>(first)) != 0;
    const auto symbol = is_in_word(first) && !is_number ? context.symbols.find(word) : context.symbols.end();
    // A letter may be glued to a number, as in `1if`, and a string may have a prefix.
    if (is_number && std::ranges::any_of(word, [](char c) { return c > '9' && c != 'e'; })) return std::nullopt;
    if (symbol == context.symbols.end() || symbol->second.variable < 0) {
      pattern.key += word;
      continue;
    }
    const std::string_view after = rest.substr(word.size());
    if (is_keyword(word) || may_be_no_variable(text.substr(0, at), after) || after.starts_with('\'') ||
        after.starts_with('"'))
      return std::nullopt;
    const int variable = symbol->second.variable;
    const auto place = std::ranges::find(pattern.variables, variable) - pattern.variables.begin();
    append_number(pattern.key += '$', place);
    if (place < count(pattern.variables)) continue;
    append_number(pattern.key, std::bit_cast<std::uintptr_t>(symbol->second.values));
    for (const int other : pattern.variables) {
      const bool together = context.builder.private_to(other) == context.builder.private_to(variable);
      pattern.key += static_cast<char>((other < variable ? 1 : 0) + (together ? 2 : 0));
    }
    pattern.key += context.builder.is_total(variable) ? 't' : 'v';
    pattern.variables.push_back(variable);
    pattern.names.push_back(word);
    if ((tuples *= context.builder.variable(variable).size()) > kMostTuples) return std::nullopt;
  }
  return pattern;
}

ProblemBuilder::Fill Patterns::fill_from(std::shared_ptr<Table> table) {
  return [table = std::move(table)](std::span<Amount> entries) {
    if (!table->entries.empty()) return static_cast<void>(std::ranges::copy(table->entries, entries.begin()));
    table->fill(entries);
    if (table->repeated) table->entries.assign(entries.begin(), entries.end());
  };
}

bool Patterns::add_again(const Pattern& pattern, ProblemBuilder& builder, const std::string& name,
                         const YamlNode& source) {
  const auto found = known_.find(pattern.key);
  if (found == known_.end()) return false;
  const std::vector<int>& before = found->second.variables;
  const auto renamed = [&](int v) {
    return v < 0 ? v : pattern.variables.at(std::ranges::find(before, v) - before.begin());
  };
  const auto rename = [&](std::vector<int>& scope) { std::ranges::transform(scope, scope.begin(), renamed); };
  if (const auto* table = std::get_if<std::shared_ptr<Table>>(&found->second.form)) {
    std::vector<int> scope = (*table)->scope;
    rename(scope);
    (*table)->repeated = true;
    builder.add_function(name, std::move(scope), source.place, fill_from(*table));
    return true;
  }
  FormulaParts parts = std::get<FormulaParts>(found->second.form);
  parts.for_each_scope(rename);
  Formula& formula = parts.written;
  std::tie(formula.name, formula.file, formula.line, formula.text) =
      std::tie(name, source.place.file, source.place.line, source.text);
  for (Formula::Input& input : formula.inputs) {
    if (input.variable < 0) continue;
    input.name = pattern.names.at(std::ranges::find(before, input.variable) - before.begin());
    input.variable = renamed(input.variable);
  }
  add_parts(builder, std::move(parts), source.place);
  return true;
}

void Patterns::insert(Pattern pattern, decltype(Known::form) form) {
  if (known_.size() == kMostPatterns) known_.clear();
  known_.emplace(std::move(pattern.key), Known{std::move(pattern.variables), std::move(form)});
}

void Patterns::remember(Pattern pattern, FormulaParts parts) {
  insert(std::move(pattern), std::move(parts));
}

ProblemBuilder::Fill Patterns::remember(Pattern pattern, std::vector<int> scope, ProblemBuilder::Fill fill) {
  const auto table = std::make_shared<Table>(Table{std::move(scope), std::move(fill)});
  insert(std::move(pattern), table);
  return fill_from(table);
}

}  // namespace mva::core::pydcop
