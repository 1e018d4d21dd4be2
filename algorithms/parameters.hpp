// An algorithm declares its parameters; flags, configuration keys, --help and the manual are made from that.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

/// Algorithms that share a key must share its kind and range. Their defaults may differ.
struct Parameter {
  enum class Kind {
    whole,     ///< from `least` to `most`
    real,      ///< likewise
    positive,  ///< any finite number above 0
    choice,    ///< its value is a position in `choices`
  };

  std::string_view key;
  Kind kind;
  double least = 0;
  double most = 0;
  std::string_view choices = {};  ///< with | between them
  double fallback = 0;
  std::string_view fallback_text = {};  ///< where the number does not say it
  std::string_view help;

  /// Throws InputError, naming the range.
  double parse(const std::string& text) const;
  std::string show(double value) const;
  /// Such as "0 to 1", or "A, B or C".
  std::string range() const;
};

/// The values that were given, by key.
struct Parameters {
  std::map<std::string, double> given;
  MVA_FIELDS(given)

  bool has(const Parameter& parameter) const { return given.contains(std::string(parameter.key)); }
  double operator[](const Parameter& parameter) const {
    const auto found = given.find(std::string(parameter.key));
    return found != given.end() ? found->second : parameter.fallback;
  }
  /// `Choice` is an enum in the order of the parameter's choices.
  template <class Choice>
  Choice choice(const Parameter& parameter) const {
    return static_cast<Choice>(static_cast<int>((*this)[parameter]));
  }
};

// Those that several algorithms take.
inline constexpr Parameter kIterations{.key = "iterations",
                                       .kind = Parameter::Kind::whole,
                                       .least = 1,
                                       .most = 1e12,
                                       .fallback = 1000,
                                       .fallback_text = "1000, or the time limit",
                                       .help = "Iterations or rounds"};
inline constexpr Parameter kStopCycle{.key = "stop_cycle",
                                      .kind = Parameter::Kind::whole,
                                      .most = 1e12,
                                      .help = "pyDCOP's name for iterations, where 0 sets no limit"};
// The Gibbs local solver follows these two as well.
inline constexpr Parameter kStartTemperature{.key = "start_temperature",
                                             .kind = Parameter::Kind::positive,
                                             .fallback = 0.6,
                                             .help = "First temperature of sampling, in spreads of the costs"};
inline constexpr Parameter kEndTemperature{.key = "end_temperature",
                                           .kind = Parameter::Kind::positive,
                                           .fallback = 0.04,
                                           .help = "Last temperature of sampling"};

inline bool is_for_rows(std::string_view key) {
  return key == kStartTemperature.key || key == kEndTemperature.key;
}

// These throw InputError. The other options are read by them too.
std::int64_t parse_whole(const std::string& text, std::int64_t least, std::int64_t most);
/// The position among `choices`, whatever the case.
int parse_choice(const std::string& text, const std::vector<std::string>& choices);

}  // namespace mva::core
