#include "cli/pydcop/metrics.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/files.hpp"
#include "base/text.hpp"

namespace mva::core::pydcop {
namespace {

/// As Python prints it, with sorted keys and an indent of two.
std::string object_of(const std::map<std::string, std::string>& fields, int depth) {
  const std::string indent(2 * depth, ' ');
  std::vector<std::string> lines;
  for (const auto& [key, value] : fields) lines.push_back(fmt::format("\n{}  {}: {}", indent, json_string(key), value));
  return lines.empty() ? "{}" : fmt::format("{{{}\n{}}}", join(lines, ","), indent);
}

/// pyDCOP counts by variable. An agent with several sends for all at once, so its messages stand under its own name.
std::string metrics_of(const AgentRecord& agent, const std::vector<std::string>& variables, std::int64_t cycle) {
  const std::string& sender = variables.size() == 1 ? variables[0] : agent.name;
  std::map<std::string, std::string> cycles;
  for (const std::string& variable : variables) cycles[variable] = std::to_string(cycle);
  const double busy = agent.seconds.busy();
  return object_of({{"activity_ratio", fmt::format("{:.6f}", busy > 0 ? busy / (busy + agent.seconds.wait) : 0)},
                    {"count_ext_msg", object_of({{sender, std::to_string(agent.sent.messages)}}, 3)},
                    {"size_ext_msg", object_of({{sender, std::to_string(agent.sent.bytes)}}, 3)},
                    {"cycles", object_of(cycles, 3)}},
                   2);
}

}  // namespace

std::string to_json(const Metrics& metrics, const std::vector<Assigned>& assignment, const Result& result) {
  std::map<std::string, std::string> values;
  std::map<int, std::vector<std::string>> variables;  // by agent
  for (const Assigned& entry : assignment) {
    values[entry.variable] = entry.value.json();
    variables[entry.agent].push_back(entry.variable);
  }
  std::map<std::string, std::string> agents;
  for (int agent = 0; agent < count(result.agents); ++agent)
    agents[result.agents[agent].name] = metrics_of(result.agents[agent], variables[agent], metrics.cycle);
  return object_of({{"agt_metrics", object_of(agents, 1)},
                    {"assignment", object_of(values, 1)},
                    {"cost", metrics.cost.value_or("null")},
                    {"cycle", std::to_string(metrics.cycle)},
                    {"msg_count", std::to_string(metrics.traffic.messages)},
                    {"msg_size", std::to_string(metrics.traffic.bytes)},
                    {"status", json_string(metrics.status)},
                    {"time", fmt::format("{:.6f}", metrics.time)},
                    {"violation", metrics.cost ? std::to_string(metrics.violation) : "null"}},
                   0) +
         "\n";
}

MetricFiles::MetricFiles(const Request& request) : collect_(request.collect), period_(request.period) {
  const auto open = [&](LogFile& file, const std::string& path, bool append) {
    if (path.empty()) return;
    make_folder(beside(path, "."));
    const std::string before = append && !is_special(path) ? content_of(path) : "";
    file.open(path, append);
    if (!before.empty()) return file.write(before.ends_with('\n') ? "" : "\n");
    file.write(collect_ == Collect::cycle_change ? "cycle,time" : "time,cycle");
    file.write(",cost,violation,msg_count,msg_size,status\n");
    file.flush();
  };
  open(run_, request.run_metrics, false);
  open(end_, request.end_metrics, true);
}

std::string MetricFiles::line_of(const Metrics& metrics) const {
  std::array first{fmt::format("{:.6f}", metrics.time), std::to_string(metrics.cycle)};
  if (collect_ == Collect::cycle_change) std::swap(first[0], first[1]);
  return fmt::format("{},{},{},{},{},{},{}\n", first[0], first[1], metrics.cost.value_or(""),
                     metrics.cost ? std::to_string(metrics.violation) : "", metrics.traffic.messages,
                     metrics.traffic.bytes, metrics.status);
}

void MetricFiles::note(const Moment& moment, const CostScale& scale) {
  if (!run_ || !moment.current || (collect_ == Collect::value_change && !moment.moved)) return;
  if (collect_ == Collect::period) {
    if (moment.wall < next_time_) return;
    next_time_ = (std::floor(moment.wall / period_) + 1) * period_;
  }
  run_.write(line_of({"RUNNING", moment.round, moment.wall, scale.show(moment.current->cost),
                      moment.current->violations, moment.traffic}));
  if (collect_ == Collect::period) run_.flush();
}

std::string MetricFiles::close(const Metrics& last) {
  std::string error;
  for (LogFile* file : {&run_, &end_}) {
    file->write(line_of(last));
    if (std::string failure = file->flush(); !failure.empty()) error = std::move(failure);
  }
  return error;
}

}  // namespace mva::core::pydcop
