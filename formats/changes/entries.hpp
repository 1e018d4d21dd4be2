// One scope of pyDCOP's names, as changes leave it: a problem, an agreement, or a party's file.
#pragma once

#include <unordered_map>

#include "formats/changes/change.hpp"
#include "formats/changes/readers_of.hpp"

namespace mva::core::pydcop {

/// Files that are read as one, with their text.
struct Documents {
  Documents(std::vector<Source> own_sources, const Stop& stop);

  std::vector<Source> sources;
  std::deque<YamlDocument> all;
};

/// Copies share the nodes, and an entry keeps alive only the file or the change that it came from.
class Entries {
 public:
  struct Entry {
    const YamlNode* key = nullptr;
    const YamlNode* value = nullptr;
    std::shared_ptr<const void> owner;
    std::int64_t order = 0;
  };
  using Map = std::unordered_map<std::string, Entry>;

  void add(const YamlDocument& document, const std::shared_ptr<const void>& owner);

  const Map& operator[](Section section) const { return sections_[static_cast<int>(section)]; }
  /// Null if there is none.
  const YamlNode* find(Section section, const std::string& name) const;
  /// In the order in which they were first given.
  std::vector<const Entry*> in_order(Section section) const;
  /// All as one file. `nodes` and this must outlive it.
  YamlNode& as_file(Nodes& nodes) const;
  /// What is no section with names, such as the objective.
  std::vector<Entry> others;

  /// Takes in what a change gives and removes, without looking at what reads it. `has_elsewhere` says which variables
  /// and constraints there are beside its own. These three throw InputError.
  void take(const Change& change, const std::function<bool(Section, const std::string&)>& has_elsewhere);
  void remove_variable(const std::string& name);
  /// For variables that are gone: their own constraints go too, and sums lose their terms, if they went with an agent.
  void release(const std::unordered_set<std::string>& gone, const std::unordered_set<std::string>& with_agents,
               const NameTest& is_variable, const Change& change);
  void set(Section section, const YamlNode& key, const YamlNode& value, std::shared_ptr<const void> owner);
  void erase(Section section, const std::string& name);

  /// An entry as it was before. Without a value, there was none.
  struct Earlier {
    Section section;
    std::string name;
    Entry entry;
  };
  /// Since the last commit.
  const std::vector<Earlier>& edited() const { return edited_; }
  void commit() { edited_.clear(); }
  void roll_back();

 private:
  void set_external(const YamlNode::Entry& given, const Change& change);
  void set_variable(const YamlNode::Entry& given, const Change& change);

  std::array<Map, kSectionNames.size()> sections_;
  std::vector<Earlier> edited_;
  std::int64_t next_order_ = 0;
  Place start_;
};

/// The name of the constraint that fixes a variable, and that constraint.
std::string name_of_fix(const std::string& variable);
const YamlNode& fixing(const YamlNode& variable, const YamlNode& value, Nodes& nodes);

}  // namespace mva::core::pydcop
