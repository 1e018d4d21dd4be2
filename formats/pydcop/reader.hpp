// Reads the sections of pyDCOP's format into a builder, in steps. It is one scope of names: a problem, an agreement, or
// a party's file. It must live until the builder has finished.
#pragma once

#include <map>

#include "formats/pydcop/families.hpp"
#include "formats/pydcop/patterns.hpp"

namespace mva::core::pydcop {

const std::vector<std::string>& problem_sections();

class Reader {
 public:
  using Entry = YamlNode::Entry;

  /// The documents are read as one. Only the `known` sections count.
  Reader(ProblemBuilder& builder, std::span<const YamlDocument* const> documents,
         const std::vector<std::string>& known);
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// For a party's file, before its variables: it may use the agreement's names, and its own get a prefix.
  void see(const Reader& agreement, AgentId party, std::string prefix);
  /// The name, the objective and the upper bound.
  void read_header();
  /// With their domains and owners, which decide what formulas stay sums.
  void read_variables();
  void declare(const std::string& name, Symbol symbol, Place place);
  void read_functions(const Families& families);
  /// As a function with the total's name. The formula may read `index`.
  void read_contribution(const std::string& total, const YamlNode& source, const Symbol* index);

  Place start() const { return start_; }
  bool has(const std::string& section) { return !sections_[section].empty(); }
  const std::vector<const YamlNode*>& nodes(const std::string& section) { return sections_[section]; }
  std::vector<Entry> entries(const std::string& section);
  /// Null if no document has it.
  const YamlNode* single(const std::string& section);

 private:
  Context context() { return {builder_, symbols_, patterns_}; }
  const YamlNode& spelled(const YamlNode& source);
  void warn_of_repeat(const YamlNode& key);
  void check_key(const YamlNode& key, const YamlNode& map, const std::vector<std::string>& known, const char* kind);
  void check_keys(const YamlNode& map, const std::vector<std::string>& known, std::string_view what);
  void read_agents(const YamlNode& section);
  AgentId agent_named(const YamlNode& node);
  void read_domain(const Entry& entry);
  const Values& domain_of(const Entry& variable);
  void read_variable(const Entry& entry);
  void read_external(const Entry& entry);
  void read_constraint(const Entry& entry);
  std::optional<int> hosted_variable(const YamlNode& name) const;
  void offer(int variable, AgentId agent);
  void read_distribution();
  void read_hints();
  void read_hosting_costs();

  ProblemBuilder& builder_;
  Place start_;
  Modules modules_;
  std::unordered_map<std::string, Symbol> symbols_;
  Patterns patterns_;
  std::map<std::string, std::vector<const YamlNode*>> sections_;
  std::map<std::string, Values> domains_;
  const std::map<std::string, Values>* outer_domains_ = &domains_;
  std::vector<Entry> variables_;
  std::vector<Entry> constraints_;
  std::unordered_set<std::string> constraint_names_;
  bool declares_agents_ = false;
  AgentId party_;
  std::string prefix_;
  const Families* families_ = nullptr;
  std::deque<YamlNode> spelled_;
};

}  // namespace mva::core::pydcop
