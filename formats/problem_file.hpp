#pragma once

#include "formats/source.hpp"

namespace mva::core {

enum class Format { xcsp, pydcop, wcsp, cfn, dimacs, uai };

std::optional<Format> format_by_extension(const std::string& path);
/// By the extension, or else by the content.
Format format_of(const Source& source);

/// Reads the files, and the evidence that lies beside a UAI file.
std::vector<Source> read_sources(const std::vector<std::string>& paths, const Warn& warn);

/// Several sources must be pyDCOP files, which are read as one, or a UAI file and its evidence. Variables may be left
/// without an owner.
Problem read_problem(const std::vector<Source>& sources, const Warn& warn, const Stop& stop,
                     const ReadOptions& options = {});
Problem read_problem_files(const std::vector<std::string>& paths, const Warn& warn, const Stop& stop,
                           const ReadOptions& options = {});

/// The format comes from the extension. `warn` hears of whatever the format cannot hold.
void write_problem_file(const Problem& problem, const std::string& path, const Warn& warn);

}  // namespace mva::core
