// What an agent's algorithms keep from stage to stage, so that each stage goes on from the last.
#pragma once

#include <map>
#include <memory>
#include <typeindex>
#include <utility>

namespace mva::core {

/// It holds one object of each type. The runtime knows no algorithm, so it cannot name them.
///
/// Between two answers the problem changes, so all objects go. One whose type has `kOutlivesAnswer` is set aside
/// instead, and its successor takes from it what still holds. Whatever it refers to may be gone by then.
class AgentMemory {
 public:
  /// The arguments construct it, the first time only.
  template <class T, class... Arguments>
  T& get(Arguments&&... arguments) {
    Slot& slot = objects_[typeid(T)];
    if (!slot.object) slot = {std::make_shared<T>(std::forward<Arguments>(arguments)...), kOutlives<T>};
    return *static_cast<T*>(slot.object.get());
  }
  /// That of an earlier answer, or null.
  template <class T>
  std::shared_ptr<T> take_earlier() {
    const auto taken = earlier_.extract(typeid(T));
    return taken ? std::static_pointer_cast<T>(taken.mapped()) : nullptr;
  }
  void end_answer() {
    for (auto& [type, slot] : std::exchange(objects_, {})) {
      if (slot.outlives) earlier_[type] = std::move(slot.object);
    }
  }
  void forget_earlier() { earlier_.clear(); }

  bool expects_changes = false;  ///< further answers may follow
  std::int64_t version = 0;      ///< rises whenever the agent's presolved subproblem changes

 private:
  template <class T>
  static constexpr bool kOutlives = requires {
    T::kOutlivesAnswer;
  };
  struct Slot {
    std::shared_ptr<void> object;
    bool outlives = false;
  };

  std::map<std::type_index, Slot> objects_;
  std::map<std::type_index, std::shared_ptr<void>> earlier_;
};

}  // namespace mva::core
