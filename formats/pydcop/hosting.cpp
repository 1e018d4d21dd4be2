#include "formats/pydcop/hosting.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "formats/readers.hpp"
#include "formats/yaml.hpp"

namespace mva::core::pydcop {
namespace {

double number_in(const YamlNode& node, std::string_view what) {
  const std::string& text = node.as_text(what);
  const double number = lower(text) == ".inf" ? INFINITY : parse_real(text).value_or(NAN);
  if (std::isnan(number)) node.place.fail(fmt::format("{} is not {}", quote(text), what));
  return number;
}

}  // namespace

HostingTerms::HostingTerms(const std::vector<Source>& sources) {
  std::deque<YamlDocument> documents;
  for (const Source& source : sources) {
    if (format_of(source) != Format::pydcop) continue;
    const YamlNode& root = add_document(documents, source, Stop()).root();
    if (const YamlNode* section = root.find("hosting_costs")) read_hosting_costs(*section);
    if (const YamlNode* section = root.find("routes")) read_routes(*section);
    const YamlNode* agents = root.find("agents");
    if (agents == nullptr) continue;
    for (const auto& [name, terms] : agents->entries) {
      if (const YamlNode* capacity = terms->find("capacity"))
        capacities_[name->text] = number_in(*capacity, "a capacity");
    }
  }
}

void HostingTerms::read_hosting_costs(const YamlNode& section) {
  for (const auto& [agent, costs] : section.as_map("'hosting_costs'")) {
    if (agent->text == "default" && costs->kind == YamlNode::Kind::scalar)
      hosting_costs_[{}] = number_in(*costs, "a hosting cost");
    if (const YamlNode* own = costs->find("default"))
      hosting_costs_[{agent->text, ""}] = number_in(*own, "a hosting cost");
    const YamlNode* computations = costs->find("computations");
    if (computations == nullptr) continue;
    for (const auto& [name, cost] : computations->as_map("'computations'"))
      hosting_costs_[{agent->text, name->text}] = number_in(*cost, "a hosting cost");
  }
}

void HostingTerms::read_routes(const YamlNode& section) {
  for (const auto& [from, routes] : section.as_map("'routes'")) {
    if (from->text == "default" && routes->kind == YamlNode::Kind::scalar) {
      default_route_ = number_in(*routes, "a route's cost");
      continue;
    }
    for (const auto& [to, cost] : routes->as_map("the routes of " + quote(from->text)))
      routes_[std::minmax(from->text, to->text)] = number_in(*cost, "a route's cost");
  }
}

double HostingTerms::capacity(const std::string& agent) const {
  const auto found = capacities_.find(agent);
  return found == capacities_.end() ? INFINITY : found->second;
}

double HostingTerms::hosting_cost(const std::string& agent, const std::string& variable) const {
  for (const Pair& key : {Pair(agent, variable), Pair(agent, ""), Pair()}) {
    if (const auto found = hosting_costs_.find(key); found != hosting_costs_.end()) return found->second;
  }
  return 0;
}

double HostingTerms::route_cost(const std::string& from, const std::string& to) const {
  const auto found = routes_.find(std::minmax(from, to));
  return from == to ? 0 : found == routes_.end() ? default_route_ : found->second;
}

}  // namespace mva::core::pydcop
