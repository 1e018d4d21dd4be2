// What pyDCOP's files say about where a variable may run: capacities, and the costs of hosts and of routes.
#pragma once

#include <map>

#include "formats/source.hpp"

namespace mva::core {
struct YamlNode;
}

namespace mva::core::pydcop {

class HostingTerms {
 public:
  /// Sources of other formats say nothing. Throws InputError.
  explicit HostingTerms(const std::vector<Source>& sources);

  /// Infinite unless it is stated.
  double capacity(const std::string& agent) const;
  double hosting_cost(const std::string& agent, const std::string& variable) const;
  double route_cost(const std::string& from, const std::string& to) const;

 private:
  using Pair = std::pair<std::string, std::string>;

  void read_hosting_costs(const YamlNode& section);
  void read_routes(const YamlNode& section);

  std::map<std::string, double> capacities_;
  std::map<Pair, double> hosting_costs_;  // an empty variable stands for all, and so does an empty agent with it
  std::map<Pair, double> routes_;         // the lesser name first
  double default_route_ = 1;
};

}  // namespace mva::core::pydcop
