#include "formats/split_rules.hpp"

#include "model/numbers.hpp"

namespace mva::core {
namespace {

Json comparisons_to_json(const std::vector<Comparison>& comparisons) {
  Json list = Json::array();
  for (const auto& [x, gap, relation, y] : comparisons) list.push_back({x, gap, static_cast<int>(relation), y});
  return list;
}

class RuleReader {
 public:
  explicit RuleReader(SumShare& share) : share_(share) {}

  bool read(const Json& rules) {
    for (const Json& list : rules.at("numbers")) {
      std::vector<Number> numbers;
      for (const Json& entry : list) numbers.push_back(number(entry, -kLargest));
      share_.numbers.push_back(std::make_shared<const std::vector<Number>>(std::move(numbers)));
    }
    for (std::size_t at = 0; at < share_.nodes.size(); ++at) {
      SumShare::Node& node = share_.nodes[at];
      node.numbers = static_cast<int>(number(rules.at("numbered").at(at), -1, count(share_.numbers) - 1));
      if (node.numbers >= 0 && count(*share_.numbers[node.numbers]) == node.classes.size) numbered_.push_back(node.id);
      fits_ = fits_ && (node.numbers < 0 || count(*share_.numbers[node.numbers]) == node.classes.size);
    }
    sort_unique(numbered_);
    for (const Json& entry : rules.at("clauses")) {
      Clause clause = Clause::of(comparisons(entry.at("any")));
      clause.costs[1] = entry.at("cost").is_null() ? kForbidden : number(entry["cost"], 0, kLargestTotal);
      share_.clauses.push_back(rule(entry, std::move(clause)));
    }
    for (const Json& entry : rules.at("resources")) {
      std::vector<Task> tasks;
      for (const Json& task : entry.at("tasks")) {
        tasks.push_back({variable(task.at("start")), number(task.at("offset"), -kLargest),
                         number(task.at("duration"), 1), number(task.at("demand"), 1), comparisons(task.at("if"))});
        fits_ = fits_ && std::ranges::none_of(tasks.back().conditions, &Comparison::is_binary);
      }
      share_.resources.push_back(rule(entry, Resource::of(std::move(tasks), number(entry.at("capacity"), 0))));
    }
    return fits_;
  }

 private:
  static constexpr Number kLargest = 64 * kLargestNumber;  // texts have numbers too

  Number number(const Json& value, Number least, Number most = kLargest) {
    const bool fits = value.is_number_integer() && value >= least && value <= most;
    fits_ = fits_ && fits;
    return fits ? value.get<Number>() : least;
  }
  int variable(const Json& value) {
    const auto id = static_cast<int>(number(value, Comparison::kNone, INT32_MAX));
    fits_ = fits_ && (id == Comparison::kNone || std::ranges::binary_search(numbered_, id));
    return id;
  }
  std::vector<Comparison> comparisons(const Json& list) {
    std::vector<Comparison> all;
    for (const Json& entry : list) {
      all.push_back({variable(entry.at(0)), number(entry.at(1), -kLargest),
                     static_cast<Comparison::Relation>(number(entry.at(2), 0, 2)), variable(entry.at(3))});
      fits_ = fits_ && all.back().x != all.back().y;
    }
    return all;
  }
  template <class Kind>
  SumShare::Rule<Kind> rule(const Json& entry, Kind kind) {
    return {static_cast<int>(number(entry.at("id"), 0, INT32_MAX)), entry.at("counted"),
            std::make_shared<const Kind>(std::move(kind))};
  }

  SumShare& share_;
  std::vector<int> numbered_;
  bool fits_ = true;
};

}  // namespace

Json rules_to_json(const SumShare& share) {
  Json rules{{"numbers", Json::array()},
             {"numbered", Json::array()},
             {"clauses", Json::array()},
             {"resources", Json::array()}};
  for (const Numbers& numbers : share.numbers) rules["numbers"].push_back(*numbers);
  for (const SumShare::Node& node : share.nodes) rules["numbered"].push_back(node.numbers);
  for (const auto& [id, counted, clause] : share.clauses) {
    rules["clauses"].push_back({{"id", id},
                                {"counted", counted},
                                {"any", comparisons_to_json(clause->comparisons)},
                                {"cost", clause->is_hard() ? Json() : Json(clause->costs[1])}});
  }
  for (const auto& [id, counted, resource] : share.resources) {
    Json tasks = Json::array();
    for (const auto& [start, offset, duration, demand, conditions] : resource->tasks)
      tasks.push_back({{"start", start},
                       {"offset", offset},
                       {"duration", duration},
                       {"demand", demand},
                       {"if", comparisons_to_json(conditions)}});
    rules["resources"].push_back(
        {{"id", id}, {"counted", counted}, {"tasks", tasks}, {"capacity", resource->capacity}});
  }
  return rules;
}

bool read_rules(const Json& rules, SumShare& share) {
  return RuleReader(share).read(rules);
}

}  // namespace mva::core
