#include "formats/pydcop/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/pydcop/patterns.hpp"
#include "formats/pydcop/scalars.hpp"
#include "formats/python/builtins.hpp"
#include "formats/python/clauses.hpp"
#include "formats/structure.hpp"

namespace mva::core::pydcop {
namespace {

const Symbol& symbol_named(const Context& context, const std::string& name, Place place) {
  const auto found = context.symbols.find(name);
  if (found != context.symbols.end()) return found->second;
  std::vector<std::string> names;
  for (const auto& entry : context.symbols) names.push_back(entry.first);
  std::sort(names.begin(), names.end());
  place.fail(unknown("variable", name, names));
}

/// The text of a block scalar starts on the line after its key.
Place line_in(const YamlNode& source, int line) {
  const bool block = source.text.find('\n') != std::string::npos;
  return {source.place.file, source.place.line + (block ? 1 + line : 0)};
}

struct Intention {
  struct Input {
    int slot;
    Symbol symbol;
  };

  /// A number that the function only passes on keeps all the digits that it was written with.
  void note_written(std::string_view text) {
    if (text.size() <= 16) return;  // a double holds it
    if (text.starts_with('-')) text.remove_prefix(1);
    const auto real = parse_real(text);
    const auto amount = Amount::parse(text);
    if (real && amount && amount->kind == Amount::Kind::finite && -Decimal::parse(text)->exponent <= kMostDecimals)
      written.emplace(*real, *amount);
  }

  Amount amount_of(const python::Object& result) const {
    if (result.is_whole()) return {result.integer};
    python::check_cost(result);
    if (result.type == python::Object::Type::big) return *Amount::parse(result.str());
    const auto found = written.find(std::abs(result.real));
    if (found == written.end()) return Amount::of(result.real);
    Amount amount = found->second;
    amount.units *= result.real < 0 ? -1 : 1;
    return amount;
  }

  void fill(std::span<Amount> entries) const {
    std::vector<Value> tuple(sizes.size());
    std::vector<python::Object> start = fixed;
    std::vector<Value> held(inputs.size(), kNoValue);
    try {
      for (Amount& entry : entries) {
        for (std::size_t i = 0; i < inputs.size(); ++i) {
          const Value value = i < tuple.size() ? tuple[i] : inputs[i].symbol.constant;
          if (std::exchange(held[i], value) != value) start[inputs[i].slot] = inputs[i].symbol.values->object(value);
        }
        entry = amount_of(program.run(start, stop));
        next_tuple(tuple, sizes);
      }
    } catch (const python::Error& error) {
      std::vector<std::string> given;
      for (const Input& input : inputs)
        given.push_back(program.names()[input.slot].text + "=" + start[input.slot].str());
      line_in(source, error.line)
          .fail(fmt::format("in {}: {}{}", quote(name), error.what(),
                            given.empty() ? "" : ", with " + printable(join(given, ", "))));
    }
  }

  python::Object trace(python::Tracer& tracer) const {
    std::vector<python::Object> start = fixed;
    for (const auto& [slot, symbol] : inputs) {
      std::vector<python::Object> values;
      for (Value value = 0; symbol.variable >= 0 && value < count(*symbol.values->domain()); ++value)
        values.push_back(symbol.values->object(value));
      start[slot] = symbol.variable < 0 ? symbol.values->object(symbol.constant)
                                        : tracer.variable(symbol.variable, std::move(values));
    }
    return program.run(start, stop, &tracer);
  }

  TwoCosts two_costs(ProblemBuilder& builder) const {
    python::NamedInputs named{std::vector<int>(fixed.size(), -1), fixed};
    for (const auto& [slot, symbol] : inputs) {
      if (symbol.variable >= 0 && !symbol.values->literals().empty()) throw NoClauses();
      named.variables[slot] = symbol.variable;
      if (symbol.variable < 0) named.constants[slot] = symbol.values->object(symbol.constant);
    }
    return python::two_costs_of(program, named, builder,
                                [this](const python::Object& cost) { return amount_of(cost); });
  }

  Formula as_written(const Module* module) const {
    Formula formula;
    formula.text = program.text();
    if (module != nullptr) formula.module = module->text;
    for (const auto& [slot, symbol] : inputs) {
      formula.inputs.push_back({program.names()[slot].text, symbol.variable,
                                symbol.variable < 0 ? std::vector{symbol.values->object(symbol.constant).repr()}
                                                    : symbol.values->literals()});
    }
    return formula;
  }

  std::string name;
  const YamlNode& source;
  const Stop& stop;
  python::Program program;
  std::vector<Input> inputs = {};          // the variables, then the constants
  std::vector<python::Object> fixed = {};  // by slot: modules and functions
  std::vector<int> sizes = {};
  std::unordered_map<double, Amount> written = {};
};

python::Program parse(const std::string& name, const YamlNode& source) {
  const std::string& text = source.as_text("a function");
  try {
    // YAML and users spell a constant infinite cost in ways that Python does not.
    const auto constant = Amount::parse(text);
    if (constant && constant->kind == Amount::Kind::plus_infinity && trim(text) != "inf")
      return python::Program("float('inf')");
    return python::Program(text);
  } catch (const python::Error& error) {
    line_in(source, error.line).fail(fmt::format("in {}: {}", quote(name), error.what()));
  }
}

void warn_of_later_lines(const ProblemBuilder& builder, const std::string& name, const YamlNode& source) {
  const std::string_view text = trim(source.text);
  const std::size_t end = text.find('\n');
  if (end == std::string_view::npos || text.find("return") != std::string_view::npos) return;
  const auto is_code = [](std::string_view line) { return !trim(line).empty() && !trim(line).starts_with('#'); };
  if (!std::ranges::any_of(split(text.substr(end), '\n'), is_code)) return;
  try {
    const python::Program first_line(text.substr(0, end));
  } catch (const python::Error&) {
    return;  // it goes on in Python too
  }
  builder.warn(source.place,
               fmt::format("in {}: all lines of the expression count; pyDCOP reads only the first", quote(name)));
}

Amount cost_of(const YamlNode& node, const ProblemBuilder& builder) {
  auto cost = Amount::parse(node.as_text("a cost"));
  const python::Object typed = object_of(node, builder);
  if (typed.type == python::Object::Type::integer && (!cost || parse_integer(node.text) != typed.integer))
    cost = Amount::parse(typed.str());
  if (!cost && typed.type == python::Object::Type::real) cost = Amount::of(typed.real);
  if (!cost) node.place.fail(fmt::format("{} is not a cost", quote(node.text)));
  return *cost;
}

/// Returns false if it disagrees with an external variable.
bool read_tuple(std::string_view text, const std::vector<Symbol>& symbols, Place place, std::vector<Value>& tuple) {
  const std::vector<std::string_view> all = split_words(text);
  std::span<const std::string_view> words = all;
  tuple.clear();
  bool applies = true;
  for (const Symbol& symbol : symbols) {
    if (words.empty())
      place.fail(fmt::format("the tuple {} has fewer than {} values", quote(trim(text)), symbols.size()));
    const auto value = symbol.values->take(words);
    if (!value)
      place.fail(
          fmt::format("{} in the tuple {} is not in the domain of its variable", quote(words[0]), quote(trim(text))));
    if (symbol.variable >= 0) tuple.push_back(*value);
    applies = applies && (symbol.variable >= 0 || *value == symbol.constant);
  }
  if (!words.empty())
    place.fail(fmt::format("the tuple {} has more than {} values", quote(trim(text)), symbols.size()));
  return applies;
}

}  // namespace

void add_intention(const Context& context, const std::string& name, const YamlNode& source, const Module* module) {
  std::optional<Pattern> pattern =
      module == nullptr ? Pattern::of(source.as_text("a function"), context) : std::nullopt;
  if (pattern && context.patterns.add_again(*pattern, context.builder, name, source))
    return warn_of_later_lines(context.builder, name, source);
  const auto function =
      std::make_shared<Intention>(Intention{name, source, context.builder.stop(), parse(name, source)});
  const std::vector<python::Name>& names = function->program.names();
  warn_of_later_lines(context.builder, name, source);
  function->fixed.resize(names.size());
  // Once, since line_in() reads the whole text.
  const int first_line = line_in(source, 0).line;
  const bool block = first_line > source.place.line;
  for (int slot = 0; slot < count(names); ++slot) {
    if (names[slot].inner) continue;
    if (const std::string& text = names[slot].text; !context.symbols.contains(text)) {
      const auto known = text == "source" && module != nullptr ? module->object : python::predefined(text);
      if (known) function->fixed[slot] = *known;
      if (known || names[slot].assigned) continue;
    }
    function->inputs.push_back({slot, symbol_named(context, names[slot].text,
                                                   {source.place.file, first_line + (block ? names[slot].line : 0)})});
  }
  std::stable_partition(function->inputs.begin(), function->inputs.end(),
                        [](const auto& input) { return input.symbol.variable >= 0; });
  for (const std::string& text : function->program.reals()) function->note_written(text);
  for (const auto& input : function->inputs) {
    for (const std::string& text : input.symbol.values->reals()) function->note_written(text);
  }
  std::vector<int> scope;
  for (const auto& input : function->inputs) {
    if (input.symbol.variable < 0) break;
    scope.push_back(input.symbol.variable);
    function->sizes.push_back(count(*input.symbol.values->domain()));
  }
  const bool may_be_rule =
      !context.gives_amounts && std::ranges::none_of(scope, [&](int v) { return context.builder.is_total(v); });
  if (may_be_rule &&
      add_clauses(
          context.builder, name, source.place, scope, source.text.find_first_of("<>") != std::string::npos,
          [&] { return function->two_costs(context.builder); }, [&] { return function->as_written(module); }))
    return;
  // A name may be bound inside the formula, and a constant such as `inf` is not parsed at all.
  if (pattern && (scope.size() != pattern->variables.size() || function->program.text() != source.text))
    pattern.reset();
  try {
    std::optional<FormulaParts> parts;
    if (add_structure(
            context.builder,
            {name, source.place, scope, source.text, [&](python::Tracer& tracer) { return function->trace(tracer); },
             [&](const python::Object& result) { return function->amount_of(result); },
             [&] { return function->as_written(module); }, context.gives_amounts},
            pattern ? &parts : nullptr)) {
      if (parts) context.patterns.remember(std::move(*pattern), std::move(*parts));
      return;
    }
  } catch (const python::Error& error) {
    line_in(source, error.line).fail(fmt::format("in {}: {}", quote(name), error.what()));
  }
  ProblemBuilder::Fill fill = [function](std::span<Amount> entries) { function->fill(entries); };
  if (pattern) fill = context.patterns.remember(std::move(*pattern), scope, std::move(fill));
  context.builder.add_function(name, std::move(scope), source.place, std::move(fill));
}

void add_extensional(const Context& context, const std::string& name, const YamlNode& constraint) {
  const std::string what = "constraint " + quote(name);
  std::vector<Symbol> symbols;
  std::vector<int> scope;
  for (const YamlNode* item : constraint.at("variables", what).as_list("'variables'")) {
    symbols.push_back(symbol_named(context, item->as_text("a variable's name"), item->place));
    if (symbols.back().variable >= 0) scope.push_back(symbols.back().variable);
  }
  const YamlNode* otherwise = constraint.find("default");
  const Amount default_cost = otherwise != nullptr ? cost_of(*otherwise, context.builder) : Amount::forbidden();
  const YamlNode& listed = constraint.at("values", what);
  ProblemBuilder& builder = context.builder;
  double tuples = 0;
  for (const auto& [key, value] : listed.as_map("'values'")) tuples += 1 + std::ranges::count(value->text, '|');
  builder.add_tuples(
      name, std::move(scope), constraint.place, default_cost, tuples, [&builder, &listed, symbols](const auto& list) {
        std::vector<Value> tuple;
        for (const auto& [key, value] : listed.as_map("'values'")) {
          const Amount cost = cost_of(*key, builder);
          for (const std::string_view text : split(value->as_text("a list of tuples such as 1 2 | 2 1"), '|')) {
            builder.stop().check();
            if (!trim(text).empty() && read_tuple(text, symbols, value->place, tuple)) list(tuple, cost, value->place);
          }
        }
      });
}

}  // namespace mva::core::pydcop
