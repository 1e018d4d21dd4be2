// One reader per format. Each throws InputError, naming the file, the line and the cause.
#pragma once

#include <deque>
#include <span>

#include "formats/source.hpp"

namespace mva::core {

class YamlDocument;

Problem read_xcsp(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options = {});
Problem read_wcsp(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options = {});
Problem read_cfn(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options = {});
/// CNF and WCNF.
Problem read_dimacs(const Source& source, const Warn& warn, const Stop& stop, const ReadOptions& options = {});
/// `evidence` may be null.
Problem read_uai(const Source& source, const Source* evidence, const Warn& warn, const Stop& stop,
                 const ReadOptions& options = {});
/// A later file may go on with the last section of the one before: pyDCOP joins their texts.
const YamlDocument& add_document(std::deque<YamlDocument>& documents, const Source& source, const Stop& stop);
/// The documents are read as one.
Problem read_pydcop(std::span<const YamlDocument* const> documents, const Warn& warn, const Stop& stop,
                    const ReadOptions& options = {});

/// Gives variables the owners that a pyDCOP distribution file names, in place of any that they had.
void apply_distribution(Problem& problem, const Source& source);
/// The same by name, before there is a problem.
std::unordered_map<std::string, std::string> owners_in(const Source& distribution);

}  // namespace mva::core
