#include "formats/pages/pages.hpp"

namespace mva::core {
namespace {

constexpr std::string_view kHead =
#include "head_page.inc"
    ;
constexpr std::string_view kReport =
#include "report_page.inc"
    ;
constexpr std::string_view kExperiment =
#include "experiment_page.inc"
    ;
constexpr std::string_view kMark = "/*DATA*/";

}  // namespace

std::string page_of(Page page, std::string_view data) {
  return std::string(kHead)
      .replace(kHead.find(kMark), kMark.size(), data)
      .append(page == Page::report ? kReport : kExperiment);
}

}  // namespace mva::core
