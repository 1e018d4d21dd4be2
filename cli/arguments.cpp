#include "cli/arguments.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/usage.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

class Parser {
 public:
  explicit Parser(const Command& command) : command_(command) {
    arguments_.command = command.name;
    app_.set_help_flag();
    app_.allow_extras();
    for (const OptionSpec& spec : option_specs()) {
      if (command.takes(spec.key)) add(spec);
    }
  }

  void add_parameters(const Generator& generator) {
    arguments_.generator = generator.name;
    for (const GeneratorParameter& parameter : generator.parameters) {
      add_value("--" + parameter.name, [this, name = parameter.name](const std::string& text) {
        const auto number = parse_real(text);
        if (!number) throw InputError(fmt::format("--{}: {} is not a number", name, quote(text)));
        arguments_.parameters[name] = *number;
      });
    }
  }

  void add_changes() {
    add_value("--changes", [this](const std::string& path) { arguments_.changes = path; });
  }

  /// With it, split takes all options, to pass them on.
  void add_configuration(bool is_given) {
    add_value("--configuration", [this](const std::string& path) {
      if (path.empty()) throw InputError("--configuration: the path is empty");
      arguments_.configuration = path;
    });
    for (const OptionSpec& spec : option_specs()) {
      if (is_given && !command_.takes(spec.key)) add(spec);
    }
  }

  void add_design() {
    add_value("--algorithms", [this](const std::string& text) { arguments_.algorithms = text; });
    add_value("--figures", [this](const std::string& folder) {
      if (folder.empty()) throw InputError("--figures: the path is empty");
      arguments_.figures = folder;
    });
    add_value("--seeds", [this](const std::string& text) {
      try {
        arguments_.seeds = parse_whole(text, 1, 1'000'000);
      } catch (const InputError& error) {
        throw InputError(std::string("--seeds: ") + error.what());
      }
    });
  }

  Arguments parse(const std::vector<std::string>& words) {
    try {
      app_.parse(std::vector(words.rbegin(), words.rend()));
    } catch (const CLI::ParseError& error) {
      throw InputError(printable(error.what()));
    }
    bool only_files = false;
    for (const std::string& word : app_.remaining()) {
      if (word == "--" && !std::exchange(only_files, true)) continue;
      if (!only_files && word.size() > 1 && word[0] == '-')
        throw InputError(unknown_option(unknown("option", word.substr(0, word.find('=')), flags_),
                                        algorithm_in(arguments_.settings)));
      arguments_.files.push_back(word);
    }
    if (count(arguments_.files) < command_.least_files || count(arguments_.files) > command_.most_files) {
      throw InputError(fmt::format("usage: {}; see 'mva-agent --help'", command_.usage()));
    }
    return arguments_;
  }

 private:
  void add_value(const std::string& names, const std::function<void(const std::string&)>& take) {
    flags_.push_back(names.substr(names.find("--")));
    app_.add_option_function<std::string>(names, take)->take_last();
  }

  void add(const OptionSpec& spec) {
    const auto set = [this, key = spec.key](const std::string& value) { arguments_.settings.push_back({key, value}); };
    if (spec.kind != OptionSpec::Kind::flag) return add_value((spec.key == "output" ? "-o," : "") + spec.flag(), set);
    app_.add_flag_function(flags_.emplace_back(spec.flag()),
                           [set](std::int64_t times) { set(times > 0 ? "true" : "false"); });
  }

  const Command& command_;
  CLI::App app_;
  Arguments arguments_;
  std::vector<std::string> flags_;
};

const Command& take_command(std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (words.empty() || names.emplace_back(command.name) != words[0]) continue;
    words.erase(words.begin());
    return command;
  }
  if (!words.empty() && !exists(words[0]) && words[0].find('.') == std::string::npos && nearest(words[0], names))
    throw InputError(unknown("command", words[0], names));
  return commands().front();
}

}  // namespace

Arguments parse_arguments(int count, const char* const* given) {
  std::vector<std::string> words(given + 1, given + count);
  const auto has = [&](std::string_view word) { return std::find(words.begin(), words.end(), word) != words.end(); };
  const auto print = [](std::string text) { return Arguments{"print", std::move(text), {}, {}, "", {}}; };
  if (has("--version")) return print("mva-agent " MVA_VERSION "\n");
  if (words == std::vector<std::string>{"help"}) return print(help_text(commands().front()));
  const Command& command = take_command(words);
  if (has("--help") || has("-h")) return print(help_text(command));
  if (command.name == "pydcop") return {command.name, "", words, {}, "", {}};
  Parser parser(command);
  if (command.name == "follow" || command.name == "party") parser.add_changes();
  if (command.name == "split")
    parser.add_configuration(
        std::ranges::any_of(words, [](const std::string& word) { return word.starts_with("--configuration"); }));
  if (command.name == "experiment") parser.add_design();
  if (command.name == "generate") {
    if (words.empty()) throw InputError(fmt::format("usage: {}; see 'mva-agent generate --help'", command.usage()));
    parser.add_parameters(generator_named(words[0]));
    words.erase(words.begin());
  }
  return parser.parse(words);
}

}  // namespace mva::core
