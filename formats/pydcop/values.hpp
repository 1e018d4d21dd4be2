#pragma once

#include "formats/python/object.hpp"
#include "formats/yaml.hpp"
#include "model/parties/contributions.hpp"

namespace mva::core::pydcop {

/// A domain as pyDCOP sees it: Python values, which tuples name by their text.
class Values {
 public:
  /// `node` is a list of values, or a range such as [1 .. 10].
  Values(const YamlNode& node, ProblemBuilder& builder);
  /// Whole numbers, unless the total has decimals.
  Values(const TotalRange& range, ProblemBuilder& builder, Place place);

  const Domain& domain() const { return domain_; }
  /// The values that are real numbers, as they were written.
  const std::vector<std::string>& reals() const { return reals_; }
  python::Object object(Value value) const;
  /// See Formula::Input.
  const std::vector<std::string>& literals() const { return literals_; }
  std::optional<Value> find(std::string_view text) const;
  /// Takes one value off the front of `words`; a value may be several words.
  std::optional<Value> take(std::span<const std::string_view>& words) const;

 private:
  Domain domain_;
  std::vector<std::string> reals_;
  std::vector<std::string> literals_;
  std::unordered_map<std::string_view, Value> places_;
  std::vector<python::Object> objects_;  // empty for a range
  std::int64_t first_ = 0;               // of a range
  std::unordered_map<std::string, Value> printed_;
  std::size_t most_words_ = 1;
};

}  // namespace mva::core::pydcop
