// An agreement and some parties' files, as changes leave them. The range of a total depends on all that is added to it,
// so they are read again as a whole.
#pragma once

#include "formats/changes/entries.hpp"
#include "model/parties/party.hpp"

namespace mva::core::pydcop {

/// What stands in for the parties that take no part in an answer.
struct Absence {
  std::vector<bool> is_present = {};            ///< by party; empty if all are
  std::vector<std::string> public_values = {};  ///< by public variable: the value that it keeps, or an empty text
  std::vector<std::string> totals = {};         ///< the same by total; empty if none is kept
};

/// It is cheap to copy, which is how a change is taken back.
class ChangingParties {
 public:
  /// With `has_own`, the documents are the agreement and that party's file, and changes are to the latter.
  ChangingParties(const std::shared_ptr<const Documents>& documents, const Warn& warn, bool has_own);

  /// Throws InputError, and may then be half changed. It reads no formula.
  void apply(const Change& change);

  Problem read_all(const Warn& warn, const Stop& stop, const ReadOptions& options) const;
  /// Its agreement has only the parties that are present. The first of them owns what the others did.
  Party read_own(const Warn& warn, double memory, const Absence& absence = {}) const;

 private:
  struct Files;
  /// By party, and the agreement's under an empty name.
  std::map<std::string, Change> divide(const Change& change) const;
  std::string scope_of(Section section, const YamlNode*& name, const Change& change) const;
  void remove_parties(const Change& change, std::unordered_set<std::string>& gone);
  bool is_public(const std::string& name) const;

  std::shared_ptr<const Documents> documents_;  // for the names of their files
  Entries agreement_;
  std::map<std::string, Entries> parties_;
  std::string own_;
  std::unordered_set<std::string> totals_;  // and their families
};

}  // namespace mva::core::pydcop
