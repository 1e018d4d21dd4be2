#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "api/access.hpp"
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "generators/generators.hpp"
#include "model/limits.hpp"

namespace mva {
namespace {

core::Label label_of(const Symbol& value, core::Place place) {
  using Kind = core::Label::Kind;
  if (const auto* text = std::get_if<std::string>(&value)) return {Kind::text, *text};
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return core::Label::of(*whole);
  if (const auto* truth = std::get_if<bool>(&value)) return {Kind::boolean, *truth ? "true" : "false"};
  const double real = std::get<double>(value);
  if (!std::isfinite(real)) place.fail(fmt::format("{} cannot be a value", real));
  const std::string text = fmt::format("{}", real);
  return {Kind::number, text.find_first_of(".e") == std::string::npos ? text + ".0" : text};
}

/// Spells --local-density as local_density.
std::string without_flags(std::string text) {
  for (std::size_t at = 0; (at = text.find("--", at)) != std::string::npos;) text.erase(at, 2);
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '-' && text[at - 1] != ' ') text[at] = '_';
  }
  return text;
}

}  // namespace

Problem::Problem(Objective objective) : impl_(std::make_unique<Impl>()) {
  impl_->objective = objective;
}
Problem::Problem(Problem&&) noexcept = default;
Problem& Problem::operator=(Problem&&) noexcept = default;
Problem::~Problem() = default;

Problem Problem::load(const std::string& path) {
  return load_all({path});
}

Problem Problem::load_all(const std::vector<std::string>& paths) {
  if (paths.empty()) throw InputError("no file is given");
  Problem problem;
  Impl& impl = *problem.impl_;
  impl.paths = paths;
  const core::Warn warn = [&](const std::string& warning) { impl.warnings.push_back(warning); };
  impl.sources = core::read_sources(paths, warn);
  impl.loaded = core::read_problem(impl.sources, warn, core::Stop());
  const core::Format format = core::format_of(impl.sources[0]);
  if (format != core::Format::xcsp && format != core::Format::pydcop) impl.sources.clear();  // they have no owners
  return problem;
}

Problem Problem::generate(const std::string& kind, const std::map<std::string, double>& parameters,
                          std::uint64_t seed) {
  const core::Generator& generator = core::generator_named(kind);
  std::vector<std::string> known;
  for (const core::GeneratorParameter& parameter : generator.parameters) known.push_back(without_flags(parameter.name));
  core::Generator::Arguments arguments;
  for (const auto& [name, value] : parameters) {
    const auto found = std::ranges::find(known, name);
    if (found == known.end()) throw InputError(kind + ": " + core::unknown("parameter", name, known));
    arguments[generator.parameters[found - known.begin()].name] = value;
  }
  Problem problem;
  try {
    problem.impl_->loaded = generator.generate(std::move(arguments), seed);
  } catch (const InputError& error) {
    throw InputError(without_flags(error.what()));
  }
  return problem;
}

std::vector<std::string> Problem::save(const std::string& path) const {
  if (impl_->agreement) throw InputError("a party's part cannot be saved, since no format but its own file holds one");
  std::vector<std::string> warnings;
  const core::Warn warn = [&](const std::string& warning) { warnings.push_back(warning); };
  core::write_problem_file(impl_->build(warn, core::Stop()), path, warn);
  return warnings;
}

void Problem::Impl::declare_loaded() {
  if (loaded_party) throw InputError("nothing can be added to a party that was read from its file");
  if (!loaded || !variables.empty()) return;
  for (const core::Variable& variable : loaded->variables) {
    std::vector<std::int64_t> values;
    for (const core::Label& label : *variable.domain) {
      const auto whole = label.kind == core::Label::Kind::number ? core::parse_integer(label.text) : std::nullopt;
      if (whole) values.push_back(*whole);
    }
    if (core::count(values) < variable.size()) values = core::identity_table(0, variable.size()).costs;
    declare({variable.name, std::move(values), variable.domain, ""});
  }
}

std::string Problem::Impl::admit(const std::string& name, std::size_t values) {
  declare_loaded();
  std::string what = "variable " + core::quote(name);
  if (name.empty() || numbers.contains(name))
    throw InputError(name.empty() ? "a variable has no name" : "duplicate " + what);
  if (values > core::limits::kDomainSize)
    throw InputError(fmt::format("{} is past the limit of {} values", what, core::limits::kDomainSize));
  return what;
}

void Problem::Impl::declare(Declared variable) {
  numbers.emplace(variable.name, core::count(variables));
  variables.push_back(std::move(variable));
}

void Problem::add_variable(const std::string& name, const std::vector<std::int64_t>& values, const std::string& owner) {
  const std::string what = impl_->admit(name, values.size());
  std::vector<core::Label> labels;
  for (const std::int64_t value : values) labels.push_back(core::Label::of(value));
  impl_->declare(
      {name, values, core::ProblemBuilder::make_domain(std::move(labels), {what}), impl_->owner_for(name, owner)});
}

void Problem::add_symbolic_variable(const std::string& name, const std::vector<Symbol>& values,
                                    const std::string& owner) {
  const std::string what = impl_->admit(name, values.size());
  std::vector<core::Label> labels;
  for (const Symbol& value : values) labels.push_back(label_of(value, {what}));
  std::vector<std::int64_t> positions(values.size());
  std::iota(positions.begin(), positions.end(), 0);
  impl_->declare({name, std::move(positions), core::ProblemBuilder::make_domain(std::move(labels), {what}),
                  impl_->owner_for(name, owner)});
}

std::pair<std::vector<int>, std::size_t> Problem::Impl::resolve(const std::vector<std::string>& scope) {
  declare_loaded();
  std::vector<int> indices;
  double tuples = 1;
  for (const std::string& name : scope) {
    if (!numbers.contains(name)) throw InputError(core::unknown("variable", name, {}));
    tuples *= core::count(variables[indices.emplace_back(numbers.at(name))].values);
  }
  if (tuples > core::limits::kTableEntries) {
    throw InputError(fmt::format("a function of {} tuples is past the limit of {}", core::show_count(tuples),
                                 core::show_count(core::limits::kTableEntries)));
  }
  return {indices, static_cast<std::size_t>(tuples)};
}

void Problem::add_table(const std::vector<std::string>& scope, std::vector<double> costs) {
  auto [indices, tuples] = impl_->resolve(scope);
  const std::string what = "the function of " + core::printable(core::join(scope, ", "));
  if (costs.size() != tuples)
    throw InputError(fmt::format("{} has {} tuples, but {} costs", what, tuples, costs.size()));
  if (std::any_of(costs.begin(), costs.end(), [](double cost) { return std::isnan(cost); }))
    throw InputError(what + " has a cost that is not a number");
  impl_->last_name = &impl_->tables.emplace_back(Impl::Table{std::move(indices), std::move(costs)}).name;
}

void Problem::name_last(const std::string& name) {
  if (impl_->last_name == nullptr) throw InputError("nothing has been added that could be named");
  if (name.empty()) throw InputError("a constraint's name is empty");
  *impl_->last_name = name;
}

void Problem::add_function(const std::vector<std::string>& scope,
                           const std::function<double(const std::vector<std::int64_t>&)>& cost) {
  const std::vector<int> indices = impl_->resolve(scope).first;
  std::vector<int> sizes;
  for (const int index : indices) sizes.push_back(core::count(impl_->variables[index].values));
  std::vector<core::Value> tuple(scope.size());
  std::vector<std::int64_t> values(scope.size());
  std::vector<double> costs;
  do {
    for (std::size_t i = 0; i < scope.size(); ++i) values[i] = impl_->variables[indices[i]].values[tuple[i]];
    costs.push_back(cost(values));
  } while (core::next_tuple(tuple, sizes));
  add_table(scope, std::move(costs));
}

bool Problem::Impl::has_additions() const {
  return variables.size() > (loaded ? loaded->variables.size() : 0) || !tables.empty() || !sums.empty() ||
         !resources.empty() || !contributions.empty();
}

core::Problem Problem::Impl::build(const core::Warn& warn, const core::Stop& stop,
                                   const core::ReadOptions& options) const {
  core::ProblemBuilder builder(warn, stop, {.keeps_private = options.keeps_private});
  builder.set_maximise(objective == Objective::maximise);
  if (loaded) {
    const bool reads_anew = options.keeps_private && !sources.empty();
    if (!reads_anew) std::ranges::for_each(warnings, warn);
    core::Problem problem = reads_anew ? core::read_problem(sources, warn, stop, options) : *loaded;
    if (!has_additions()) return problem;
    builder.start_from(std::move(problem));
  }
  for (const Declared& variable : std::span(variables).subspan(builder.variable_count()))
    builder.add_variable(
        {variable.name, variable.domain, variable.owner.empty() ? core::AgentId() : builder.agent(variable.owner)}, {});
  const auto add = [&](std::string name, std::vector<int> scope, const std::vector<double>& costs) {
    builder.add_function(std::move(name), std::move(scope), {}, [&stop, &costs](std::span<core::Amount> entries) {
      std::transform(costs.begin(), costs.end(), entries.begin(), [&](double cost) {
        stop.check();
        return cost == kForbiddenCost ? core::Amount::forbidden() : core::Amount::of(cost);
      });
    });
  };
  int added = loaded ? core::count(loaded->functions) : 0;
  for (const Table& table : tables) {
    std::string name = fmt::format("f{}", added++);
    for (const int variable : table.scope) name += "_" + variables[variable].name;
    add(table.name.empty() ? name : table.name, table.scope, table.costs);
  }
  const auto name_of = [&](const auto& own, std::string_view kind) {
    const std::string numbered = fmt::format("{}{}", kind, added++);
    return own.name.empty() ? numbered : own.name;
  };
  for (const Sum& sum : sums) add(name_of(sum, "sum"), {builder.add_total(sum.total, {})}, sum.costs);
  for (const Tasks& own : resources) core::add_tasks(builder, name_of(own, "tasks"), own.tasks, own.capacity, {});
  return builder.finish();
}

}  // namespace mva
