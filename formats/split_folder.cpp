#include "formats/split_folder.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <random>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/split_rules.hpp"

namespace mva::core {
namespace {

// Format 2 adds sums, format 3 formulas, and format 4 rules. A file is written in the earliest that holds it.
constexpr int kSplitFormat = 4;

Json to_json(const Variable& variable) {
  Json values = Json::array();
  for (const Label& label : *variable.domain) values.push_back(Json::parse(label.json()));
  return {{"name", variable.name}, {"values", values}, {"helper", variable.is_auxiliary()}};
}

Json to_json(const std::vector<CostTable>& tables) {
  Json list = Json::array();
  for (const CostTable& table : tables) {
    Json costs = Json::array();
    for (const Cost cost : table.costs) costs.push_back(cost < kForbidden ? Json(cost) : Json());
    list.push_back({{"scope", table.scope}, {"costs", std::move(costs)}});
  }
  return list;
}

Json to_json(const Classes& classes) {
  return {{"size", classes.size}, {"low", classes.low}, {"cuts", classes.cuts}};
}

Json to_json(const OwnFormula& own) {
  const Formula& formula = own.formula;
  Json inputs = Json::array();
  for (const auto& [name, variable, literals] : formula.inputs)
    inputs.push_back({{"name", name}, {"variable", variable}, {"literals", literals}});
  Json totals = Json::array();
  for (const Total& total : own.parts.totals)
    totals.emplace_back(to_json(total.classes))["terms"] = to_json(total.terms);
  Json functions = Json::array();
  for (const Sums::Reader& function : own.parts.functions)
    functions.emplace_back(to_json(std::vector{function.table})[0])["offset"] = function.offset;
  return {
      {"name", formula.name},           {"language", formula.language == Formula::Language::xcsp ? "xcsp" : "python"},
      {"text", formula.text},           {"inputs", inputs},
      {"tolerance", formula.tolerance}, {"totals", totals},
      {"functions", functions}};
}

Json to_json(const SumShare& share) {
  Json nodes = Json::array();
  for (const auto& [id, classes, own, slot, start, numbers] : share.nodes)
    nodes.emplace_back(to_json(classes)).update({{"id", id}, {"own", own}, {"slot", slot}, {"start", start}});
  Json factors = Json::array();
  for (const auto& [id, total, counted, table, key] : share.factors) {
    factors.push_back(to_json(std::vector{*table})[0]);
    factors.back().update({{"id", id}, {"total", total}, {"counted", counted}});
  }
  Json totals = Json::array();
  for (const auto& [id, name, scale, least, most] : share.shown) {
    Json& total = totals.emplace_back(Json{{"id", id}, {"name", name}, {"origin", scale.origin}, {"step", scale.step}});
    if (least) total["least"] = *least;
    if (most) total["most"] = *most;
  }
  return {{"nodes", nodes}, {"pieces", factors}, {"shown", totals}};
}

std::vector<int> numbers(std::span<const InterfaceId> ids) {
  return {ids.begin(), ids.end()};
}

/// The checksum covers the content, not its spelling, so a file survives a change of line ends or indentation.
std::string checksum(Json document) {
  document.erase("checksum");
  return fmt::format("{:016x}", stable_hash(document.dump()));
}

void save(const std::string& path, Json document, const std::string& id) {
  document["format"] = document.contains("rules")                                         ? 4
                       : document.contains("formulas") || document.contains("restricted") ? 3
                       : document.contains("sums")                                        ? 2
                                                                                          : 1;
  document["split"] = id;
  document["checksum"] = checksum(document);
  write_file(path, document.dump() + "\n");
}

class File {
 public:
  File(std::string path, const Warn& warn) : path_(std::move(path)), document_(parse_json(Source::read(path_, warn))) {
    check_format(document_, kSplitFormat, place());
    require(document_.value("checksum", Json()) == checksum(document_), "its checksum is wrong");
  }

  Place place() const { return {path_}; }
  void require(bool holds, std::string_view otherwise) const {
    if (!holds) place().fail(fmt::format("the file is damaged or was edited: {}; run split again", otherwise));
  }
  /// Turns the library's complaints about a missing field or a wrong type into ours.
  template <class Read>
  auto read(Read&& body) const {
    try {
      return body(document_);
    } catch (const Json::exception& error) {
      require(false, printable(error.what()));
      throw;
    }
  }

  std::int64_t number(const Json& value, std::int64_t least, std::int64_t end) const {
    require(value.is_number_integer() && value >= least && value < end, "a number is out of range");
    return value.get<std::int64_t>();
  }
  int index(const Json& value, int end) const { return static_cast<int>(number(value, 0, end)); }

  Variable variable(const Json& entry, AgentId owner) const {
    std::vector<Label> labels;
    for (const Json& value : entry.at("values")) labels.push_back(label_of(value, place()));
    return {entry.at("name"), ProblemBuilder::make_domain(std::move(labels), place()), owner,
            entry.at("helper").get<bool>() ? 0 : -1};
  }

  std::vector<CostTable> tables(const Json& list, std::span<const int> sizes) const {
    std::vector<CostTable> result;
    for (const Json& entry : list) {
      CostTable& table = result.emplace_back();
      for (const Json& value : entry.at("scope")) {
        const int variable = index(value, count(sizes));
        require(table.position(variable) < 0, "a scope repeats a variable");
        table.scope.push_back(variable);
        table.sizes.push_back(sizes[variable]);
      }
      require(tuple_count(table.sizes) == static_cast<double>(entry.at("costs").size()),
              "a table does not match its scope");
      for (const Json& cost : entry.at("costs"))
        table.costs.push_back(cost.is_null() ? kForbidden : number(cost, 0, kForbidden));
    }
    return result;
  }

  Classes classes(const Json& entry) const {
    Classes result{static_cast<int>(number(entry.at("size"), 1, INT32_MAX)), number(entry.at("low"), 0, kForbidden),
                   entry.at("cuts")};
    require(result.cuts.empty() || count(result.cuts) + 1 == result.size, "a total does not match its cuts");
    return result;
  }

  OwnFormula formula(const Json& entry, std::vector<int> sizes) const {
    OwnFormula own{
        {entry.at("name"), path_, 0,
         entry.at("language") == "xcsp" ? Formula::Language::xcsp : Formula::Language::python, entry.at("text")},
        {count(sizes), {}, {}}};
    own.formula.tolerance = entry.at("tolerance");
    for (const Json& input : entry.at("inputs")) {
      const auto& [name, variable, literals] = own.formula.inputs.emplace_back(Formula::Input{
          input.at("name"), static_cast<int>(number(input.at("variable"), -1, count(sizes))), input.at("literals")});
      require(variable < 0 ? literals.size() == 1 : literals.empty() || count(literals) == sizes[variable],
              "a formula does not match its variables");
    }
    for (const Json& total : entry.at("totals"))
      sizes.push_back(
          own.parts.totals.emplace_back(Total{tables(total.at("terms"), sizes), classes(total)}).classes.size);
    for (const Json& function : entry.at("functions"))
      own.parts.functions.push_back(
          {"", tables(Json::array({function}), sizes)[0], number(function.at("offset"), -kForbidden, kForbidden)});
    return own;
  }

  SumShare sums(const Json& share, int own_count) const {
    SumShare result;
    std::vector<int> sizes;  // by id; 0 for what this agent does not know
    for (const Json& entry : share.at("nodes")) {
      SumShare::Node node{
          index(entry.at("id"), 1 << 26), classes(entry), static_cast<int>(number(entry.at("own"), -1, own_count)),
          static_cast<int>(number(entry.at("slot"), -1, 1 << 26)), number(entry.at("start"), 0, kForbidden)};
      sizes.resize(std::max(count(sizes), node.id + 1));
      sizes[node.id] = node.classes.size;
      result.nodes.push_back(std::move(node));
    }
    for (const Json& entry : share.at("pieces")) {
      const auto total = static_cast<int>(number(entry.at("total"), -1, count(sizes)));
      const auto table = std::make_shared<const CostTable>(std::move(tables(Json::array({entry}), sizes)[0]));
      require(!table->costs.empty() && (total < 0 || sizes[total] > 0), "a table reads what is not there");
      result.factors.push_back({index(entry.at("id"), INT32_MAX), total, entry.at("counted"), table});
    }
    for (const Json& entry : share.value("shown", Json::array())) {
      const auto limit = [&](const char* key) {
        return entry.contains(key) ? std::optional(number(entry[key], 0, kForbidden)) : std::nullopt;
      };
      result.shown.push_back({index(entry.at("id"), count(sizes)),
                              entry.at("name"),
                              {entry.at("origin"), entry.at("step")},
                              limit("least"),
                              limit("most")});
    }
    return result;
  }

 private:
  std::string path_;
  Json document_;
};

}  // namespace

std::string skeleton_path(const std::string& folder) {
  return folder + "/skeleton.json";
}
std::string part_path(const std::string& folder, AgentId agent) {
  return fmt::format("{}/agent-{}.json", folder, static_cast<int>(agent));
}

void write_split(const Decomposed& decomposed, const std::string& folder) {
  std::random_device device;
  const std::string id = fmt::format("{:08x}{:08x}", device(), device());
  make_folder(folder);
  std::size_t variable_count = 0;
  for (const Part& part : decomposed.parts) {
    const Subproblem& own = part.subproblem;
    const std::span<const InterfaceId> ids = own.public_ids;
    Json variables = Json::array();
    for (const Variable& variable : part.variables) variables.push_back(to_json(variable));
    variable_count += part.variables.size();
    Json document{{"agent", decomposed.skeleton.agents[own.agent]},
                  {"variables", variables},
                  {"positions", part.positions},
                  {"interface", numbers(ids.first(own.interface_count))},
                  {"neighbours", numbers(ids.subspan(own.own_count))},
                  {"local", to_json(own.local)},
                  {"shared", to_json(own.shared)},
                  {"offsets", own.offsets}};
    if (decomposed.skeleton.sums != SumForm::none) document["sums"] = to_json(part.sums);
    if (decomposed.skeleton.rules == RuleForm::beside_tables) document["unexpanded"] = to_json(part.unexpanded);
    if (decomposed.skeleton.rules != RuleForm::none)
      document["rules"] = rules_to_json(part.with_rules(decomposed.skeleton));
    for (const OwnFormula& formula : part.formulas) document["formulas"].push_back(to_json(formula));
    save(part_path(folder, own.agent), std::move(document), id);
  }
  const Skeleton& skeleton = decomposed.skeleton;
  Json variables = Json::array();
  for (const Variable& variable : skeleton.variables) {
    variables.push_back(to_json(variable));
    variables.back()["agent"] = static_cast<int>(variable.owner);
  }
  Json scopes = Json::array();
  for (const auto& scope : skeleton.scopes) scopes.push_back(numbers(scope));
  const CostScale& scale = skeleton.scale;
  Json document{{"name", skeleton.name},
                {"objective", scale.maximise ? "max" : "min"},
                {"decimals", scale.decimals},
                {"offset", scale.offset},
                {"limit", scale.limit < kForbidden ? Json(scale.limit) : Json()},
                {"agents", skeleton.agents},
                {"variable_count", variable_count},
                {"interface", variables},
                {"scopes", scopes},
                {"unsure", scale.unsure}};
  Json joined = Json::array();
  for (const auto& agents : skeleton.joined_by_sums) joined.push_back(std::vector<int>(agents.begin(), agents.end()));
  if (skeleton.sums != SumForm::none)
    document["sums"] = {{"helpers", skeleton.sums == SumForm::auxiliaries}, {"joined", joined}};
  if (skeleton.rules != RuleForm::none)
    document["rules"] = {{"tables", skeleton.rules == RuleForm::beside_tables}, {"joined", joined}};
  if (skeleton.restricted) document["restricted"] = true;
  save(skeleton_path(folder), std::move(document), id);
}

SplitSkeleton read_skeleton(const std::string& folder, const Warn& warn) {
  if (!exists(skeleton_path(folder)))
    Place{folder}.fail(
        "this folder has no skeleton.json; a problem is a file, or a folder that 'mva-agent split' wrote");
  const File file(skeleton_path(folder), warn);
  return file.read([&](const Json& document) {
    SplitSkeleton split{document.at("split"), {}, file.index(document.at("variable_count"), INT32_MAX)};
    Skeleton& skeleton = split.skeleton;
    skeleton.name = document.at("name");
    skeleton.scale = {document.at("objective") == "max", file.index(document.at("decimals"), kMostDecimals + 1),
                      file.number(document.at("offset"), -kForbidden, kForbidden),
                      document.at("limit").is_null() ? kForbidden : file.number(document.at("limit"), 0, kForbidden)};
    skeleton.scale.unsure = file.index(document.value("unsure", Json(0)), kMostDecimals + 1);
    skeleton.parties = skeleton.agents = document.at("agents").get<std::vector<std::string>>();
    file.require(!skeleton.agents.empty(), "it has no agent");
    for (int agent = 0; agent < count(skeleton.agents); ++agent) skeleton.party_of.push_back(agent);
    for (const Json& entry : document.at("interface"))
      skeleton.variables.push_back(
          file.variable(entry, AgentId(file.index(entry.at("agent"), count(skeleton.agents)))));
    for (const Json& entry : document.at("scopes")) {
      auto& scope = skeleton.scopes.emplace_back();
      for (const Json& variable : entry) scope.emplace_back(file.index(variable, count(skeleton.variables)));
    }
    skeleton.restricted = document.value("restricted", false);
    if (document.contains("rules"))
      skeleton.rules = document["rules"].at("tables").get<bool>() ? RuleForm::beside_tables : RuleForm::alone;
    if (document.contains("sums"))
      skeleton.sums = document["sums"].at("helpers").get<bool>() ? SumForm::auxiliaries : SumForm::sums_only;
    file.require(skeleton.rules != RuleForm::alone || skeleton.sums == SumForm::sums_only,
                 "its rules do not match its sums");
    if (skeleton.sums == SumForm::none && skeleton.rules == RuleForm::none) return split;
    for (const Json& entry : document[skeleton.sums == SumForm::none ? "rules" : "sums"].at("joined")) {
      auto& agents = skeleton.joined_by_sums.emplace_back();
      for (const Json& agent : entry) agents.emplace_back(file.index(agent, count(skeleton.agents)));
    }
    return split;
  });
}

void mend_constants(const std::string& folder, SplitSkeleton& split, const Warn& warn) {
  Skeleton& skeleton = split.skeleton;
  if (skeleton.sums != SumForm::auxiliaries) return;
  const Groups groups(skeleton);
  if (groups.members.size() < 2) return;
  const Part first = read_part(folder, AgentId(0), split, warn);
  const auto is_constant = [](const CostTable& table) { return table.arity() == 0 && table.costs[0] != 0; };
  if (std::ranges::none_of(first.subproblem.local, is_constant)) return;
  std::vector<AgentId> joined{AgentId(0)};
  for (const std::vector<AgentId>& members : groups.members) joined.push_back(members[0]);
  skeleton.joined_by_sums.push_back(std::move(joined));
}

Part read_part(const std::string& folder, AgentId agent, const SplitSkeleton& split, const Warn& warn) {
  const File file(part_path(folder, agent), warn);
  const Skeleton& skeleton = split.skeleton;
  return file.read([&](const Json& document) {
    if (document.at("split") != split.id)
      file.place().fail("the file is from a different split than skeleton.json; hand out all files of one split");
    if (document.at("agent") != skeleton.agents[agent])
      file.place().fail(fmt::format("the file should be that of agent {}", quote(skeleton.agents[agent])));
    Part part;
    Subproblem& own = part.subproblem;
    own.agent = agent;
    for (const Json& entry : document.at("variables"))
      own.sizes.push_back(part.variables.emplace_back(file.variable(entry, agent)).size());
    for (const Json& position : document.at("positions"))
      part.positions.push_back(file.index(position, split.variable_count));
    own.own_count = count(part.variables);
    own.interface_count = count(document.at("interface"));
    file.require(own.interface_count <= own.own_count && count(part.positions) == own.own_count,
                 "its lists of variables disagree");
    for (const Json& entry : document.at("interface")) {
      const InterfaceId id = own.public_ids.emplace_back(file.index(entry, count(skeleton.variables)));
      file.require(skeleton.owner(id) == agent && skeleton.variables[id].size() == own.sizes[own.public_ids.size() - 1],
                   "it disagrees with the skeleton");
    }
    own.public_ids.resize(own.own_count);
    for (const Json& entry : document.at("neighbours"))
      own.sizes.push_back(
          skeleton.variables[own.public_ids.emplace_back(file.index(entry, count(skeleton.variables)))].size());
    own.local = file.tables(document.at("local"), std::span(own.sizes).first(own.own_count));
    own.shared = file.tables(document.at("shared"), own.sizes);
    if (skeleton.sums != SumForm::none) part.sums = file.sums(document.at("sums"), own.own_count);
    if (skeleton.rules == RuleForm::beside_tables)
      part.unexpanded = file.sums(document.at("unexpanded"), own.own_count);
    if (skeleton.rules != RuleForm::none)
      file.require(read_rules(document.at("rules"), skeleton.rules == RuleForm::alone ? part.sums : part.unexpanded),
                   "a rule is out of range");
    for (const Json& entry : document.value("formulas", Json::array()))
      part.formulas.push_back(file.formula(entry, {own.sizes.begin(), own.sizes.begin() + own.own_count}));
    for (const Json& offset : document.value("offsets", Json::array()))
      own.offsets.push_back(file.number(offset, -kForbidden, kForbidden));
    file.require(own.offsets.empty() || own.offsets.size() == own.shared.size() + 1, "its offsets do not match");
    for (const CostTable& table : own.shared) {
      file.require(std::none_of(table.scope.begin(), table.scope.end(), [&](int v) { return own.is_private(v); }),
                   "a shared function has a private variable");
    }
    return part;
  });
}

}  // namespace mva::core
