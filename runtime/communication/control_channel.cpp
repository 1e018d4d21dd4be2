// Passes each control frame on, and hands it to the handler of its topic.
#include "runtime/communication/control_channel.hpp"

namespace mva::core {

bool ControlChannel::pass_on(Topic topic, const Frame& frame) {
  const bool from_above = frame.from < rank_info().rank;
  if (from_above && topic != Topic::failure) link_.send_down(Channel::control, frame.bytes);
  if (from_above || leads() || topic == Topic::update || topic == Topic::stage_report) return true;
  link_.send(upward().parent, Channel::control, frame.bytes);
  return false;
}

bool ControlChannel::may_say(Topic topic, int from) const {
  if (leads()) return topic != Topic::stage_over && topic != Topic::decision;
  return from == 0 && topic != Topic::update && topic != Topic::stage_report && topic != Topic::loss;
}

bool ControlChannel::poll() {
  if (rank_info().ranks == 1) return false;
  const bool arrived = link_.pump();
  const std::lock_guard lock(handling_);
  while (const std::optional<Frame> frame = link_.take(Channel::control)) {
    const std::size_t topic = frame->bytes.empty() ? handlers_.size() : static_cast<unsigned char>(frame->bytes[0]);
    if (topic >= handlers_.size() || !handlers_[topic]) wire::damaged("its topic is unknown");
    if (link_.is_between_parties()) wire::expect(may_say(static_cast<Topic>(topic), frame->from));
    if (pass_on(static_cast<Topic>(topic), *frame)) handlers_[topic](std::string_view(frame->bytes).substr(1));
  }
  return arrived;
}

}  // namespace mva::core
