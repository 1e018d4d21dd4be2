// One party's answers while its own file and the agreement change, and while other parties are lost and come back.
#pragma once

#include "runtime/following/follower.hpp"
#include "runtime/following/reservation.hpp"
#include "runtime/network/roll_call.hpp"

namespace mva::core {

/// A change whose fault showed only when the parties came to solve. It has been taken back.
struct LateRefusal : InputError {
  using InputError::InputError;
};

class PartyFollower {
 public:
  /// `sources` are the agreement and its own file. `job` gives the options and the warm start. Throws InputError.
  PartyFollower(Job job, std::vector<Source> sources, const Warn& warn);

  /// If it throws, the party is as it was. Otherwise it wants an answer.
  void change(std::string_view json, Place place);
  void ask() { wants_answer_ = true; }
  bool wants_answer() const { return wants_answer_; }

  /// For a party that runs by itself: takes part in the next answer, whoever wants it. Until then it calls `idle`,
  /// which may give a change, and returns whether there will be no more. Nothing if no party has any left, or it is
  /// cancelled.
  std::optional<Result> next_answer(const Caller& caller, const std::function<bool()>& idle);
  /// Collective, for parties that are ranks. Nothing if another party's change was taken back.
  std::optional<Result> answer(Transport& transport, const Caller& caller);

 private:
  struct Members {
    std::vector<int> parties;
    std::int64_t number = 0;  // these two are for parties that run by themselves
    AgreedPlan plan = {};
    bool holds = false;
  };

  void take_files(pydcop::ChangingParties files);
  Party party_for(const Members& members) const;
  void count_changes(Exchange& exchange, Result& result) const;
  std::optional<Result> attempt(Transport& transport, Caller caller, const Members& members);
  Result answer_alone(const Caller& caller);
  Result present(Result result, const Members& members);

  Job job_;
  Warn warn_;
  double memory_;
  std::optional<pydcop::ChangingParties> files_;
  std::optional<pydcop::ChangingParties> answered_files_;  // while changes wait for their first answer
  Party party_;
  ChangeCount changes_;
  std::vector<Assigned> plan_;
  std::vector<SharedTotal> totals_;
  bool wants_answer_ = true;
  bool has_answered_ = false;
  int own_failures_ = 0;  // these two in a row
  int failures_ = 0;
  Reservation reservation_;
  std::optional<RollCall> roll_call_;
  LiveAgents live_;
};

}  // namespace mva::core
