#include "algorithms/user_defined/barrier.hpp"

#include <algorithm>

namespace mva::core::user_defined {

void Barrier::hold(int neighbour, Held held) {
  Line& line = lines_.at(neighbour);
  if (held.ends != Ends::nothing && line.steps++ == 0) --missing_;
  line.held.push_back(std::move(held));
}

int Barrier::pass(Ends own, std::vector<PlainMessage>& heard, CheckCount& checks) {
  int out_of_step = -1;
  for (Line& line : lines_) {
    if (line.has_finished) continue;
    Ends ends = Ends::nothing;
    for (; ends == Ends::nothing; line.held.pop_front()) {
      Held& held = line.held.front();
      ends = held.ends;
      checks.catch_up(held.checks);
      if (held.is_heard) heard.push_back(std::move(held.message));
    }
    --line.steps;
    line.has_finished = ends == Ends::run;
    missing_ += line.is_missing() ? 1 : 0;
    if (ends != own && !line.has_finished) out_of_step = static_cast<int>(&line - lines_.data());
  }
  return out_of_step;
}

int Barrier::awaited() const {
  return static_cast<int>(std::ranges::find_if(lines_, &Line::is_missing) - lines_.begin());
}

}  // namespace mva::core::user_defined
