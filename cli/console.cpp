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

std::string and_more(std::size_t all, std::size_t shown, const Options& options) {
  if (all <= shown) return "";
  return line("",
              fmt::format("and {} more; {}", all - shown,
                          options.output.empty() ? "--json or --output gives all" : "all are in " + options.output));
}

std::string assignment_lines(std::string_view label, const std::vector<Assigned>& assignment, const Options& options) {
  std::string text;
  std::string current;
  const auto flush = [&] { text += line(text.empty() ? label : "", trim(std::exchange(current, ""))); };
  for (std::size_t i = 0; i < std::min(assignment.size(), kShownValues); ++i) {
    const std::string pair = printable(assignment[i].variable + "=" + assignment[i].value.text);
    if (!current.empty() && 12 + current.size() + pair.size() > kLineWidth) flush();
    current += pair + " ";
  }
  if (!current.empty()) flush();
  return text + and_more(assignment.size(), kShownValues, options);
}

std::string constraint_lines(std::string_view label, std::string_view headline,
                             const std::vector<NamedConstraint>& constraints, const Options& options) {
  std::string text = line(label, headline);
  for (const auto& [name, place] : std::span(constraints).first(std::min(constraints.size(), kShownValues)))
    text += line("", printable(name) + (place.empty() ? "" : " (" + place + ")"));
  return text + and_more(constraints.size(), kShownValues, options);
}

/// Each by how it differs from the result's own.
std::string alternative_lines(const Result& result, const Options& options) {
  constexpr std::size_t kShown = 10;
  const auto& solutions = result.advice.alternatives->solutions;
  std::string text = line("solutions", describe(*result.advice.alternatives));
  for (std::size_t at = 1; at < std::min(solutions.size(), kShown); ++at) {
    text += line(fmt::format("  {}", at + 1), fmt::format("{} {}, with", result.scale.maximise ? "utility" : "cost",
                                                          result.scale.show(solutions[at].first)));
    text += assignment_lines("", changes_in(solutions[at].second, result), options);
  }
  return text + and_more(solutions.size(), kShown, options);
}

std::string answer_lines(const Result& result, const Options& options) {
  const auto& [conflict, violation, alternatives] = result.advice;
  std::string text = assignment_lines("assignment", result.shown_assignment(), options);
  if (!options.private_output.empty() && result.standing.cost)
    text += line("private", "each agent's own values are in " + options.private_output);
  if (violation && !violation->constraints.empty())
    text += constraint_lines("violated", describe(*violation), violation->constraints, options);
  if (conflict) text += constraint_lines("conflict", describe(*conflict), conflict->constraints, options);
  if (!conflict && result.status == Verdict::infeasible)
    text += line("conflict", "none is named; that needs the whole problem, and some time");
  return alternatives && result.standing.cost ? text + alternative_lines(result, options) : text;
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
  if (result.standing.cost) text += line(result.scale.maximise ? "utility" : "cost", result.scale.show(*result.cost()));
  if (result.standing.cost && result.charges_changes) {
    text += line("changed",
                 fmt::format("{}; with that {}, which the status and the bound are about",
                             plural(result.changes.variables, "variable"), result.scale.show(*result.standing.cost)));
  }
  if (result.standing.bound && result.status != Verdict::optimal)
    text += line("bound", result.scale.show(*result.standing.bound));
  if (const auto gap = result.standing.gap(result.scale); gap > 0) text += line("gap", show_gap(*gap) + "%");
  text +=
      line("algorithm", result.algorithm +
                            (options.algorithm == "auto" && !result.reason.empty() ? " (" + result.reason + ")" : ""));
  text += line("time", fmt::format("{:.3f} s on {}; {:.3f} s simulated", result.standing.seconds,
                                   plural(result.ranks, "rank"), result.simulated_seconds));
  if (result.cycles > 0 && options.algorithm != "auto") text += line("cycles", std::to_string(result.cycles));
  if (result.checks > 0) text += line("nccc", std::to_string(result.checks));
  const MessageCounts& messages = result.messages;
  text +=
      line("messages", fmt::format("{} between agents{}, {}", messages.external,
                                   messages.internal > 0 ? fmt::format(" and {} within them", messages.internal) : "",
                                   show_bytes(static_cast<double>(messages.bytes))));
  if (options.loss > 0) text += line("lost", plural(messages.lost, "message"));
  return text + answer_lines(result, options);
}

std::string inspection_of(const Result& result) {
  std::string text = problem_line(result);
  if (result.rules != RuleForm::none)
    text +=
        line("rules", result.rules == RuleForm::alone ? "clauses and resources stay as they are"
                                                      : "clauses and resources stay as they are, and are tables too");
  if (result.sums != SumForm::none && result.rules != RuleForm::alone)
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
