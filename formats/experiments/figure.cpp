#include "formats/experiments/figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <pugixml.hpp>
#include <sstream>

#include "base/text.hpp"

namespace mva::core {
namespace figure {
namespace {

constexpr double kWidth = 600, kLeft = 80, kRight = 580, kTop = 12, kBottom = 292, kLegendTop = 356, kLegendLine = 20;
constexpr int kSamples = 200;
constexpr double kRatioForLogarithms = 20;  // of the longest series to the shortest, or to the last improvement
constexpr std::array kColours{"#2166ac", "#c75b12", "#1b7f5c", "#8c5fbf", "#c2185b", "#8d6e00", "#0097a7", "#455a64"};
constexpr std::array kDashes{"none", "7 3", "2 3", "9 3 2 3", "13 4"};  // for print without colour
constexpr std::array kTitles{"round", "wall time (s)", "simulated time (s)", "messages",
                             "non-concurrent constraint checks"};

using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

pugi::xml_node element(pugi::xml_node parent, const char* tag, Attributes attributes, const std::string& text = "") {
  pugi::xml_node node = parent.append_child(tag);
  for (const auto& [name, value] : attributes) node.append_attribute(name) = value.c_str();
  if (!text.empty()) node.text() = printable(text).c_str();
  return node;
}

std::string px(double position) {
  return fmt::format("{:.1f}", position);
}

struct Scale {
  double low;
  double high;
  bool is_logarithmic = false;

  double share(double value) const {
    value = std::clamp(value, low, high);
    return is_logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
  }
  double at(double share) const {
    return is_logarithmic ? low * std::pow(high / low, share) : low + share * (high - low);
  }

  std::vector<double> ticks(double least_step) const {
    constexpr int kMost = 7;
    const double from = is_logarithmic ? std::log10(low) : low;
    const double to = is_logarithmic ? std::log10(high) : high;
    const double rough = std::max((to - from) / (kMost - 1), is_logarithmic ? 1 : least_step);
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    const double step = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    std::vector<double> all;
    for (int n = 0; n < kMost; ++n) {
      const double tick = (std::ceil(from / step - 1e-9) + n) * step + 0.0;
      if (tick <= to + 1e-9 * step) all.push_back(is_logarithmic ? std::pow(10, tick) : tick);
    }
    return all;
  }
};

struct Line {
  const RunComparison::Series* series;
  std::vector<MeanEstimate> curve = {};

  std::string colour() const { return kColours[series->style % kColours.size()]; }
  std::string dashes() const { return kDashes[series->style % kDashes.size()]; }
  std::size_t first() const {
    return std::ranges::find_if(curve, [](const MeanEstimate& own) { return std::isfinite(own.mean); }) - curve.begin();
  }
};

double margin_of(const MeanEstimate& estimate) {
  return std::isfinite(estimate.margin) ? estimate.margin : 0;
}

class Figure {
 public:
  Figure(const RunComparison& comparison, Effort effort, bool as_distance)
      : comparison_(comparison), effort_(effort), as_distance_(as_distance) {
    double shortest = INFINITY;
    double last_improvement = 0;
    for (const RunComparison::Series& series : comparison.series()) {
      const double length = comparison.length(series, effort);
      if (!std::isfinite(length)) continue;
      lines_.push_back({&series});
      x_.high = std::max(x_.high, length);
      if (length > 0) shortest = std::min(shortest, length);
      last_improvement = std::max(last_improvement, comparison.last_improvement(series, effort));
    }
    if (last_improvement > 0) shortest = std::min(shortest, last_improvement);
    if (x_.high > kRatioForLogarithms * shortest) x_ = {std::max(shortest / 30, counts() ? 1.0 : 0.0), x_.high, true};
    if (x_.high <= x_.low) x_ = {0, 1};
    for (int sample = 0; sample <= kSamples; ++sample)
      efforts_.push_back(counts() ? std::round(x_.at(1.0 * sample / kSamples)) : x_.at(1.0 * sample / kSamples));
    efforts_.erase(std::unique(efforts_.begin(), efforts_.end()), efforts_.end());
    for (Line& line : lines_) line.curve = comparison.curve(*line.series, effort, efforts_, as_distance);
    std::erase_if(lines_, [](const Line& line) { return line.first() == line.curve.size(); });
  }

  std::string svg() {
    if (lines_.empty() || !fit_costs()) return "";
    const std::vector<std::pair<double, double>> places = legend_places();
    const std::string height = px(places.back().second + 14);
    pugi::xml_document document;
    const pugi::xml_node root = element(document, "svg",
                                        {{"xmlns", "http://www.w3.org/2000/svg"},
                                         {"width", px(kWidth)},
                                         {"height", height},
                                         {"viewBox", fmt::format("0 0 {} {}", kWidth, height)},
                                         {"font-family", "Helvetica, Arial, sans-serif"},
                                         {"font-size", "13"},
                                         {"role", "img"}});
    element(root, "desc", {}, "The best cost so far: " + comparison_.basis());
    element(root, "rect", {{"width", px(kWidth)}, {"height", height}, {"fill", "white"}});
    draw_axes(root);
    for (const Line& line : lines_) draw_band(root, line);
    for (std::size_t at = 0; at < lines_.size(); ++at) draw_line(root, lines_[at], places[at]);
    std::ostringstream text;
    document.save(text, "", pugi::format_indent | pugi::format_no_declaration);
    return text.str();
  }

 private:
  bool counts() const { return effort_ != Effort::time && effort_ != Effort::simulated; }
  double x(double effort) const { return kLeft + (kRight - kLeft) * x_.share(effort); }
  double y(double cost) const { return kBottom - (kBottom - kTop) * y_.share(cost); }
  std::string point(std::size_t sample, double cost) const { return px(x(efforts_[sample])) + "," + px(y(cost)) + " "; }

  /// The first costs are those of random values, and would flatten the rest, as would a band that is wide for a moment.
  bool fit_costs() {
    for (const Line& line : lines_) {
      const std::size_t skipped = (line.curve.size() - line.first()) / (x_.is_logarithmic ? 4 : 12);
      const double margin = margin_of(line.curve.back());
      for (std::size_t at = line.first() + skipped; at < line.curve.size(); ++at) {
        y_.low = std::min(y_.low, line.curve[at].mean - margin);
        y_.high = std::max(y_.high, line.curve[at].mean + margin);
      }
    }
    const double size = std::max(std::abs(y_.low), std::abs(y_.high));
    const double room = y_.high - y_.low > 1e-9 * size ? 0.06 * (y_.high - y_.low) : size > 0 ? 0.02 * size : 1;
    y_ = {as_distance_ ? std::max(y_.low - room, -room / 4) : y_.low - room, y_.high + room};
    return std::isfinite(y_.high - y_.low);
  }

  std::vector<std::pair<double, double>> legend_places() const {
    std::vector<std::pair<double, double>> places;
    std::pair next{kLeft, kLegendTop};
    for (const Line& line : lines_) {
      const double width = 58 + 7.4 * static_cast<double>(line.series->name.size());
      if (next.first > kLeft && next.first + width > kWidth) next = {kLeft, next.second + kLegendLine};
      places.push_back(next);
      next.first += width;
    }
    return places;
  }

  void draw_axes(pugi::xml_node root) const {
    const auto show = [](double tick, double most) {
      return std::abs(tick) >= most ? fmt::format("{:.6g}", tick) : fmt::format("{:.9g}", tick);
    };
    for (const double tick : y_.ticks(0)) {
      element(root, "line",
              {{"x1", px(kLeft)}, {"x2", px(kRight)}, {"y1", px(y(tick))}, {"y2", px(y(tick))}, {"stroke", "#dde3ea"}});
      element(root, "text", {{"x", px(kLeft - 6)}, {"y", px(y(tick) + 4)}, {"text-anchor", "end"}}, show(tick, 1e8));
    }
    for (const double tick : x_.ticks(counts() ? 1 : 0)) {
      element(root, "line",
              {{"x1", px(x(tick))},
               {"x2", px(x(tick))},
               {"y1", px(kBottom)},
               {"y2", px(kBottom + 5)},
               {"stroke", "black"}});
      element(root, "text", {{"x", px(x(tick))}, {"y", px(kBottom + 19)}, {"text-anchor", "middle"}}, show(tick, 1e6));
    }
    element(
        root, "path",
        {{"d", fmt::format("M{},{} V{} H{}", kLeft, kTop, kBottom, kRight)}, {"fill", "none"}, {"stroke", "black"}});
    element(root, "text", {{"x", px((kLeft + kRight) / 2)}, {"y", px(kBottom + 39)}, {"text-anchor", "middle"}},
            kTitles[static_cast<std::size_t>(effort_)]);
    element(
        root, "text",
        {{"transform", fmt::format("translate(14 {}) rotate(-90)", (kTop + kBottom) / 2)}, {"text-anchor", "middle"}},
        as_distance_              ? "distance from the best found (%)"
        : comparison_.maximises() ? "utility"
                                  : "cost");
  }

  /// What lies off the chart is left out, rather than drawn along its edge.
  std::size_t first_shown(const Line& line) const {
    std::size_t at = line.first();
    while (at + 1 < line.curve.size() && (line.curve[at + 1].mean > y_.high || line.curve[at + 1].mean < y_.low)) ++at;
    return at;
  }

  /// The mean, and so many margins. Points within a level stretch are left out.
  std::vector<std::string> trail(const Line& line, double margins) const {
    const auto cost = [&](std::size_t at) { return line.curve[at].mean + margins * margin_of(line.curve[at]); };
    std::vector<std::string> points;
    for (std::size_t first = first_shown(line), at = first; at < line.curve.size(); ++at) {
      if (at == first || at + 1 == line.curve.size() || cost(at - 1) != cost(at) || cost(at + 1) != cost(at))
        points.push_back(point(at, cost(at)));
    }
    return points;
  }

  void draw_band(pugi::xml_node root, const Line& line) const {
    std::vector<std::string> back = trail(line, -1);
    std::ranges::reverse(back);
    element(root, "polygon",
            {{"points", join(trail(line, 1), "") + join(back, "")}, {"fill", line.colour()}, {"fill-opacity", "0.14"}});
  }

  void draw_line(pugi::xml_node root, const Line& line, std::pair<double, double> legend) const {
    const pugi::xml_node group = element(
        root, "g",
        {{"fill", "none"}, {"stroke", line.colour()}, {"stroke-width", "2"}, {"stroke-dasharray", line.dashes()}});
    element(group, "title", {}, line.series->name);
    element(group, "polyline", {{"points", join(trail(line, 0), "")}});
    element(group, "path", {{"d", fmt::format("M{},{} h28", px(legend.first), px(legend.second - 4))}});
    element(root, "circle",
            {{"cx", px(x(comparison_.length(*line.series, effort_)))},
             {"cy", px(y(line.curve.back().mean))},
             {"r", "3"},
             {"fill", line.colour()}});
    element(root, "text", {{"x", px(legend.first + 34)}, {"y", px(legend.second)}}, line.series->name);
  }

  const RunComparison& comparison_;
  Effort effort_;
  bool as_distance_;
  std::vector<Line> lines_;
  std::vector<double> efforts_;
  Scale x_{0, 0};
  Scale y_{INFINITY, -INFINITY};
};

}  // namespace
}  // namespace figure

std::string draw_figure(const RunComparison& comparison, Effort effort, bool as_distance) {
  return figure::Figure(comparison, effort, as_distance).svg();
}

std::vector<NamedFigure> draw_figures(const RunComparison& comparison) {
  std::vector<NamedFigure> figures;
  for (const bool as_distance : {false, true}) {
    for (std::size_t effort = 0; effort < kEfforts.size(); ++effort) {
      std::string svg = draw_figure(comparison, static_cast<Effort>(effort), as_distance);
      if (!svg.empty())
        figures.push_back(
            {fmt::format("{}-by-{}.svg", as_distance ? "distance" : "cost", kEfforts[effort]), std::move(svg)});
    }
  }
  return figures;
}

}  // namespace mva::core
