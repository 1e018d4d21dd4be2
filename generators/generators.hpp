// Seeded benchmark problems. A seed gives the same problem on every machine.
#pragma once

#include <map>

#include "model/problem.hpp"

namespace mva::core {

struct GeneratorParameter {
  std::string name;
  double fallback;
  double least;
  double most;
  bool whole;
  std::string help;
};

struct Generator {
  using Arguments = std::map<std::string, double>;

  std::string name;
  std::string help;
  std::vector<GeneratorParameter> parameters;
  Problem (*build)(const Arguments& arguments, std::uint64_t seed);

  /// Parameters that are not given take their defaults. Throws InputError on one that is out of range.
  Problem generate(Arguments arguments, std::uint64_t seed) const;
};

const std::vector<Generator>& generators();
/// Throws InputError.
const Generator& generator_named(const std::string& name);

}  // namespace mva::core
