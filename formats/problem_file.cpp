#include "formats/problem_file.hpp"

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/readers.hpp"
#include "formats/writers.hpp"
#include "formats/yaml.hpp"
#include "model/sums/lowering.hpp"

namespace mva::core {
namespace {

std::string_view without_comments(std::string_view text, char mark) {
  for (text = trim(text); text.starts_with(mark);) text = trim(text.substr(std::min(text.find('\n'), text.size())));
  return text;
}

/// Of the formats that are plain from their first words.
std::optional<Format> format_by_start(std::string_view all) {
  const std::string_view text = without_comments(all, '#').substr(0, 1000);
  if (text.starts_with('{') && text.find("mustbe") != std::string_view::npos) return Format::cfn;
  // A WCSP may have such a name, but then the line goes on.
  const std::string_view first_line = trim(text.substr(0, text.find('\n')));
  if (first_line == "MARKOV" || first_line == "BAYES") return Format::uai;
  const std::vector<std::string_view> words = split_words(without_comments(all, 'c').substr(0, 1000));
  if (words.size() > 2 && words[0] == "p" && (words[1] == "cnf" || words[1] == "wcnf")) return Format::dimacs;
  return std::nullopt;
}

}  // namespace

std::optional<Format> format_by_extension(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == "xml" || extension == "xcsp") return Format::xcsp;
  if (extension == "yaml" || extension == "yml") return Format::pydcop;
  if (extension == "wcsp") return Format::wcsp;
  if (extension == "cfn") return Format::cfn;
  if (extension == "wcnf") return Format::dimacs;
  if (extension == "uai" || extension == "lg") return Format::uai;
  return std::nullopt;
}

Format format_of(const Source& source) {
  if (const auto format = format_by_extension(source.name)) return *format;
  if (const auto format = format_by_start(source.text)) return *format;
  // A configuration may end in .cnf too.
  if (extension_of(source.name) == "cnf" && without_comments(source.text, 'c').find(':') == std::string_view::npos)
    return Format::dimacs;
  if (trim(source.text).starts_with('<')) return Format::xcsp;
  const std::string_view text = without_comments(source.text, '#');
  const std::vector<std::string_view> words = split_words(text.substr(0, 1000));
  const bool numbers =
      words.size() >= 5 && parse_integer(words[1]) && parse_integer(words[2]) && parse_integer(words[3]);
  if (numbers && !words[0].ends_with(':')) return Format::wcsp;
  if (text.find(':') == std::string_view::npos)
    source.at(1).fail("this is none of XCSP, pyDCOP YAML, WCSP, CFN, UAI, CNF and WCNF");
  return Format::pydcop;
}

std::vector<Source> read_sources(const std::vector<std::string>& paths, const Warn& warn) {
  std::vector<Source> sources;
  for (const std::string& path : paths) sources.push_back(Source::read(path, warn));
  if (paths.size() != 1 || format_by_extension(paths[0]) != Format::uai) return sources;
  const std::string name = lower(paths[0]);
  const std::size_t plain = name.size() - (name.ends_with(".gz") || name.ends_with(".xz") ? 3 : 0);
  for (const std::string& evidence : {paths[0] + ".evid", paths[0].substr(0, plain) + ".evid"}) {
    if (sources.size() == 1 && exists(evidence)) sources.push_back(Source::read(evidence, warn));
  }
  return sources;
}

Problem read_problem(const std::vector<Source>& sources, const Warn& warn, const Stop& stop,
                     const ReadOptions& options) {
  std::deque<YamlDocument> documents;
  std::vector<const YamlDocument*> pointers;
  for (const Source& source : sources) {
    const Format format = format_of(source);
    if (format == Format::uai && &source == sources.data() && sources.size() <= 2)
      return read_uai(source, sources.size() == 2 ? &sources[1] : nullptr, warn, stop, options);
    if (format != Format::pydcop && sources.size() > 1)
      source.at(0).fail("only pyDCOP YAML problems can be spread over several files");
    if (format == Format::xcsp) return read_xcsp(source, warn, stop, options);
    if (format == Format::wcsp) return read_wcsp(source, warn, stop, options);
    if (format == Format::cfn) return read_cfn(source, warn, stop, options);
    if (format == Format::dimacs) return read_dimacs(source, warn, stop, options);
    pointers.push_back(&add_document(documents, source, stop));
  }
  return read_pydcop(pointers, warn, stop, options);
}

Problem read_problem_files(const std::vector<std::string>& paths, const Warn& warn, const Stop& stop,
                           const ReadOptions& options) {
  return read_problem(read_sources(paths, warn), warn, stop, options);
}

void write_problem_file(const Problem& problem, const std::string& path, const Warn& warn) {
  const auto format = format_by_extension(path);
  if (format != Format::xcsp && format != Format::pydcop && format != Format::wcsp)
    Place{path}.fail("cannot tell which format to write; end the name in .xml, .yaml or .wcsp");
  const auto is_listed = [](const Function& f) { return f.is_table() || std::holds_alternative<SparseTable>(f.kind); };
  if (!std::ranges::all_of(problem.functions, is_listed)) {
    Problem rest = problem;
    const auto listed = std::stable_partition(rest.functions.begin(), rest.functions.end(), std::not_fn(is_listed));
    std::vector<Function> kept(std::make_move_iterator(listed), std::make_move_iterator(rest.functions.end()));
    rest.functions.erase(listed, rest.functions.end());
    TableView view(rest, {INFINITY, INFINITY}, Stop());
    if (!lower_sums(view, kMostLoweredEntries, Stop())) Place{path}.fail(too_large_to_lower("convert"));
    if (view.sums.lowered_from)
      warn("the sums are written with auxiliary variables, which other tools will show in their results");
    std::ranges::move(view.compiled->functions, std::back_inserter(kept));
    view.compiled->functions = std::move(kept);
    return write_problem_file(view.tables(), path, warn);
  }
  write_text(path, *format == Format::xcsp     ? to_xcsp(problem, warn)
                   : *format == Format::pydcop ? to_pydcop(problem, warn)
                                               : to_wcsp(problem, warn));
}

}  // namespace mva::core
