#include "runtime/communication/stop_protocol.hpp"

#include "mva/error.hpp"

namespace mva::core {

template <class T>
void Control::send(int to, Kind kind, const T& body) {
  std::string bytes(1, static_cast<char>(kind));
  wire::write(bytes, body);
  link_.send(to, Channel::control, std::move(bytes));
}

template <class T>
void Control::raise(Kind kind, T body) {
  if (seat().rank != 0) return send(0, kind, body);
  on(body);
  for (int rank = 1; rank < seat().ranks; ++rank) send(rank, kind, body);
}

bool Control::serve() {
  if (seat().ranks == 1) return false;
  const bool arrived = link_.pump();
  const std::lock_guard lock(mutex_);
  while (const std::optional<Frame> frame = link_.take(Channel::control)) {
    if (frame->bytes.empty()) wire::damaged("it is empty");
    const std::string_view body = std::string_view(frame->bytes).substr(1);
    const auto kind = static_cast<Kind>(frame->bytes[0]);
    const auto pass_on = [&](auto value) { seat().rank == 0 ? raise(kind, value) : on(value); };
    switch (kind) {
      case Kind::stop:
        if (stop_reason_ == StopReason::running) pass_on(wire::decode<StopReason>(body));
        break;
      case Kind::fail:
        if (!failed_) pass_on(wire::decode<Failure>(body));
        break;
      case Kind::end_stage:
        on(wire::decode<StageEnd>(body));
        break;
      case Kind::news:
        on(wire::decode<News>(body));
        break;
      case Kind::decision:
        on(wire::decode<Decision>(body));
        break;
      default:
        wire::damaged("its kind is unknown");
    }
  }
  return arrived;
}

void Control::refresh() {
  const bool ending = stop_reason_ != StopReason::running || failed_ || failing_;
  const bool ended = in_stage_ && ended_.stage >= stage_;
  stage_over_ = ending || ended;
  stop_.set(ending || (ended && ended_.interrupts));
}

void Control::request_stop(StopReason reason) {
  const std::lock_guard lock(mutex_);
  if (stop_reason_ == StopReason::running) raise(Kind::stop, reason);
}

void Control::on(StopReason reason) {
  stop_reason_ = reason;
  refresh();
}

void Control::fail(const std::exception_ptr& error, const std::string& where) {
  const std::lock_guard lock(mutex_);
  if (failed_ || failing_) return;
  failing_ = true;
  refresh();
  Failure failure = Failure::of(error);
  const bool is_private = !private_folder_.empty();
  if (is_private && seat().rank > 0) failure = failure.kept_on_host(private_folder_, seat().rank);
  if (seat().ranks > 1 && (seat().rank > 0 || !failure.input)) failure.message = where + ": " + failure.message;
  if (!is_private || seat().rank > 0) return raise(Kind::fail, failure);
  raise(Kind::fail, Failure{failure.input, where + ": the run failed; the details may be private, and stay there"});
  on(failure);
}

void Control::keep_failures_private(const std::string& folder) {
  const std::lock_guard lock(mutex_);
  private_folder_ = folder;
}

void Control::on(const Failure& failure) {
  failure_ = failure.as_error();
  failed_ = true;
  refresh();
}

void Control::give_up(const std::exception_ptr& error) {
  const std::lock_guard lock(mutex_);
  failure_ = error;
  failed_ = true;
  refresh();
}

std::exception_ptr Control::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void Control::begin_stage(int stage, std::optional<double> seconds) {
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  in_stage_ = true;
  stage_seconds_ = seconds;
  stage_watch_.lap();
  refresh();
}

void Control::leave_stage() {
  const std::lock_guard lock(mutex_);
  in_stage_ = false;
  refresh();
}

void Control::check_deadline(bool now) {
  const std::lock_guard lock(mutex_);
  if (in_stage_ && !stage_over_ && stage_seconds_ && (now || stage_watch_.seconds() >= *stage_seconds_))
    raise(Kind::end_stage, StageEnd{stage_, true});
}

void Control::on(StageEnd end) {
  ended_ = end;
  refresh();
}

void Control::send_news() {
  const std::lock_guard lock(mutex_);
  News news = std::exchange(news_, {});
  if (seat().rank == 0) return on(std::move(news));
  if (wire::size_of(news) > wire::size_of(News{}) || news.rows + news.messages > 0 || news.finished_stage >= 0)
    send(0, Kind::news, news);
}

void Control::on(News news) {
  if (!ledger_) return;
  ledger_->record(news);
  rows_ += news.rows;
  messages_ += news.messages;
  if (!news.trace.empty()) write_trace_(news.trace);
  if (news.finished_stage >= 0 && ++finished_ranks_[news.finished_stage] == seat().ranks &&
      ended_.stage < news.finished_stage) {
    raise(Kind::end_stage, StageEnd{news.finished_stage, false});
  }
}

void Control::keep(AgentId agent, int group, SolutionKey key, std::vector<Value> values) {
  const std::lock_guard lock(mutex_);
  kept_[agent].group = group;
  kept_[agent].values[key] = std::move(values);
}

void Control::apply(const Decision& decision) {
  const std::lock_guard lock(mutex_);
  on(decision);
}

void Control::on(const Decision& decision) {
  if (decision.version <= decision_.version) return;
  decision_ = decision;
  for (auto& [agent, kept] : kept_)
    kept.values.erase(kept.values.begin(), kept.values.lower_bound(decision.keys.at(kept.group)));
}

std::pair<Decision, std::map<AgentId, std::vector<Value>>> Control::chosen() const {
  const std::lock_guard lock(mutex_);
  std::map<AgentId, std::vector<Value>> values;
  for (const auto& [agent, kept] : kept_) {
    const auto found = decision_.keys.empty() ? kept.values.end() : kept.values.find(decision_.keys[kept.group]);
    if (found != kept.values.end()) values[agent] = found->second;
  }
  return {decision_, std::move(values)};
}

void Control::open_ledger(Ledger ledger, std::function<void(std::string_view)> write_trace) {
  const std::lock_guard lock(mutex_);
  ledger_.emplace(std::move(ledger));
  write_trace_ = std::move(write_trace);
}

bool Control::stage_finished(int stage) const {
  const std::lock_guard lock(mutex_);
  return finished_ranks_.contains(stage) && finished_ranks_.at(stage) == seat().ranks;
}

Decision Control::decide() const {
  const std::lock_guard lock(mutex_);
  return ledger_ ? Decision{ledger_->version(), ledger_->best_keys(), ledger_->cost()} : Decision{};
}

void Control::spread_decision() {
  const std::lock_guard lock(mutex_);
  if (ledger_ && ledger_->version() > decision_.version) raise(Kind::decision, decide());
}

}  // namespace mva::core
