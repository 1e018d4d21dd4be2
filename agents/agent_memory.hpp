// What an agent's algorithms keep from stage to stage, so that each stage goes on from the last.
#pragma once

#include <map>
#include <memory>
#include <typeindex>

namespace mva::core {

/// It holds one object of each type. The runtime knows no algorithm, so it cannot name them.
class AgentMemory {
 public:
  /// The arguments construct it, the first time only.
  template <class T, class... Arguments>
  T& get(Arguments&&... arguments) {
    std::shared_ptr<void>& slot = objects_[typeid(T)];
    if (!slot) slot = std::make_shared<T>(std::forward<Arguments>(arguments)...);
    return *static_cast<T*>(slot.get());
  }

 private:
  std::map<std::type_index, std::shared_ptr<void>> objects_;
};

}  // namespace mva::core
