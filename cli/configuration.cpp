#include "cli/configuration.hpp"

#include <algorithm>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "formats/readers.hpp"
#include "formats/yaml.hpp"

namespace mva::core {
namespace {

bool is_configuration(const YamlNode& root) {
  if (root.find("problem") != nullptr) return true;
  if (root.find("variables") != nullptr || root.find("domains") != nullptr || root.find("constraints") != nullptr)
    return false;
  // Without its key, it is still better reported as the configuration that it was meant to be.
  return std::any_of(root.entries.begin(), root.entries.end(), [](const YamlNode::Entry& entry) {
    const auto& specs = option_specs();
    return nearest(entry.key->text, {"problem"}) ||
           std::any_of(specs.begin(), specs.end(), [&](const OptionSpec& spec) { return spec.key == entry.key->text; });
  });
}

void read_setting(const YamlNode::Entry& entry, const std::string& agent, std::string_view algorithm,
                  std::vector<Setting>& settings) {
  const Place place = entry.key->place;
  std::vector<std::string> keys{"problem", "agents"};
  for (const OptionSpec& spec : option_specs()) {
    if (keys.emplace_back(spec.key) != entry.key->text) continue;
    if (entry.value->kind == YamlNode::Kind::null)
      place.fail(quote(spec.key) + " has no value; give it one or leave it out");
    const std::string& value = entry.value->as_text(quote(spec.key));
    const bool relative = spec.kind == OptionSpec::Kind::path && !value.empty();
    return settings.push_back(
        {spec.key, relative ? beside(std::string(place.file), value) : value, agent, place.prefix()});
  }
  place.fail(unknown_option(unknown("key", entry.key->text, keys), algorithm));
}

std::vector<std::string> read_configuration(const YamlNode& root, std::string algorithm,
                                            std::vector<Setting>& settings) {
  if (const YamlNode* named = root.find("algorithm"); named != nullptr && algorithm.empty()) algorithm = named->text;
  for (const YamlNode::Entry& entry : root.entries) {
    const std::string& key = entry.key->text;
    if (key == "problem" || key.starts_with("x-") || key.starts_with('.')) continue;
    if (key != "agents") {
      read_setting(entry, "", algorithm, settings);
      continue;
    }
    for (const auto& [name, overrides] : entry.value->as_map("'agents'")) {
      for (const YamlNode::Entry& own : overrides->as_map("the options of agent " + quote(name->text)))
        read_setting(own, name->text, algorithm, settings);
    }
  }
  const YamlNode& problem = root.at("problem", "the configuration");
  std::vector<std::string> paths;
  for (const YamlNode* item : problem.as_list("'problem'")) {
    paths.push_back(beside(std::string(root.place.file), item->as_text("a problem's path")));
    if (!exists(paths.back())) item->place.fail("there is no file " + printable(paths.back()));
  }
  if (paths.empty()) problem.place.fail("'problem' names no file");
  return paths;
}

/// A file is read and parsed once, although it takes parsing to tell a configuration from a pyDCOP problem.
struct Opened {
  Opened(const std::string& path, const Warn& warn) : sources{Source::read(path, warn)} {
    // What is plainly a large problem is parsed later, when a time limit or a signal can interrupt that.
    const std::string& text = sources[0].text;
    const bool large_problem = text.size() > 100'000 && text.find("\nvariables:") != std::string::npos;
    if (format_of(sources[0]) == Format::pydcop && !large_problem) document.emplace(sources[0]);
  }
  std::vector<Source> sources;
  std::optional<YamlDocument> document;
};

}  // namespace

Options without_outputs(const Options& options) {
  std::vector<Setting> settings = options.settings;
  std::erase_if(settings, [](const Setting& setting) { return is_output(setting.key); });
  return Options(std::move(settings));
}

Job make_job(const std::vector<std::string>& files, const std::vector<Setting>& flags, const Warn& warn) {
  Job job{{}, nullptr, files};
  std::vector<std::string> paths = files;
  std::vector<Setting> settings;
  auto opened = std::make_shared<std::optional<Opened>>();
  // What cannot be a configuration is read later, when the options are in force.
  if (files.size() == 1 && !is_folder(files[0]) &&
      format_by_extension(files[0]).value_or(Format::pydcop) == Format::pydcop)
    opened->emplace(files[0], warn);
  if (*opened && (*opened)->document && is_configuration((*opened)->document->root())) {
    (*opened)->document->refuse_repeats();
    paths = read_configuration((*opened)->document->root(), algorithm_in(flags), settings);
    job.inputs.insert(job.inputs.end(), paths.begin(), paths.end());
    opened->reset();
  }
  settings.insert(settings.end(), flags.begin(), flags.end());
  job.options = Options(std::move(settings));
  if (paths.size() == 1 && is_folder(paths[0])) return job;

  job.problem = [opened, paths, warn](const Stop& stop, const ReadOptions& options) {
    if (!*opened) return read_problem_files(paths, warn, stop, options);
    const std::optional<YamlDocument>& document = (*opened)->document;
    Problem problem = document ? read_pydcop(std::array{&*document}, warn, stop, options)
                               : read_problem((*opened)->sources, warn, stop, options);
    opened->reset();
    return problem;
  };
  return job;
}

}  // namespace mva::core
