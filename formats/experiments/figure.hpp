// The best cost so far against an effort, as SVG that needs no style sheet, script or font of its own.
#pragma once

#include "formats/experiments/comparison.hpp"

namespace mva::core {

/// A line for each series that has recorded this effort, in the band of its confidence interval. Empty if none has.
std::string draw_figure(const RunComparison& comparison, Effort effort, bool as_distance);

struct NamedFigure {
  std::string file;  ///< such as "cost-by-round.svg"
  std::string svg;
};
/// All that can be drawn.
std::vector<NamedFigure> draw_figures(const RunComparison& comparison);

}  // namespace mva::core
