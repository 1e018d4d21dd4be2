// An agreement and parties' own files, read in one place or by one party.
#pragma once

#include <set>

#include "formats/yaml.hpp"
#include "model/parties/party.hpp"

namespace mva::core::pydcop {

/// Whether it is an agreement, or a party's file.
bool is_of_parties(const YamlDocument* document);
/// Passes each text on only once, as long as there are not very many.
Warn only_once(Warn warn, std::set<std::string> said = {});
/// As one problem, in which a party's own names begin with its name and a dot.
Problem read_all_parties(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop,
                         const ReadOptions& options);

class OpenAgreement {
 public:
  OpenAgreement(const std::string& path, const Warn& warn);
  OpenAgreement(std::shared_ptr<const YamlDocument> document, const Warn& warn);

  std::shared_ptr<const Agreement> agreement() const;
  /// It reads all that it can before the parties meet, so that a mistake is found at once.
  Party read_party(const std::string& path, const Warn& warn, double memory) const;
  Party read_party(std::shared_ptr<const YamlDocument> file, const Warn& warn, double memory) const;

 private:
  struct Files;
  std::shared_ptr<Files> files_;
};

}  // namespace mva::core::pydcop
