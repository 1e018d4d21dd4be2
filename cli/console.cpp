#include "cli/console.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/text.hpp"
#include "runtime/solutions/report.hpp"

namespace mva::core {
namespace {

constexpr std::size_t kShownValues = 64;
constexpr std::size_t kLineWidth = 100;

std::string plural(std::size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string line(std::string_view label, std::string_view text) {
  return fmt::format("{:<12}{}\n", label, text);
}

std::string assignment_lines(const Result& result, const Options& options) {
  std::string text;
  std::string current;
  const auto flush = [&] { text += line(text.empty() ? "assignment" : "", trim(std::exchange(current, ""))); };
  for (std::size_t i = 0; i < std::min(result.assignment.size(), kShownValues); ++i) {
    const std::string pair = printable(result.assignment[i].variable + "=" + result.assignment[i].value.text);
    if (!current.empty() && 12 + current.size() + pair.size() > kLineWidth) flush();
    current += pair + " ";
  }
  if (!current.empty()) flush();
  if (result.assignment.size() > kShownValues) {
    text +=
        line("", fmt::format("and {} more; {}", result.assignment.size() - kShownValues,
                             options.output.empty() ? "--json or --output gives all" : "all are in " + options.output));
  }
  if (!options.private_output.empty() && result.standing.cost)
    text += line("private", "each agent's own values are in " + options.private_output);
  return text;
}

std::string problem_line(const Result& result) {
  std::size_t variables = 0;
  std::size_t interface = 0;
  for (const AgentRecord& agent : result.agents) {
    variables += agent.variables;
    interface += agent.interface_variables;
  }
  return line("problem", fmt::format("{}{}, {} ({} interface), to {}",
                                     result.problem.empty() ? "" : printable(result.problem) + ": ",
                                     plural(result.agents.size(), "agent"), plural(variables, "variable"), interface,
                                     result.scale.maximise ? "maximise" : "minimise"));
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw RunError(fmt::format("cannot write to stdout: {}", std::strerror(errno)));
}

void print_note(std::string_view text) {
  std::fputs(fmt::format("mva-agent: {}\n", text).c_str(), stderr);
}
void print_warning(const std::string& text) {
  print_note("warning: " + text);
}
void print_error(std::string_view text) {
  print_note("error: " + std::string(text));
}

std::string summary_of(const Result& result, const Options& options) {
  std::string text = (result.agents.empty() ? "" : problem_line(result)) + line("status", headline_of(result));
  if (result.standing.cost)
    text += line(result.scale.maximise ? "utility" : "cost", result.scale.show(*result.standing.cost));
  if (result.standing.bound && result.status != Verdict::optimal)
    text += line("bound", result.scale.show(*result.standing.bound));
  if (const auto gap = result.standing.gap(result.scale); gap > 0) text += line("gap", show_gap(*gap) + "%");
  text +=
      line("algorithm", result.algorithm +
                            (options.algorithm == "auto" && !result.reason.empty() ? " (" + result.reason + ")" : ""));
  text += line("time", fmt::format("{:.3f} s on {}; {:.3f} s simulated", result.standing.seconds,
                                   plural(result.ranks, "rank"), result.simulated_seconds));
  if (result.cycles > 0 && options.algorithm != "auto") text += line("cycles", std::to_string(result.cycles));
  const MessageCounts& messages = result.messages;
  text +=
      line("messages", fmt::format("{} between agents{}, {}", messages.external,
                                   messages.internal > 0 ? fmt::format(" and {} within them", messages.internal) : "",
                                   show_bytes(static_cast<double>(messages.bytes))));
  return text + assignment_lines(result, options);
}

std::string inspection_of(const Result& result) {
  std::string text = problem_line(result);
  if (result.sums != SumForm::none)
    text += line("sums", result.sums == SumForm::auxiliaries
                             ? "prices and annealing keep their totals; other algorithms get auxiliary variables"
                             : "prices and annealing keep their totals");
  if (result.forecast) text += line(result.forecast->first, result.forecast->second);
  text += line("would run", fmt::format("{} ({})", result.algorithm, result.reason));
  std::size_t width = 5;
  for (const AgentRecord& agent : result.agents)
    width = std::max(width, std::min<std::size_t>(printable(agent.name).size(), 40));
  const auto row = [&](auto... cells) {
    return fmt::format("{1:<{0}}  {2:>9}  {3:>9}  {4:>10}  {5}\n", width, cells...);
  };
  text += "\n" + row("agent", "variables", "interface", "neighbours", "local solver");
  for (const AgentRecord& agent : result.agents)
    text += row(printable(agent.name), agent.variables, agent.interface_variables, agent.neighbours.size(),
                agent.local_solver);
  return text;
}

}  // namespace mva::core
