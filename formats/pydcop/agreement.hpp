// The sections that only an agreement has: its parties, its totals, and whether those are masked.
#pragma once

#include "formats/pydcop/reader.hpp"
#include "model/parties/party.hpp"

namespace mva::core::pydcop {

const std::vector<std::string>& agreement_sections();

/// An agreement's documents, which must outlive it.
struct AgreementFiles {
  /// Without `parties`, those are the owners of the public variables, and then `others`.
  AgreementFiles(std::vector<const YamlDocument*> own_documents, std::span<const YamlNode* const> others,
                 const Warn& warn, const Stop& stop);

  std::vector<const YamlDocument*> documents;
  Agreement agreement;  ///< it cannot `read` yet
  Families families;
};

}  // namespace mva::core::pydcop
